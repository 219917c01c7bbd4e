"""The keys and the results of `reactor`."""

from collections.abc import Collection
from typing import NamedTuple

from mureactor.cases.offers import Cooling
from mureactor.cases.schema import FRACTION, NOT_NEGATIVE, PARAMETERS, Input, Output, text
from mureactor.cases.unchecked import UncheckedCase
from mureactor.flowsheets import _offers
from mureactor.flowsheets.base import Flowsheet
from mureactor.inputs.case_file import CaseText
from mureactor.process import reactor_keys, reactors
from mureactor.process.chemistry.reading import Setting, local_names, read_chemistry
from mureactor.process.feeds import Feed, gas_feed, liquid_feed

_LIQUID_FLOWS, _GAS_FLOWS = ("liquid.flow", "liquid.velocity", "residence_time"), ("gas.flow", "gas.velocity")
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
        "Gas plus liquid in a channel; with both lengths, in place of the two flows",
        None,
        display="m/s",
        replaces=(*_LIQUID_FLOWS, *_GAS_FLOWS),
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
    Input("residence_time", "s", "Or its mean time in the reactor", None, replaces=_LIQUID_FLOWS),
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
)


class SingleReactor(NamedTuple):
    reactor: reactors.ReactorPlan
    feeds: tuple[Feed, ...]


class ReactorFlowsheet(Flowsheet):
    name = "reactor"
    summary = "Your own species and reactions, in a packed bed or a Taylor channel: one, or many in parallel"
    model = "mureactor.flowsheets.reactor.model"
    hydraulics, cooling = _offers.BED_OR_CHANNEL, Cooling()
    inputs = (
        Input("temperature", "K", "Temperature of the feeds, and of an isothermal reactor"),
        Input("outlet_pressure", "Pa", "Absolute pressure at the outlet", "101.325 kPa", replaces=("inlet.pressure",)),
        reactor_keys.THERMAL,
        reactor_keys.KEY_REACTANT,
        *reactor_keys.OF_KIND["bed"],
        *reactor_keys.OF_KIND["channel"],
        *_FEEDS,
        *reactor_keys.FLUIDS,
        *reactor_keys.CHEMISTRY,
        *reactor_keys.COOLING,
        *reactor_keys.PARALLEL,
        PARAMETERS,
    )
    outputs = (
        *reactor_keys.OUTPUTS,
        Output("outlet_pressure", "Pa", "Absolute pressure at the outlet, where the inlet's is given"),
        Output("gas.flow", "mol/s", "Gas to all channels, where inlet.velocity is given", headline=True),
        Output("liquid.flow", "m^3/s", "Liquid to all channels, where a velocity or a time is given", headline=True),
    )
    channel_outputs = reactor_keys.CHANNEL_OUTPUTS
    profiles = reactor_keys.PROFILES

    def local_names(self, text: CaseText) -> Collection[str]:
        return local_names(text)

    def prepare(self, case: UncheckedCase) -> SingleReactor:
        kind, pressure = _choose_kind(case), str(case.one_of("inlet.pressure", "outlet_pressure"))
        for path in (*_GAS_FLOWS, *_LIQUID_FLOWS) if "inlet.velocity" in case else ():
            case.one_of("inlet.velocity", path)
        if not (case.one_of(*_LIQUID_FLOWS, required=False) or "inlet.velocity" in case):
            if not case.given_under("liquid") and case.given_under("gas"):
                raise case.missing("[liquid]", f"a {kind} with gas alone is not modelled")
            raise case.missing("liquid.flow", "or give liquid.velocity or residence_time")
        has_gas = "inlet.velocity" in case or not set(case.given_under("gas")) <= {"gas.viscosity", "gas.fluid"}
        flows = has_gas and case[str(case.one_of(*_GAS_FLOWS, "inlet.velocity"))] > 0
        feeds = liquid_feed(case, "liquid.feed"), gas_feed(case, "gas.feed", "gas.balance", flows)
        gives_off = not flows and reactors.may_give_off(case)
        setting = Setting(feeds, (kind,), "temperature", pressure, reactors.has_loading(case), gives_off)
        return SingleReactor(reactors.check_reactor(case, kind, read_chemistry(case, setting), flows), feeds)


def _choose_kind(case: UncheckedCase) -> str:
    bed, channel = case.given_under("bed"), case.given_under("channel", "inlet")
    if bed and channel:
        raise case.error(channel[0], f"this belongs to a channel, and {bed[0]} to a bed. Give one or the other.")
    if not (bed or channel):
        raise case.missing("[bed] or [channel]", "give one, for a packed bed or for Taylor flow")
    case.drop("channel" if bed else "bed")
    return "bed" if bed else "channel"


FLOWSHEET = ReactorFlowsheet()
