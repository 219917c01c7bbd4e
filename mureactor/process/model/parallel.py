"""The beds or channels of one unit, with the distributors in front of them and the collectors behind."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from mureactor.engine.builder import Builder
from mureactor.engine.scope import Scope
from mureactor.process.distributors import PHASES, SIZES, FeedSplit
from mureactor.process.model import geometry
from mureactor.solver.annotations import add_total, hint, mark_repeated
from mureactor.unit_models import Collector, Distributor, PackedBed, StirredBatch, StirredTank, TaylorChannel
from mureactor.unit_models.base import MOLAR, MOLAR_FLOW, composition

# A mean that is only reported gets a scale so large that it has no say in Newton's steps. It is added up at the end.
_BYSTANDER = 1e6
_MODELS = {"bed": PackedBed, "channel": TaylorChannel, "tank": StirredTank, "batch": StirredBatch}


class Supply(NamedTuple):
    """One phase's `flow` to all channels. Its `amounts` are a liquid's concentrations, or a gas's molar flows."""

    flow: Any
    amounts: Mapping[str, Any]
    temperature: Any


def gas_supply(flow: Any, fractions: Mapping[str, Any], temperature: Any) -> Supply:
    return Supply(flow, {name: flow * fraction for name, fraction in fractions.items()}, temperature)


def bind_state(scope: Scope, state: Any, supply: Supply, share: Any = None) -> None:
    """Tie all of a state but its pressure to a supply, or to a share of it."""
    is_gas = state.component("flow_vol") is None
    scope.bind(state.temperature, supply.temperature)
    if not is_gas:
        scope.bind(state.flow_vol, supply.flow if share is None else share * supply.flow)
    for name, variable in composition(state).items():
        amount = supply.amounts.get(name, 0 * (MOLAR_FLOW if is_gas else MOLAR))
        scope.bind(variable, share * amount if is_gas and share is not None else amount)


