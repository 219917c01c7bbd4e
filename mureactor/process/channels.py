"""The keys and the checks of a channel, with a gas in Taylor flow or with none."""

from math import pi

from mureactor.cases.paths import channel_path
from mureactor.cases.schema import POSITIVE, Bounds, Input, Output, closure
from mureactor.cases.unchecked import UncheckedCase
from mureactor.correlations import taylor, taylor_transfer
from mureactor.process.beds import BLOCKED
from mureactor.process.sizes import follows_from

LENGTHS = ("inlet.bubble_length", "inlet.slug_length")
CLOSURES = tuple(f"channel.{n}" for n in ("film", "slip", "friction", "curvature", "mass_transfer", "wall_transfer"))
GAS_GROUPS = tuple("Ca Re We Ca_tp U_B u_g sigma Re_g delta d_B L_B L_S L_UC eps_G Fo".split())  # noqa: SIM905

GEOMETRY = [
    Input("channel.diameter", "m", "Inner diameter", per_channel=True, advice=BLOCKED),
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
    Input("inlet.bubble_length", "m", "The bubble's cylindrical body, without its caps", None, per_channel=True),
    Input("inlet.slug_length", "m", "From one bubble's tail to the next one's nose", None, per_channel=True),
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
# Of Taylor flow in `reactor` and `process`.
BUBBLE_OUTPUTS = [
    Output("frequency", "1/s", "Bubbles or droplets through one channel"),
    Output("outlet.bubble_length", "m", "The body, without its caps", display="mm"),
    Output("outlet.slug_length", "m", "From tail to nose", display="mm"),
    *WEBER_OUTPUTS,
]
BUBBLE_PROFILES = [
    Output("bubble_length", "m", "The bubble's body, without its caps", display="mm"),
    Output("slug_length", "m", "Slug, from tail to nose", display="mm"),
    Output("film_thickness", "m", "Film between the bubble and the wall", display="um"),
]


def check_geometry(case: UncheckedCase) -> None:
    case.require("channel.diameter")
    case.one_of("channel.length", "channel.volume")


def check_bubbles(case: UncheckedCase) -> None:
    """A velocity goes with both lengths. With the two flows, one length settles the other."""
    if "inlet.velocity" in case:
        case.require(*LENGTHS, why="inlet.velocity goes with both lengths")
        for number in case.channel_values.get("inlet.slug_length", ()):
            problem = "a channel's slugs follow from its bubbles and its flows. Give the two flows to set them."
            raise case.error(channel_path(number, "inlet.slug_length"), problem)
        return
    if all(path in case for path in LENGTHS):
        problem = f"the two flows and {LENGTHS[0]} already settle this. Remove one of the lengths"
        raise case.error(LENGTHS[1], f'{problem}, as --set "{LENGTHS[1]}=" does.')
    case.one_of(*LENGTHS)
