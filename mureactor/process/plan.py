"""Check a process's tables against one another, and settle the structure of its model."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any

from mureactor.cases.paths import Keys
from mureactor.cases.unchecked import UncheckedCase
from mureactor.inputs.text import nearest, quoted
from mureactor.process import reactors, separators
from mureactor.process.chemistry.key_reactant import read_key
from mureactor.process.chemistry.network import SURFACES, Chemistry, ReactionStep, can_run, shared, with_products
from mureactor.process.chemistry.places import PHASES, Setting, Site
from mureactor.process.chemistry.reading import rate_constants, read_chemistry
from mureactor.process.feeds import Feed, gas_concentrations, gas_feed, liquid_feed, mixed_concentrations
from mureactor.process.reactor_keys import LIQUID
from mureactor.process.reactors import ReactorPlan
from mureactor.process.rig import Rig, RigError, RigNode, spread, with_harmless_streams
from mureactor.process.unit_types import REACTORS, check_name, feed_phases, keys_of

# Shares that are written to add up to 1 may miss it by this.
_ROUND_OFF = 1e-12
_MEANT_TO_RETURN = ("back", "recycle", "recirculation", "return", "loop")
SEPARATOR_NEEDS = ("viscosity", "surface_tension")


@dataclass(frozen=True)
class UnitPlan:
    """A `reactor` whose feeds are brought to its temperature `is_tempered`. A separator may have `pores`."""

    node: RigNode
    keys: Keys
    reactor: ReactorPlan | None = None
    is_tempered: bool = False
    pores: bool = False


@dataclass(frozen=True)
class ProcessPlan:
    """`feeds` has each one that is in the rig, by its name. `units` are in the order of the flow."""

    rig: Rig
    chemistry: Chemistry
    feeds: tuple[tuple[str, Feed], ...]
    units: tuple[UnitPlan, ...]


def read_plan(case: UncheckedCase) -> ProcessPlan:
    feeds = {name: _read_feed(case, name) for name in case.names_under("feeds")}
    if not feeds:
        raise case.missing("[feeds.NAME]", 'give each feed a table, with its flow and its "liquid" or "gas"')
    if not (names := case.names_under("units")):
        raise case.missing(
            "[units.NAME]", 'give each unit a table, with its "type" and the streams that it takes "from"'
        )
    own = [path for path in case.reading.given if path.startswith("units.")]
    views = {name: case.within(keys_of(name, case[f"units.{name}.type"], own)) for name in names}
    nodes = [RigNode(n, "feed", (), (n,), () if feed.flows else (n,), (feed.phase,)) for n, feed in feeds.items()]
    phases = [p for p in PHASES if p != "dispersed" or any(feed.phase == p for feed in feeds.values())]
    nodes += [_read_unit(view, name, phases) for name, view in views.items()]
    fed_rig = _read_rig(case, nodes)
    chemistry, setting = _read_chemistry(case, feeds, views, fed_rig)
    steps = {
        node.name: _listed_steps(views[node.name], _site(views[node.name], node, fed_rig), chemistry)
        for node in fed_rig.nodes
        if node.kind in REACTORS
    }
    for step in (step for step in chemistry.steps if not any(step in own for own in steps.values())):
        case.warn("unused", f"The reaction {quoted(step.name)} is in no unit's reactions, so it runs nowhere.")
    makers = [node.name for node in fed_rig.nodes if _gives_off(views.get(node.name), node, fed_rig, chemistry, steps)]
    rig = _read_rig(case, [replace(node, adds=("gas",)) if node.name in makers else node for node in nodes])
    for stream in (stream for stream in rig.leaving if stream in feeds):
        case.warn(
            "unused", f"No unit takes the feed {quoted(stream)}, so it leaves as it came, and counts in outlet.*."
        )
    for stream in (stream for stream in rig.leaving if stream.partition(".")[2].lower() in _MEANT_TO_RETURN):
        case.warn("unused", f"No unit takes {quoted(stream)}, so it leaves. To recycle it, add it to a unit's from.")
    flowing = {name: feed for name, feed in feeds.items() if name in rig.giver}
    checker = _Checker(case, setting, chemistry, rig, flowing, steps)
    units = [checker.unit(views[node.name], node) for node in rig.nodes if node.kind != "feed"]
    return ProcessPlan(rig, chemistry, tuple(flowing.items()), tuple(units))


def _read_feed(case: UncheckedCase, name: str) -> Feed:
    table = f"feeds.{name}"
    if f"{table}.temperature" not in case:
        case.require("temperature", why=f"the feed {quoted(name)} has none of its own")
    if case.spec(f"{table}.flow").unit == "mol/s":
        return gas_feed(case, f"{table}.gas", f"{table}.balance", case[f"{table}.flow"] > 0, f"{table}.flow")
    phase = feed_phases(case.reading.text)[name]
    return liquid_feed(case, f"{table}.{phase}", f"{table}.flow", phase)


def _read_unit(case: UncheckedCase, name: str, phases: list[str]) -> RigNode:
    kind, sources = case["type"], case.get("from") or ()
    if kind == "separator":
        return RigNode(name, kind, sources, tuple(f"{name}.{phase}" for phase in phases))
    if kind != "splitter":
        return RigNode(name, kind, sources, (name,))
    shares = {f"{name}.{branch}": case[f"shares.{branch}"] for branch in case.names_under("shares")}
    if not shares:
        raise case.missing("shares", "give each branch's share of the flow, such as shares = { back = 0.5 }")
    for branch in case.names_under("shares"):
        check_name(case.reading.text, case.keys.path(f"shares.{branch}"), branch)
    if (rest := 1 - sum(shares.values())) < -_ROUND_OFF:
        raise case.error("shares", f"the shares add up to {1 - rest:.6g}, which is over 1.")
    closed = [*(stream for stream, share in shares.items() if not share), *([name] if rest <= _ROUND_OFF else [])]
    return RigNode(name, kind, sources, (name, *shares), tuple(closed))


def _read_rig(case: UncheckedCase, nodes: list[RigNode]) -> Rig:
    try:
        rig = with_harmless_streams(tuple(nodes))
    except RigError as error:
        raise case.error(*error.args) from None
    if not rig.nodes:
        raise case.error(f"{nodes[0].table}.flow", "nothing flows, so there is no steady state.")
    return rig


def _read_chemistry(
    case: UncheckedCase, feeds: Mapping[str, Feed], views: Mapping[str, UncheckedCase], rig: Rig
) -> tuple[Chemistry, Setting]:
    own = {node: views[node.name] for node in rig.nodes if node.kind in REACTORS}
    temperatures = [*(view.keys.path("temperature") for view in own.values()), "temperature"]
    temperatures += [f"feeds.{name}.temperature" for name in feeds]
    setting = Setting(
        feeds=tuple(feeds.values()),
        sites=tuple(_site(view, node, rig) for node, view in own.items()),
        temperature=next(path for path in temperatures if path in case),
        pressure="outlet_pressure",
        has_loading=any(map(reactors.has_loading, own.values())),
        may_give_off=any(reactors.may_give_off(view) and not rig.sources(node, "gas") for node, view in own.items()),
    )
    return read_chemistry(case, setting), setting


def _site(case: UncheckedCase, node: RigNode, rig: Rig) -> Site:
    return Site(node.kind, tuple(phase for phase in PHASES if rig.sources(node, phase)), case.get("reactions"))


def _listed_steps(case: UncheckedCase, site: Site, chemistry: Chemistry) -> tuple[ReactionStep, ...]:
    known = {step.name: step for step in chemistry.steps}
    for name in site.listed or ():
        if name not in known:
            raise case.error("reactions", f"there is no reaction {quoted(name)}.{nearest(name, known)}")
        if (place := known[name].location) not in site.places:
            where = f"on a {place}, and a" if place in SURFACES else f"in the {place}, and this"
            raise case.error("reactions", f"{quoted(name)} runs {where} {site.kind} has none.")
    return tuple(filter(site.runs, chemistry.steps))


def _gives_off(
    case: UncheckedCase | None, node: RigNode, rig: Rig, chemistry: Chemistry, steps: Mapping[str, Any]
) -> bool:
    """Whether a unit that is fed no gas carries one of its own."""
    if case is None or chemistry.seed is None or not reactors.may_give_off(case):
        return False
    if rig.sources(node, "gas") or rig.sources(node, "dispersed"):
        return False
    return any(name in chemistry.gases for step in steps[node.name] for name in step.equation.products)


@lru_cache(maxsize=64)
def _spread(
    rig: Rig,
    chemistry: Chemistry,
    steps: tuple[tuple[str, tuple[ReactionStep, ...]], ...],
    fed: tuple[tuple[str, tuple[str, ...]], ...],
) -> dict[str, frozenset[str]]:
    """The species that can be in each stream."""

    def change(node: RigNode, stream: str, arriving: frozenset[str]) -> frozenset[str]:
        carried = (chemistry.carried.get(phase, ()) for phase in rig.phases[stream])
        return with_products(dict(steps).get(node.name, ()), arriving) & frozenset().union(*carried)

    return spread(rig, dict(fed), change)


class _Checker:
    """What the units of one process share, while each is checked."""

    def __init__(
        self,
        case: UncheckedCase,
        setting: Setting,
        chemistry: Chemistry,
        rig: Rig,
        feeds: Mapping[str, Feed],
        steps: Mapping[str, tuple[ReactionStep, ...]],
    ) -> None:
        self._case, self._setting, self._chemistry, self._rig, self._steps = case, setting, chemistry, rig, steps
        spread_from = partial(_spread, rig, chemistry, tuple(steps.items()))
        # A species that a feed has at zero still has its reactions, so that there is a slope against it.
        self._possible = spread_from(tuple((name, feed.species) for name, feed in feeds.items()))
        self._present = spread_from(tuple((name, tuple(feed.present(case.values))) for name, feed in feeds.items()))

    def unit(self, case: UncheckedCase, node: RigNode) -> UnitPlan:
        if node.kind == "splitter":
            return UnitPlan(node, case.keys)
        if node.kind == "separator":
            has_pores = separators.check_pores(case) and len(node.outlets) > 1
            if has_pores and self._rig.sources(node, "dispersed"):
                problem = "pores that part two liquids are not modelled. With no keys at all, a separator is ideal."
                raise case.error("separator.pores", problem)
            if len(node.outlets) < 2:
                case.warn("one_phase", f"Only {self._rig.phases[node.outlets[0]][0]} arrives, and it passes freely.")
            if has_pores:
                LIQUID.prepare(self._case, *SEPARATOR_NEEDS)
            return UnitPlan(node, case.keys, pores=has_pores)
        thermal = reactors.read_thermal(case)
        is_set = thermal == "isothermal" or "temperature" in case.keys.own
        if is_set or (thermal == "wall" and "cooling.wall_temperature" not in case and "cooling.flow" not in case):
            case.require("temperature", why=f"the {node.kind} {quoted(node.name)} has none of its own")
        if is_set and thermal != "isothermal":
            case.read_as("temperature", "that of its feeds as they enter it")
        feeds_gas = bool(self._rig.sources(node, "gas"))
        needs_heat = is_set and self._may_differ(case, node)
        plan = reactors.check_reactor(case, node.kind, self._chemistry_of(case, node), feeds_gas, needs_heat)
        if case.is_given("channels"):
            plan = replace(plan, split=replace(plan.split, is_repeated=True))
        elif not plan.split.is_repeated:
            case.drop("channels")
        return UnitPlan(node, case.keys, plan, is_set)

    def _may_differ(self, case: UncheckedCase, node: RigNode) -> bool:
        """Whether what a unit is fed can be at another temperature than the unit."""
        tables = [other.table for other in self._rig.upstream(node)]
        is_own = any(f"{table}.temperature" in self._case for table in [*tables, node.table])
        cooled = ("thermal", "cooling.heat_transfer_coefficient")
        return is_own or any(self._case.get(f"{t}.{key}") not in (None, "isothermal") for t in tables for key in cooled)

    def _chemistry_of(self, case: UncheckedCase, node: RigNode) -> Chemistry:
        whole, rig = self._chemistry, self._rig
        possible, present = (set().union(*(own[s] for s in node.sources)) for own in (self._possible, self._present))
        possible |= with_products(self._steps[node.name], possible)
        steps = tuple(step for step in self._steps[node.name] if can_run(step, possible))
        for step in (step for step in self._steps[node.name] if step not in steps and "reactions" in case):
            lacking = " and ".join(name for name in step.equation.reactants if name not in possible)
            case.warn("never_present", f"No {lacking} arrives, so the reaction {quoted(step.name)} cannot run.")
        phases = rig.phases[node.name]
        carried = {phase: whole.carried.get(phase, ()) if phase in phases else () for phase in PHASES}
        fed = tuple(name for name in dict.fromkeys(s for own in carried.values() for s in own) if name in present)
        constants = partial(rate_constants, self._case, self._setting, steps)
        amounts = partial(self._concentrations, fed, "liquid" in phases)
        key = read_key(case, steps, fed, constants, amounts, self._case.get("key_reactant"))
        is_made = not any(other.kind == "feed" for other in rig.upstream(node, "gas"))
        seed = whole.seed if "gas" in phases and "liquid" in phases and is_made and node.kind != "channel" else None
        own = Chemistry(steps, carried["liquid"], carried["gas"], fed, key.name, seed, key.passed_over)
        in_droplets = carried["dispersed"] if "dispersed" in phases else None
        return shared(replace(own, has_liquid="liquid" in phases, in_droplets=in_droplets, is_all_gas=whole.is_all_gas))

    def _concentrations(self, fed: tuple[str, ...], has_liquid: bool, values: Mapping[str, Any]) -> dict[str, float]:
        """For choosing a key reactant, what is made upstream counts as much as the case's key reactant."""
        mixed = (mixed_concentrations if has_liquid else gas_concentrations)(self._setting.feeds, values)
        made = mixed.get(self._chemistry.key or "") or max(mixed.values(), default=1.0)
        in_gas = self._setting.species_in("gas") if has_liquid else ()
        return {name: mixed.get(name) or made for name in fed if name not in in_gas}
