"""The keys and the checks of a second liquid, which is dispersed in the first."""

from mureactor.cases.fluids import Fluid
from mureactor.cases.schema import Input
from mureactor.cases.unchecked import UncheckedCase
from mureactor.process.chemistry.network import Chemistry
from mureactor.process.closures import uses_group

DISPERSED = Fluid("dispersed", "liquid", ("density", "viscosity", "heat_capacity"))
PROPERTIES = (
    *DISPERSED.inputs,
    Input("dispersed.interfacial_tension", "N/m", "Tension between the two liquids", None),
)
LENGTH = Input("inlet.droplet_length", "m", "With two liquids: a droplet, from nose to tail", None, per_channel=True)
# A case may call a droplet a bubble.
DROPLET_LENGTHS = ("inlet.droplet_length", "inlet.bubble_length")
_SLUG = "inlet.slug_length"
_OF_BUBBLES = ("channel.film", "channel.slip")
_NO_VALUE = ("Re_g", "delta", "d_B", "Fo")


def check_slug_flow(case: UncheckedCase, chemistry: Chemistry) -> None:
    if "inlet.junction_width" in case:
        raise case.error("inlet.junction_width", "for two liquids this is not modelled. Give inlet.droplet_length.")
    if (droplet := case.one_of(*DROPLET_LENGTHS, required=False)) == "inlet.bubble_length":
        case.read_as(droplet, "a droplet's whole length, from nose to tail")
    if "inlet.velocity" in case:
        case.require(droplet or LENGTH.path, _SLUG, why="inlet.velocity goes with both lengths")
    elif droplet and _SLUG in case:
        raise case.error(_SLUG, f"the two flows and {droplet} already settle this. Remove one of the lengths.")
    elif not droplet:
        case.require(_SLUG, why=f"or give {LENGTH.path}")
    for path in (path for path in (*_OF_BUBBLES, "channel.friction") if case.is_given(path) and case[path] != "none"):
        raise case.error(path, 'this is for bubbles. With two liquids leave it out, or give "none".')
    case.drop(*_OF_BUBBLES, *([] if case["channel.friction"] == "none" else ["channel.friction"]))
    for path, needs in (
        ("channel.mass_transfer", chemistry.partitioned),
        ("channel.wall_transfer", chemistry.on_surface),
    ):
        advice = "no correlation for two liquids ships, so give a number in 1/s, or a formula to fit"
        if not needs:
            case.drop(path)
        elif not case.is_given(path):
            raise case.error(path, f"this is missing, and {needs[0]} needs it: {advice}.")
        elif case[path] in case.spec(path).closure.correlations:  # type: ignore[union-attr]
            raise case.error(path, f"{case[path]} is for a gas's bubbles: {advice}.")
    for path in ("channel.mass_transfer", "channel.wall_transfer", "channel.curvature"):
        if uses_group(case, path, *_NO_VALUE):
            raise case.error(path, f"with two liquids, {', '.join(_NO_VALUE)} have no value.")
