"""A process's feeds and units as IDAES units, joined by arcs."""

from dataclasses import replace
from functools import partial, reduce
from typing import Any, NamedTuple

from pyomo.core.expr.numeric_expr import MaxExpression, MinExpression
from pyomo.environ import Block, Expr_if, Var, log, units

from mureactor.engine.builder import Builder
from mureactor.engine.fluids import FluidModel
from mureactor.process.chemistry.places import PHASES
from mureactor.process.model import heat, results
from mureactor.process.model.packages import add_packages, add_typical_concentrations, composition
from mureactor.process.model.parallel import Supply, bind_state, gas_supply
from mureactor.process.model.reactor import Reactor
from mureactor.process.model.separator import add_separator
from mureactor.process.model.through_flows import through_flows
from mureactor.process.plan import SEPARATOR_NEEDS, ProcessPlan, UnitPlan
from mureactor.process.reactor_keys import LIQUID
from mureactor.process.reactors import ReactorPlan
from mureactor.process.rig import RigNode
from mureactor.process.unit_types import REACTORS
from mureactor.solver.annotations import check, hint
from mureactor.unit_models import base
from mureactor.unit_models.junctions import StreamMixer, StreamSource, StreamSplitter
from mureactor.unit_models.kinetics import excuse_leftovers

# The share that comes round a loop whose splitter is closed.
_NEVER = 1e-30


class End(NamedTuple):
    """Where one phase of a stream starts."""

    port: Any
    state: Any


