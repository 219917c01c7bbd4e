"""The keys and the results of `reactor`."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

from mureactor.cases.case import Case
from mureactor.cases.offers import Cooling, Hydraulics
from mureactor.cases.schema import FRACTION, NOT_NEGATIVE, PARAMETERS, Input, Output, text
from mureactor.cases.unchecked import UncheckedCase
from mureactor.flowsheets import _offers
from mureactor.flowsheets.base import Flowsheet
from mureactor.inputs.case_file import CaseText
from mureactor.process import reactor_keys, reactors, vessels
from mureactor.process.chemistry.places import VESSELS, Setting, Site
from mureactor.process.chemistry.reading import local_names, read_chemistry
from mureactor.process.feeds import Feed, gas_feed, liquid_feed

_LIQUID_FLOWS, _GAS_FLOWS = ("liquid.flow", "liquid.velocity", "residence_time"), ("gas.flow", "gas.velocity")
_DISPERSED_FLOWS = ("dispersed.flow", "dispersed.velocity")
_KINDS = ("bed", "channel", "tank", "batch")
_PROPERTIES = {spec.path for spec in reactor_keys.FLUIDS}
_NO_FLOW = "With no flow of liquid there is no steady state."

_FEEDS = (
    Input(
        "inlet.pressure",
        "Pa",
        "Absolute, at a channel's inlet, in place of outlet_pressure",
        None,
        replaces=("outlet_pressure",),
    ),
    Input(
        "inlet.velocity",
        "m/s",
        "Of both phases in a channel; with both lengths, in place of the two flows",
        None,
        display="m/s",
        replaces=(*_LIQUID_FLOWS, *_GAS_FLOWS, *_DISPERSED_FLOWS),
    ),
    Input(
        "liquid.flow",
        "m^3/s",
        "Liquid to all channels",
        None,
        replaces=_LIQUID_FLOWS,
        is_condition=True,
        advice=_NO_FLOW,
    ),
    Input("liquid.velocity", "m/s", "Or its superficial velocity", None, replaces=_LIQUID_FLOWS, advice=_NO_FLOW),
    Input(
        "residence_time", "s", "Or its mean time in the reactor; or that of a gas alone", None, replaces=_LIQUID_FLOWS
    ),
    Input("liquid.feed.*", "mol/m^3", "A species' concentration in the feed", None, NOT_NEGATIVE),
    Input("gas.flow", "mol/s", "Gas to all channels; 0 for none", None, NOT_NEGATIVE, replaces=("gas.velocity",)),
    Input(
        "gas.velocity",
        "m/s",
        "Or the feed's superficial velocity at the given pressure",
        None,
        NOT_NEGATIVE,
        display="m/s",
        replaces=("gas.flow",),
    ),
    Input("gas.feed.*", "", "A species' mole fraction in the feed", None, FRACTION),
    text("gas.balance", "The species that makes the mole fractions up to 1, so that another can be varied"),
    Input("dispersed.flow", "m^3/s", "A second liquid, to all channels", None, replaces=_DISPERSED_FLOWS),
    Input("dispersed.velocity", "m/s", "Or its superficial velocity", None, replaces=_DISPERSED_FLOWS),
    Input("dispersed.feed.*", "mol/m^3", "A species' concentration in its feed", None, NOT_NEGATIVE),
)


class SingleReactor(NamedTuple):
    reactor: reactors.ReactorPlan
    feeds: tuple[Feed, ...]


class ReactorFlowsheet(Flowsheet):
    name = "reactor"
    summary = "Your own species and reactions, in one phase or two: in a bed, a channel, a stirred tank or a batch"
    model = "mureactor.flowsheets.reactor.model"
    hydraulics, cooling = _offers.BED_OR_CHANNEL, Cooling()
    inputs = (
        Input("temperature", "K", "Temperature of the feeds, and of an isothermal reactor"),
        Input("outlet_pressure", "Pa", "Absolute pressure at the outlet", "101.325 kPa", replaces=("inlet.pressure",)),
        reactor_keys.THERMAL,
        reactor_keys.KEY_REACTANT,
        *(spec for kind in _KINDS for spec in reactor_keys.OF_KIND[kind]),
        *_FEEDS,
        *reactor_keys.FLUIDS,
        *reactor_keys.CHEMISTRY,
        *reactor_keys.COOLING,
        *reactor_keys.PARALLEL,
        PARAMETERS,
    )
    outputs = (
        *reactor_keys.OUTPUTS,
        *vessels.BATCH_OUTPUTS,
        Output("outlet_pressure", "Pa", "Absolute pressure at the outlet, where the inlet's is given"),
        Output("gas.flow", "mol/s", "Gas to all channels, where a velocity or a time is given", headline=True),
        Output("dispersed.flow", "m^3/s", "The second liquid, where inlet.velocity is given", headline=True),
        Output("liquid.flow", "m^3/s", "Liquid to all channels, where a velocity or a time is given", headline=True),
    )
    channel_outputs = reactor_keys.CHANNEL_OUTPUTS
    profiles = reactor_keys.PROFILES

    def local_names(self, text: CaseText) -> Collection[str]:
        return local_names(text)

    def prepare(self, case: UncheckedCase) -> SingleReactor:
        kind, pressure = _choose_kind(case), str(case.one_of("inlet.pressure", "outlet_pressure"))
        has_gas = not set(case.given_under("gas")) <= _PROPERTIES
        has_droplets = bool(case.given_under("dispersed"))
        has_gas = has_gas or ("inlet.velocity" in case and not has_droplets)
        is_solvent = kind == "batch" and any(path.endswith(".solubility") for path in case.given_under("species"))
        has_liquid = bool(case.given_under("liquid")) or not has_gas or is_solvent
        gas_flows = has_gas and all(case.get(path) != 0 for path in _GAS_FLOWS)
        listed = {"liquid": has_liquid, "gas": gas_flows or not has_liquid, "dispersed": has_droplets}
        phases = tuple(phase for phase, is_there in listed.items() if is_there)
        if problem := reactors.refusal(kind, phases):
            raise case.error("dispersed" if has_droplets else kind, f"{problem}.")
        if kind == "batch":
            _refuse(case, (*_LIQUID_FLOWS, *_GAS_FLOWS), "nothing flows through a batch. Give batch.time alone")
        else:
            _check_flows(case, has_liquid, has_gas, has_droplets)
        feeds = [liquid_feed(case, "liquid.feed")] if has_liquid else []
        feeds += [liquid_feed(case, "dispersed.feed", phase="dispersed")] if has_droplets else []
        feeds += [gas_feed(case, "gas.feed", "gas.balance", gas_flows)]
        gives_off = phases == ("liquid",) and reactors.may_give_off(case)
        site, has_loading = Site(kind, phases), reactors.has_loading(case)
        chemistry = read_chemistry(
            case, Setting(tuple(feeds), (site,), "temperature", pressure, has_loading, gives_off)
        )
        plan = reactors.check_reactor(case, kind, chemistry, gas_flows)
        if "residence_time" in case and "dispersed.flow" in case:
            _check_room(case, kind)
        return SingleReactor(plan, tuple(feeds))

    def hydraulics_of(self, case: Case) -> Hydraulics | None:
        plan, offer = case.plan.reactor, self.hydraulics
        if plan.kind in VESSELS or offer is None:
            return None
        if plan.chemistry.in_droplets is None:
            return offer
        return replace(offer, flows=(*offer.flows, *_DISPERSED_FLOWS), feed_forms=())


def _choose_kind(case: UncheckedCase) -> str:
    given = {kind: case.given_under(kind, *(["inlet"] if kind == "channel" else [])) for kind in _KINDS}
    if any(given[kind] for kind in _KINDS if kind != "channel") and given["channel"] == ["inlet.pressure"]:
        given["channel"] = []
    kinds = [kind for kind in _KINDS if given[kind]]
    if len(kinds) > 1:
        problem = f"this belongs to a {kinds[1]}, and {given[kinds[0]][0]} to a {kinds[0]}. Give one or the other."
        raise case.error(given[kinds[1]][0], problem)
    if not kinds:
        raise case.missing("[bed] or [channel]", "give one, for a packed bed or for Taylor flow; or [tank] or [batch]")
    case.drop(*(kind for kind in _KINDS if kind != kinds[0]))
    if kinds[0] in VESSELS:
        parallel = [spec.path for spec in reactor_keys.PARALLEL]
        _refuse(case, [*parallel, *case.differing()], f"there is one {kinds[0]}, and nothing in parallel")
        _refuse(case, ["liquid.velocity", "gas.velocity", "dispersed.velocity"], f"a {kinds[0]} has no cross-section")
        case.drop(*parallel)
    return kinds[0]


def _refuse(case: UncheckedCase, paths: Collection[str], why: str) -> None:
    for path in (path for path in paths if case.is_given(path) or path in case.channel_values):
        raise case.error(path, f"{why}.")


def _check_flows(case: UncheckedCase, has_liquid: bool, has_gas: bool, has_droplets: bool) -> None:
    if not has_liquid:
        _refuse(case, ["inlet.velocity"], "this is for two phases. With gas alone, give gas.velocity")
        paths = (*_GAS_FLOWS, "residence_time")
        # In a case with a liquid these are no alternatives, so setting one does not remove the other by itself.
        if len(chosen := [path for path in paths if path in case and case.is_set(path)]) == 1:
            case.drop(*(path for path in paths if path not in chosen))
        if case[path := str(case.one_of(*paths))] == 0:
            raise case.error(path, "nothing flows, so there is no steady state.")
        return
    for path in (*_GAS_FLOWS, *_LIQUID_FLOWS, *_DISPERSED_FLOWS) if "inlet.velocity" in case else ():
        case.one_of("inlet.velocity", path)
    if not (case.one_of(*_LIQUID_FLOWS, required=False) or "inlet.velocity" in case):
        advice = ". For gas alone, leave [liquid] out" if has_gas else ""
        raise case.missing("liquid.flow", f"or give liquid.velocity or residence_time{advice}")
    if has_gas or has_droplets:
        case.one_of(*(_GAS_FLOWS if has_gas else _DISPERSED_FLOWS), "inlet.velocity")


def _check_room(case: UncheckedCase, kind: str) -> None:
    """Two liquids have one residence time, and the second one's flow must leave some of it to the first."""
    path, reading = f"{kind}.volume", case.reading
    rule = supplier(path, case.values, reading.given) if (supplier := case.spec(path).supplier) else None
    volume = (case[path] if rule is None else rule.evaluate(case.numbers)) * (case.get("channels") or 1)
    if (longest := volume / case["dispersed.flow"]) <= case["residence_time"]:
        raise case.error(
            "residence_time", f"the dispersed liquid alone passes in less, {longest:.4g} s. Lower its flow."
        )


FLOWSHEET = ReactorFlowsheet()