class Parallel:
    """`units` has a bed or a channel for each of `scopes`, in the block `fs.KIND`. `count` is how many there are.

    `options` gives a unit's options in a scope, beyond the closures that the case has. Their outlets share the
    `outlet_pressure`, unless that is left to `collect`.
    """

    def __init__(
        self,
        b: Builder,
        kind: str,
        split: FeedSplit,
        supplies: Mapping[str, Supply],
        options: Callable[[Scope], Mapping[str, Any]],
        outlet_pressure: Any = None,
    ) -> None:
        self.b, self.kind, self.split, self.supplies, self.outlet_pressure = b, kind, split, supplies, outlet_pressure
        self.scopes: list[Scope] = list(b.channels) if split.is_repeated else [b]
        self.count = b["channels"] if b.has("channels") else 1
        self.carrier = "liquid" if "liquid" in supplies else "gas"
        self.temperature = supplies[self.carrier].temperature
        self._means: dict[str, Any] = {}
        self.units = self._add_units(options)
        self.phases = self.units[0].phases
        given_pressure = b["outlet_pressure" if b.has("outlet_pressure") else "inlet.pressure"]
        for scope, unit in zip(self.scopes, self.units, strict=True):
            geometry.bind_sizes(scope, unit)
            hint(unit.axis.pressure, guess=given_pressure)
            if outlet_pressure is not None:
                scope.bind(unit.state(f"{self.carrier}_outlet").pressure, outlet_pressure)
        geometry.derive_sizes(b, kind)
        self.distributors = {phase: self._add_distributor(phase) for phase in PHASES if phase in split.distributed}
        for phase in (phase for phase in self.phases if phase not in split.distributed):
            self._share_out(phase)

    def _add_units(self, options: Callable[[Scope], Mapping[str, Any]]) -> list[Any]:
        b, model = self.b, _MODELS[self.kind]
        common = {"inlet_pressure": "equal", "elements": b.elements}
        own = [{**common, **geometry.closure_options(scope, self.kind), **options(scope)} for scope in self.scopes]
        for chosen in (chosen for chosen in own if self.carrier == "gas" and "dispersion" in chosen):
            chosen["gas_dispersion"] = chosen.pop("dispersion")
        if not (self.split.is_repeated or b.has("channels")):
            b.fs.add_component(self.kind, unit := model(**own[0]))
            return [unit]
        b.fs.add_component(self.kind, block := model(range(len(own)), initialize=dict(enumerate(own))))
        if self.split.is_repeated:
            mark_repeated(block)
        return list(block.values())

    def flow(self, phase: str) -> Any:
        """The feed of the mean channel."""
        return self.supplies[phase].flow / self.count

    def mean(self, name: str, term: Callable[[Any], Any], size: Any) -> Any:
        """The mean over all channels of `term(unit)`, which is about `size`, for results. Each name is made once."""
        return self.total(name, term, _BYSTANDER * size)

    def total(self, name: str, term: Callable[[Any], Any], scale: Any = None) -> Any:
        """The same for a mean that an equation needs. Give a `scale` to one that can be zero."""
        if name not in self._means:
            self._means[name] = self._averaged(name, [term(unit) for unit in self.units], scale)
        return self._means[name]

    def _averaged(self, name: str, terms: Sequence[Any], scale: Any = None) -> Any:
        if not self.split.is_repeated:
            return terms[0]
        shared = (channel.share * term for channel, term in zip(self.b.channels, terms, strict=True))
        return add_total(self.b.fs, f"mean {name}", shared, scale)

    def _share_out(self, phase: str) -> None:
        """With no distributor: evenly, or by the shares that the case gives."""
        b, shares = self.b, [1 / self.count if self.b.has("channels") else None] * len(self.scopes)
        if self.split.is_repeated:
            given = [scope[f"{phase}.share"] for scope in self.scopes]
            mean = self._averaged(f"{phase}_share", given)
            shares = [(1 + b["unevenness"] * (share / mean - 1)) / self.count for share in given]
        for scope, unit, share in zip(self.scopes, self.units, shares, strict=True):
            bind_state(scope, unit.state(f"{phase}_inlet"), self.supplies[phase], share)

    def _package(self, phase: str) -> Any:
        return self.units[0].config[f"{phase}_properties"]

    def _add_distributor(self, phase: str) -> Any:
        b, table = self.b, f"distributor.{phase}"
        has_tree, resistance = b.has(f"{table}.tree.width"), b.option(f"{table}.resistance")
        unit = Distributor(
            property_package=self._package(phase), branches=len(b.channels), resistance=resistance, tree=has_tree
        )
        b.fs.add_component(f"{phase}_distributor", unit)
        for size in SIZES if has_tree else ():
            b.bind(unit.component(f"tree_{size}"), f"{table}.tree.{size}")
        for channel in b.channels:
            channel.bind_all(unit.branch[channel.index], table, "count", *SIZES)
            channel.bind(unit.branch[channel.index].multiplicity, channel.multiplicity)
        ports = [(unit.branch[k].outlet, own.component(f"{phase}_inlet")) for k, own in enumerate(self.units)]
        b.connect(f"{phase}_to_channels", ports)
        bind_state(b, unit.state("inlet"), self.supplies[phase])
        return unit

    def inlet_pressure(self) -> Any:
        """The channels' mean."""
        return self.total("inlet_pressure", lambda unit: unit.axis.pressure[0])

    def supply_pressure(self, phase: str) -> Any:
        return self.distributors[phase].state("inlet").pressure if phase in self.distributors else self.inlet_pressure()

    def collect(self) -> dict[str, tuple[Any, Any]]:
        """The port and the state by which each phase leaves. The last phase's pressure is left free."""
        b, found = self.b, dict[str, tuple[Any, Any]]()
        if not self.split.is_repeated:
            assert not b.has("channels"), "one unit that stands for many has no port for all of them"
            return {
                p: (self.units[0].component(f"{p}_outlet"), self.units[0].state(f"{p}_outlet")) for p in self.phases
            }
        for phase in reversed(self.phases):
            unit = Collector(property_package=self._package(phase), branches=len(b.channels))
            b.fs.add_component(f"{phase}_collector", unit)
            for channel in b.channels:
                channel.bind(unit.branch[channel.index].multiplicity, channel.multiplicity)
            ports = [(own.component(f"{phase}_outlet"), unit.branch[k].inlet) for k, own in enumerate(self.units)]
            b.connect(f"{phase}_from_channels", ports)
            # Each channel's two outlets already share a pressure, so the second collector needs to be told only once.
            for branch in list(unit.branch.values())[1:] if found else ():
                branch.same_pressure.deactivate()
            found[phase] = unit.outlet, unit.state("outlet")
        return found

    def report_distributors(self, channel_drop: Any) -> None:
        for phase, unit in self.distributors.items():
            table, supply = f"distributor.{phase}", unit.state("inlet").pressure
            self.b.report(f"{table}.supply_pressure", supply)
            self.b.report(f"{table}.pressure_ratio", (supply - unit.mean_outlet_pressure) / channel_drop)
            self.b.report(f"{table}.maldistribution", unit.maldistribution)