class Network:
    """Adds `fs.feed[NAME]` and `fs.unit[NAME]`. `ends` has each stream's phases, and `supplies` each feed.

    Every node has a `pressure` at its outlets: the highest that any of its streams needs, the others being throttled.
    """

    def __init__(self, b: Builder) -> None:
        self.b, self.plan = b, b.plan
        plan: ProcessPlan = b.plan
        self.rig, feeds = plan.rig, dict(plan.feeds)
        add_packages(b, plan.chemistry)
        self.typical = add_typical_concentrations(b, plan.chemistry, feeds.values(), b["outlet_pressure"])
        b.fs.feed, b.fs.unit = Block(list(feeds)), Block([unit.node.name for unit in plan.units])
        self.ends: dict[str, dict[str, End]] = {stream: {} for stream in self.rig.giver}
        self.supplies: dict[str, Supply] = {}
        self.reactors: dict[str, Reactor] = {}
        self._inlets: dict[tuple[str, str], Any] = {}
        self._needs: dict[str, list[Any]] = {stream: [] for stream in self.rig.giver}
        self._shares = {stream: share for unit in plan.units for stream, share in self._shares_of(unit).items()}
        self._through = {phase: through_flows(self.rig, phase, self._shares) for phase in PHASES}
        for name in feeds:
            self._add_feed(name)
        for unit in plan.units:
            with b.within(unit.keys, b.fs.unit[unit.node.name]) as own:
                own.fs.pressure = Var(initialize=1e5, units=units.Pa)
                adders = {"splitter": self._add_splitter, "separator": self._add_separator}
                adders.get(unit.node.kind, self._add_reactor)(own, unit)
        b.connect("streams", [(self.ends[stream][phase].port, port) for (stream, phase), port in self._inlets.items()])
        for node in self.rig.nodes:
            self._set_pressure(node)
            self._raise_peaks(node)

    def _shares_of(self, unit: UnitPlan) -> dict[str, Any]:
        if unit.node.kind != "splitter":
            return {}
        table, name = unit.keys.path("shares"), unit.node.name
        shares = {f"{name}.{branch}": self.b[f"{table}.{branch}"] for branch in self.b.names(table)}
        return {**shares, name: 1 - sum(shares.values())}

    def _add_feed(self, name: str) -> None:
        b, feed, block = self.b, dict(self.plan.feeds)[name], self.b.fs.feed[name]
        temperature = b[own if b.has(own := f"feeds.{name}.temperature") else "temperature"]
        supply = (gas_supply if feed.phase == "gas" else Supply)(b[feed.flow], composition(b, feed), temperature)
        block.source = StreamSource(property_package=b.fs.component(feed.phase))
        block.pressure = Var(initialize=1e5, units=units.Pa)
        self.supplies[name], state = supply, block.source.state("outlet")
        bind_state(b, state, supply)
        b.bind(state.pressure, block.pressure)
        self.ends[name][feed.phase] = End(block.source.outlet, state)

    def unreacted(self, node: RigNode, phase: str) -> Supply | None:
        """What would reach a node if nothing reacted or dissolved. None if no feed of that phase does."""
        row = self._through[phase].get(node.name, {})
        if not (parts := [(times, self.supplies[name]) for name, times in row.items() if name in self.supplies]):
            return None
        flow, amounts = sum(times * supply.flow for times, supply in parts), dict[str, Any]()
        for times, supply in parts:
            for name, amount in supply.amounts.items():
                amounts[name] = amounts.get(name, 0) + times * amount * (supply.flow / flow if phase != "gas" else 1)
        return Supply(flow, amounts, parts[0][1].temperature)

    def gas_size(self, stream: str) -> Any:
        """A typical flow of gas in a stream: what would be left of the feeds, or what could have been made."""
        return self._shares.get(stream, 1) * self._gas_through(self.rig.giver[stream])

    def _gas_through(self, node: RigNode) -> Any:
        row, makers = self._through["gas"][node.name], {n: r for n, r in self.reactors.items() if r.chemistry.seed}
        sizes = {name: supply.flow for name, supply in self.supplies.items()}
        sizes |= {name: reactor.count * reactor.gas_size for name, reactor in makers.items()}
        return sum(times * sizes[name] for name, times in row.items() if name in sizes)

    def _add_mixers(self, b: Builder, node: RigNode, temperature: Any = None) -> dict[str, Any]:
        """One for each phase that arrives, on the unit's own packages if it has any."""
        mixers = {}
        for phase in (phase for phase in PHASES if self.rig.sources(node, phase)):
            sources, package = self.rig.sources(node, phase), b.fs.component(phase)
            mixers[phase] = mixer = StreamMixer(
                property_package=self.b.fs.component(phase) if package is None else package,
                inlets=len(sources),
                is_tempered=temperature is not None,
            )
            b.fs.add_component(f"{phase}_mixer", mixer)
            self._inlets |= {(stream, phase): mixer.component(f"inlet_{n}") for n, stream in enumerate(sources)}
            outlet = mixer.state("outlet")
            if temperature is not None:
                b.bind(outlet.temperature, temperature)
            if (guess := self.unreacted(node, phase)) is not None:
                hint(outlet.flow_vol if phase != "gas" else [], guess=guess.flow, scale=1e-6 * guess.flow)
                hint(outlet.temperature, guess=guess.temperature if len(sources) > 1 else None)
                for name, amount in base.composition(outlet).items():
                    hint(amount, guess=guess.amounts.get(name, 0.0))
        return mixers

    def _ask(self, b: Builder, node: RigNode, mixer: Any, phase: str, pressure: Any) -> None:
        b.bind(mixer.state("outlet").pressure, pressure)
        for stream in self.rig.sources(node, phase):
            self._needs[stream] += [] if any(pressure is own for own in self._needs[stream]) else [pressure]

    def _add_splitter(self, b: Builder, unit: UnitPlan) -> None:
        node = unit.node
        for phase, mixer in self._add_mixers(b, node).items():
            splitter = StreamSplitter(property_package=self.b.fs.component(phase), outlets=len(node.outlets))
            b.fs.add_component(f"{phase}_splitter", splitter)
            b.connect(f"{phase}_to_splitter", [(mixer.outlet, splitter.inlet)])
            self._ask(b, node, mixer, phase, b.fs.pressure)
            for number, stream in enumerate(node.outlets):
                b.bind(splitter.share[number], self._shares[stream])
                self.ends[stream][phase] = End(
                    splitter.component(f"outlet_{number}"), splitter.state(f"outlet_{number}")
                )

    def _add_separator(self, b: Builder, unit: UnitPlan) -> None:
        node = unit.node
        if unit.pores:
            b.fs.temperature = Var(initialize=298.15, bounds=(0, None), units=units.K)
            add_packages(b, self.plan.chemistry, b.fs.temperature, SEPARATOR_NEEDS)
        mixers, separator = self._add_mixers(b, node), add_separator(b) if unit.pores else None
        for phase, mixer in mixers.items():
            self._ask(b, node, mixer, phase, b.fs.pressure)
            end = End(mixer.outlet, mixer.state("outlet"))
            if separator is not None:
                b.connect(f"{phase}_to_separator", [(mixer.outlet, separator.component(f"{phase}_inlet"))])
                end = End(separator.component(f"{phase}_outlet"), separator.state(f"{phase}_outlet"))
            self.ends[f"{node.name}.{phase}"][phase] = end
        if unit.pores:
            b.bind(b.fs.temperature, mixers["liquid"].state("outlet").temperature)

    def _add_reactor(self, b: Builder, unit: UnitPlan) -> None:
        node, plan = unit.node, unit.reactor
        assert plan is not None
        if not unit.is_tempered:
            b.fs.temperature = Var(initialize=298.15, bounds=(0, None), units=units.K)
        temperature = b["temperature"] if unit.is_tempered else b.fs.temperature
        add_packages(b, plan.chemistry, temperature, plan.liquid, plan.gas, plan.dispersed)
        mixers = self._add_mixers(b, node, temperature if unit.is_tempered else None)
        states = {phase: mixer.state("outlet") for phase, mixer in mixers.items()}
        if not unit.is_tempered:
            b.bind(temperature, states[plan.chemistry.carrier].temperature)
        supplies = {
            p: Supply(s.total_flow(), dict(base.composition(s).items()), s.temperature) for p, s in states.items()
        }
        # Units upstream may have left none of the gas, so its size is that of the feeds.
        is_second_hand = any(other.kind in REACTORS for other in self.rig.upstream(node, "gas"))
        gas_size = self._gas_through(node) if is_second_hand and self.unreacted(node, "gas") else None
        outlet_pressure = None if plan.split.is_repeated else b.fs.pressure
        self.reactors[node.name] = reactor = Reactor(b, plan, supplies, self.typical, outlet_pressure, gas_size)
        self.ends[node.name] = {phase: End(*end) for phase, end in reactor.collect().items()}
        if plan.split.is_repeated:
            b.bind(self.ends[node.name][reactor.phases[-1]].state.pressure, b.fs.pressure)
            reactor.outlet_pressure = b.fs.pressure
        for phase, mixer in mixers.items():
            self._ask(b, node, mixer, phase, reactor.supply_pressure(phase))
        has_duty = unit.is_tempered and plan.has_heat_capacity
        results.report_reactor(b, reactor, sum(mixer.duty() for mixer in mixers.values()) if has_duty else None)
        feeds = [self.supplies[other.name] for other in self.rig.upstream(node, "liquid") if other.kind == "feed"]
        FluidModel(b, LIQUID, temperature).watch_expansion([feed.temperature for feed in feeds])
        before = [own.reactor for own in self.plan.units if own.node in self.rig.upstream(node) and own.reactor]
        for own in reactor.units:
            excuse_leftovers(own, {name for other in before for step in other.chemistry.steps for name in step.used})
        if not b.has("key_reactant"):
            _watch_key(b, reactor, [other for other in before if other is not plan])
        self._tell_of_loop(node, reactor)
        if self._carries_heat_round(node):
            passes = self._through[reactor.carrier][node.name][node.name]
            returned = 1 - 1 / passes if node in self.rig.upstream(node, reactor.carrier) else 1
            heat.suspect_ignition_in_loop(b, reactor, MinExpression(self._given_temperatures(node)), returned)

    def _carries_heat_round(self, node: RigNode) -> bool:
        """Whether some loop through a unit has no unit in it that sets the temperature."""
        tempered = {unit.node for unit in self.plan.units if unit.is_tempered}
        return node not in tempered and node in self.rig.upstream(node, beyond=tempered)

    def _given_temperatures(self, node: RigNode) -> list[Any]:
        keys = ("temperature", "cooling.wall_temperature", "cooling.inlet_temperature")
        paths = ["temperature", *(f"{other.table}.{key}" for other in self.rig.upstream(node) for key in keys)]
        return [self.b[path] for path in paths if self.b.has(path)]

    def _tell_of_loop(self, node: RigNode, reactor: Reactor) -> None:
        """What comes round again can keep a steady state alive, as back-mixing can, unless the flow washes it out."""
        phase = reactor.carrier
        looped = [other for other in self.rig.upstream(node, phase) if node in self.rig.upstream(other, phase)]
        for unit in reactor.units if looped else ():
            passes, kinetics = self._through[phase][node.name][node.name], unit.mesh.kinetics
            if kinetics is not None:
                washout = -log(1 - 1 / passes + _NEVER) / sum(other.kind in REACTORS for other in looped)
                own = [] if kinetics.washout is None else [kinetics.washout]
                unit.mesh.kinetics = replace(kinetics, washout=MinExpression([washout, *own]), is_looped=True)
            elif reactor.kind == "tank" and unit.contents is not None:
                unit.contents.washout = 1 / passes

    def _raise_peaks(self, node: RigNode) -> None:
        """What reaches a unit is known only to a share of its peak upstream, so the unit cannot be held to less."""
        reactors = [self.reactors[own.name] for own in (node, *self.rig.upstream(node)) if own.name in self.reactors]
        for name, highest in self.reactors[node.name].highest_so_far.items() if node.name in self.reactors else ():
            highest.set_value(MaxExpression([reactor.peaks[name] for reactor in reactors if name in reactor.peaks]))

    def _set_pressure(self, node: RigNode) -> None:
        b, needs = self.b, []
        block = (b.fs.feed if node.kind == "feed" else b.fs.unit)[node.name]
        for stream in (stream for stream in node.outlets if stream not in self.rig.pumped):
            # The pores drain a separator's liquid at a lower pressure than its plenum's.
            has_drop = block.component("separator") is not None and stream == f"{node.name}.liquid"
            needs += [need + block.separator.pressure_difference if has_drop else need for need in self._needs[stream]]
        if any(stream in self.rig.leaving for stream in node.outlets):
            needs.append(b["outlet_pressure"])
        b.bind(block.pressure, reduce(lambda one, other: Expr_if(one >= other, one, other), needs))
        hint(block.pressure, guess=b["outlet_pressure"], scale=1.0)


def _watch_key(b: Builder, reactor: Reactor, before: list[ReactorPlan]) -> None:
    """Yields on what little is left of a first step's reactant mean nothing."""
    chemistry, fed = reactor.chemistry, partial(reactor.units[0].carried, "inlet")
    made = {name for other in before for step in other.chemistry.steps for name in step.equation.products}
    for name in (name for name in chemistry.converted if name in made and name in chemistry.yield_bases):
        source, most = chemistry.yield_bases[name]
        message = (
            f"its own yields refer to {source}, but more {name} arrives than that. If you use them, set the unit's "
            f"key_reactant to {name}, or to {source} if that is meant."
        )
        check(b.fs, "key_reactant", (fed(name) - most * fed(source)) / reactor.size(name), message, high=1e-8)
