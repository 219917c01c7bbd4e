"""The keys, the results and the checks of a capillary separator."""

from math import pi

from mureactor.cases.schema import NOT_NEGATIVE, Bounds, Input, Output
from mureactor.cases.unchecked import UncheckedCase

INPUTS = (
    Input("separator.pores", "", "Number of pores", bounds=Bounds(1, 1e9), kind="count"),
    Input("separator.pore_diameter", "m", "Diameter of a pore", display="um"),
    Input("separator.pore_length", "m", "Length of a pore", display="um"),
    Input("separator.pore_pitch", "m", "Distance between the pores' centres, on a square grid", display="um"),
    Input("separator.height", "m", "Height of the plenum", display="um"),
    Input("separator.pressure_difference", "Pa", "Pressure difference across the pores", difference=True),
)
CONTACT_ANGLE = Input("liquid.contact_angle", "rad", "Contact angle in the pores", "0 deg", Bounds(0, pi))
OUTPUTS = (
    Output("separator.breakthrough_pressure", "Pa", "Pressure difference at which gas enters the pores", headline=True),
    Output("separator.load", "", "Liquid flow over the capacity of all pores", NOT_NEGATIVE, "%", headline=True),
)
# Only reactions in the plenum need its size.
_PLENUM = ("separator.pore_pitch", "separator.height")


def check_pores(case: UncheckedCase) -> bool:
    """Whether it has any. With none, the split is ideal and nothing is checked."""
    if not any(spec.path in case for spec in INPUTS):
        return False
    why = "with no keys at all, a separator is ideal"
    case.require(*(spec.path for spec in INPUTS if spec.path not in _PLENUM), why=why)
    if _PLENUM[0] in case and case[_PLENUM[0]] < case["separator.pore_diameter"]:
        raise case.error(_PLENUM[0], "the pores would overlap. It must be at least their diameter.")
    return True
