"""The pressure drops that the flowsheets offer to `stability`."""

from dataclasses import replace

from mureactor.cases.offers import Hydraulics

_BED_FLOWS = ("liquid.velocity", "liquid.flow", "gas.velocity", "gas.flow")

BED = Hydraulics(_BED_FLOWS)
CHIP = Hydraulics(("gas.flow", "liquid.flow"), drop="bed.pressure_drop", channels="channels", distributor="distributor")
SLUG_FLOW = Hydraulics(("inlet.velocity",), velocity="inlet.velocity", diameter="channel.diameter")
TAYLOR_FLOW = replace(
    SLUG_FLOW,
    flows=("inlet.velocity", "gas.flow", "liquid.flow", "gas.velocity", "liquid.velocity"),
    channels="channels",
    feed_forms=(
        ("inlet.velocity", "inlet.bubble_length", "inlet.slug_length"),
        ("gas.flow", "liquid.flow", "inlet.bubble_length"),
    ),
    distributor="distributor",
    restrictors="distributor.series_resistance",
    depletion="reaction.depletion",
)
BED_OR_CHANNEL = replace(
    TAYLOR_FLOW, flows=("inlet.velocity", *_BED_FLOWS, "cooling.flow"), restrictors="", depletion=""
)
