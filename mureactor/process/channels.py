"""The keys and the checks of a channel, with a gas in Taylor flow or with none."""

from math import pi
from typing import Any

from mureactor.cases.paths import channel_path
from mureactor.cases.schema import NOT_NEGATIVE, POSITIVE, Bounds, Input, Output, closure
from mureactor.cases.unchecked import UncheckedCase
from mureactor.correlations import junctions, taylor, taylor_transfer
from mureactor.process.beds import BLOCKED
from mureactor.process.sizes import follows_from, hydraulic_diameter

LENGTHS = ("inlet.bubble_length", "inlet.slug_length")
SIDES = ("channel.width", "channel.depth")
JUNCTION, ROUNDNESS = "inlet.junction_width", "inlet.corner_roundness"
CLOSURES = tuple(f"channel.{n}" for n in ("film", "slip", "friction", "curvature", "mass_transfer", "wall_transfer"))
GAS_GROUPS = tuple("Ca Re We Ca_tp U_B u_g sigma Re_g delta d_B L_B L_S L_UC eps_G Fo".split())  # noqa: SIM905

_SIZE: dict[str, Any] = {"default": None, "per_channel": True, "advice": BLOCKED}
_LENGTH: dict[str, Any] = {"default": None, "per_channel": True, "replaces": (JUNCTION, ROUNDNESS)}

GEOMETRY = [
    Input("channel.diameter", "m", "Inner diameter", replaces=SIDES, supplier=hydraulic_diameter, **_SIZE),
    Input("channel.width", "m", "Or the width of a rectangular channel", replaces=("channel.diameter",), **_SIZE),
    Input("channel.depth", "m", "Depth of a rectangular channel", replaces=("channel.diameter",), **_SIZE),
    Input(
        "channel.length",
        "m",
        "Length",
        None,
        per_channel=True,
        replaces=("channel.volume",),
        supplier=follows_from("volume", "volume / area"),
    ),
    Input(
        "channel.volume",
        "m^3",
        "Or the volume of one channel",
        None,
        per_channel=True,
        replaces=("channel.length",),
        supplier=follows_from("length", "area * length"),
    ),
    Input(
        "channel.slope", "rad", "Angle of rise: 90 deg is upflow, -90 deg downflow", "0 deg", Bounds(-pi / 2, pi / 2)
    ),
    closure(
        "channel.film",
        taylor.FILM,
        "Film thickness over the diameter",
        "aussillous_quere",
        bounds=Bounds(0, 0.5, open_low=True, open_high=True),
        advice='For no film, give "none".',
    ),
    closure("channel.slip", taylor.SLIP, "The bubble's velocity over the two-phase velocity", "stagnant_film"),
    closure("channel.friction", taylor.FRICTION, "Frictional pressure gradient", "warnier"),
    closure("channel.curvature", taylor.CURVATURE, "The caps' factor in warnier", taylor.HEMISPHERE_CURVATURE),
    closure(
        "channel.mass_transfer",
        taylor_transfer.MASS_TRANSFER,
        "Gas-liquid k_L·a per channel volume",
        "caps_and_film",
        bounds=POSITIVE,
        advice='For no transfer, give "none".',
    ),
    Input("inlet.bubble_length", "m", "The bubble's cylindrical body, without its caps", **_LENGTH),
    Input("inlet.slug_length", "m", "From one bubble's tail to the next one's nose", **_LENGTH),
    Input(
        JUNCTION, "m", "Or the width of a T-junction's side channel, which brings the gas", replaces=LENGTHS, **_SIZE
    ),
    Input(ROUNDNESS, "m", "Of that junction's corners; sharp if left out", None, NOT_NEGATIVE, per_channel=True),
]
WALL_TRANSFER = closure(
    "channel.wall_transfer",
    taylor_transfer.WALL_TRANSFER,
    "Liquid-wall k_S·a per channel volume; if left out stagnant_film, or graetz with no gas",
    None,
)
WEBER_OUTPUTS = [
    Output(f"weber.{phase}", "", f"Weber number of the {phase} at the inlet, on its superficial velocity")
    for phase in ("liquid", "gas")
]
CAMERA_OUTPUTS = [
    Output("inlet.nose_to_tail", "m", "The whole bubble with its caps, as a camera sees it", display="mm"),
    Output("outlet.nose_to_tail", "m", "The same; a free sphere's diameter, or 0 with no gas left", display="mm"),
    Output("outlet.bubble_velocity", "m/s", "As a camera sees it; with no gas left, the liquid's", display="m/s"),
]
# Of Taylor flow in `reactor` and `process`.
BUBBLE_OUTPUTS = [
    Output("frequency", "1/s", "Bubbles or droplets through one channel"),
    Output("inlet.bubble_length", "m", "The body, without its caps", display="mm"),
    Output("inlet.slug_length", "m", "From tail to nose", display="mm"),
    Output("outlet.bubble_length", "m", "The body, without its caps", display="mm"),
    Output("outlet.slug_length", "m", "From tail to nose", display="mm"),
    *CAMERA_OUTPUTS,
    *WEBER_OUTPUTS,
]
BUBBLE_PROFILES = [
    Output("bubble_length", "m", "The bubble's body, without its caps", display="mm"),
    Output("slug_length", "m", "Slug, from tail to nose", display="mm"),
    Output("film_thickness", "m", "Film between the bubble and the wall", display="um"),
    Output("nose_to_tail", "m", "The whole bubble, or a free sphere's diameter", display="mm"),
]


