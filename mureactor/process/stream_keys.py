"""The results of one stream of a process."""

from mureactor.cases.schema import FRACTION, NOT_NEGATIVE, Output

STREAM = (
    Output("liquid_flow", "m^3/s", "Flow of the stream's liquid"),
    Output("gas_flow", "mol/s", "Flow of its gas", NOT_NEGATIVE),
    Output("dispersed_flow", "m^3/s", "Flow of its dispersed liquid"),
    Output("temperature", "K", "Its temperature"),
    Output("pressure", "Pa", "Its absolute pressure, where it starts"),
    Output("liquid.*", "mol/m^3", "Concentration in its liquid", NOT_NEGATIVE),
    Output("dispersed.*", "mol/m^3", "Concentration in its dispersed liquid", NOT_NEGATIVE),
    Output("gas.*", "", "Mole fraction in its gas", FRACTION, "%"),
)
