"""The keys and the checks of a packed bed."""

from typing import Any

from mureactor.cases.schema import NOT_NEGATIVE, OPEN_FRACTION, Bounds, Input, closure
from mureactor.cases.unchecked import UncheckedCase
from mureactor.correlations import packed_bed as correlations
from mureactor.process.diffusion import PORE_DIFFUSION
from mureactor.process.sizes import follows_from

CLOSURES = tuple(f"bed.{name}" for name in ("liquid_holdup", "friction", "dispersion", "kla", "ksa", "sherwood"))
GAS_GROUPS = ("Re_g", "u_g", "chi")
BLOCKED = "A channel of no size is blocked: leave it out of the count, or give it a small size."
_SECTION: dict[str, Any] = {"default": None, "per_channel": True, "display": "um", "advice": BLOCKED}

GEOMETRY = [
    Input("bed.width", "m", "Width of a rectangular bed", replaces=("bed.diameter",), **_SECTION),
    Input("bed.depth", "m", "Depth of a rectangular bed", replaces=("bed.diameter",), **_SECTION),
    Input("bed.diameter", "m", "Diameter of a round bed", None, per_channel=True, replaces=("bed.width", "bed.depth")),
    Input("bed.length", "m", "Packed length", per_channel=True),
    Input("bed.particle_diameter", "m", "Diameter of the particles or posts", display="um", per_channel=True),
    Input("bed.voidage", "", "Void share of the bed", bounds=OPEN_FRACTION, per_channel=True),
    closure(
        "bed.liquid_holdup",
        correlations.HOLDUP,
        "Liquid share of the void (1 with no gas; for a micropacked bed give a number, such as 0.5 to 0.85)",
        None,
        bounds=Bounds(0, 1, open_low=True),
        per_channel=True,
    ),
    closure("bed.friction", correlations.FRICTION, "Two-phase gradient over the sum of the Ergun gradients", "larkins"),
]
# What a bed has for a user's own reactions.
TRANSFER = [
    closure("bed.dispersion", correlations.DISPERSION, "Axial dispersion in the liquid, per bed cross-section", "none"),
    closure("bed.kla", correlations.KLA, "Gas-liquid k_L·a per bed volume", None, per_channel=True),
    closure(
        "bed.ksa",
        correlations.KSA,
        "Liquid-solid k_S·a per bed volume; if left out cao_2021, or wilson_geankoplis with no gas",
        None,
        per_channel=True,
        replaces=("bed.sherwood",),
    ),
    closure("bed.sherwood", correlations.SHERWOOD, "Or the Sherwood number", None, replaces=("bed.ksa",)),
    Input(
        "bed.catalyst_loading",
        "kg/m^3",
        "Catalyst per bed volume, for rates per mass",
        None,
        NOT_NEGATIVE,
        per_channel=True,
        replaces=("bed.catalyst_mass",),
        supplier=follows_from("catalyst_mass", "catalyst_mass / (area * length)"),
    ),
    Input(
        "bed.catalyst_mass",
        "kg",
        "Or the catalyst in one bed",
        None,
        NOT_NEGATIVE,
        display="mg",
        per_channel=True,
        replaces=("bed.catalyst_loading",),
        supplier=follows_from("catalyst_loading", "catalyst_loading * area * length"),
    ),
    Input("bed.pore_diffusivity", "m^2/s", "Effective diffusivity in the particles, per particle area", None),
    PORE_DIFFUSION,
]


def check_geometry(case: UncheckedCase, has_gas: bool) -> None:
    if case.one_of("bed.width", "bed.diameter") == "bed.width":
        case.require("bed.depth", why="it goes with bed.width")
    elif "bed.depth" in case:
        raise case.error("bed.depth", "a round bed has no depth. Give bed.diameter, or bed.width and bed.depth.")
    section = [path for path in ("bed.width", "bed.depth", "bed.diameter") if path in case]
    for prefix, (particle, *sizes) in case.channel_sets("bed.particle_diameter", *section):
        if particle > min(sizes):
            problem = f"particles of {particle * 1e6:.4g} µm do not fit into a bed {min(sizes) * 1e6:.4g} µm across."
            raise case.error(f"{prefix}{section[sizes.index(min(sizes))]}", problem)
    if not has_gas:
        case.drop("bed.liquid_holdup")
        if case["bed.friction"] != "none":
            case.choose("bed.friction", "larkins")
        return
    case.require("bed.liquid_holdup", why="with a gas, give a number, measured if you can")
    for prefix, (holdup,) in case.channel_sets("bed.liquid_holdup"):
        if holdup == 1:
            raise case.error(f"{prefix}bed.liquid_holdup", "1 leaves no room for the gas. Give less, or no gas flow.")


def replace_trickle_correlation(case: UncheckedCase, path: str) -> None:
    """In a bed that is fed no gas."""
    if case[path] == "cao_2021":
        if case.is_given(path):
            message = "With no gas, cao_2021 has no value. The Sherwood number is that of wilson_geankoplis."
            case.warn("correlation_replaced", message)
        case.choose(path, "wilson_geankoplis")