def check_geometry(case: UncheckedCase) -> None:
    for side in SIDES:
        case.one_of("channel.diameter", side, required=False)
    if not case.all_or_none(*SIDES):
        case.require("channel.diameter", why="or give channel.width and channel.depth")
    case.one_of("channel.length", "channel.volume")


def check_bubbles(case: UncheckedCase) -> None:
    """A velocity goes with both lengths. With the two flows, one length settles the other, or a junction both."""
    if JUNCTION in case:
        _check_junction(case)
        return
    if ROUNDNESS in case:
        case.require(JUNCTION, why=f"{ROUNDNESS} goes with it")
    if "inlet.velocity" in case:
        case.require(*LENGTHS, why="inlet.velocity goes with both lengths")
        for number in case.channel_values.get("inlet.slug_length", ()):
            problem = "a channel's slugs follow from its bubbles and its flows. Give the two flows to set them."
            raise case.error(channel_path(number, "inlet.slug_length"), problem)
        return
    if all(path in case for path in LENGTHS):
        problem = f"the two flows and {LENGTHS[0]} already settle this. Remove one of the lengths"
        raise case.error(LENGTHS[1], f'{problem}, as --set "{LENGTHS[1]}=" does.')
    case.one_of(*LENGTHS, *([JUNCTION] if SIDES[0] in case else []))


def _check_junction(case: UncheckedCase) -> None:
    instead = f"give {LENGTHS[0]} or {LENGTHS[1]}, as measured or as a formula to fit"
    if SIDES[0] not in case:
        problem = "the model of a T-junction is for a rectangular channel, and this one is round."
        raise case.error(JUNCTION, f"{problem} Give channel.width and channel.depth, or {instead}.")
    if "inlet.velocity" in case:
        problem = "a junction's bubbles follow from the ratio of gas to liquid, which inlet.velocity does not give."
        raise case.error(JUNCTION, f"{problem} Give the two flows, or their superficial velocities.")
    for path in LENGTHS:
        case.one_of(JUNCTION, path)
    for prefix, (width, depth, side, *roundness) in case.channel_sets(
        *SIDES, JUNCTION, *[ROUNDNESS] * (ROUNDNESS in case)
    ):
        if side <= (neck := width * junctions.pinch_width(depth / width, sum(roundness) / width)):
            problem = f"this is narrower than the neck at which a bubble snaps off, {1e6 * neck:.4g} µm"
            raise case.error(
                f"{prefix}{JUNCTION}", f"{problem}, so the junction's model fails. Widen it, or {instead}."
            )
