"""The keys of a coolant and its channels, for every unit that has them."""

from mureactor.cases.fluids import Fluid
from mureactor.cases.schema import NOT_NEGATIVE, Bounds, Input, Output
from mureactor.cases.unchecked import UncheckedCase

PROPERTIES = ("density", "heat_capacity", "conductivity", "viscosity")
COOLANT = Fluid("coolant", "liquid", PROPERTIES)
INPUTS = (
    Input("cooling.channels", "", "Number of coolant channels", bounds=Bounds(1, 1e9), kind="count"),
    Input("cooling.width", "m", "Width of a coolant channel", display="um"),
    Input("cooling.depth", "m", "Depth of a coolant channel", display="um"),
    Input("cooling.length", "m", "Length of a coolant channel"),
    Input("cooling.flow", "m^3/s", "Coolant to all channels", advice="With no coolant there is no steady state."),
    Input("cooling.inlet_temperature", "K", "Temperature of the coolant's supply"),
)
OUTPUTS = (
    Output("cooling.duty", "W", "Heat that the coolant takes up", headline=True),
    Output("cooling.pressure_drop", "Pa", "Over the coolant channels", NOT_NEGATIVE, headline=True),
    Output("cooling.outlet_temperature", "K", "Temperature of the coolant as it leaves"),
)


def prepare(case: UncheckedCase) -> None:
    COOLANT.prepare(case, *PROPERTIES, temperature="cooling.inlet_temperature")
