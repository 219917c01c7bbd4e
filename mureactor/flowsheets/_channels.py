"""The inputs and bindings that every flowsheet with a Taylor channel has."""

from math import pi
from typing import Any

from mureactor.cases.schema import POSITIVE, Bounds, Input, Output, closure
from mureactor.cases.unchecked import UncheckedCase
from mureactor.correlations import taylor
from mureactor.engine.builder import Scope
from mureactor.flowsheets._beds import BLOCKED, uses_group
from mureactor.solver.annotations import hint

LENGTHS = ("inlet.bubble_length", "inlet.slug_length")
_BUBBLE_CLOSURES = ("film", "slip", "friction", "curvature", "mass_transfer")

GEOMETRY = [
    Input("channel.diameter", "m", "Inner diameter", per_channel=True, advice=BLOCKED),
    Input("channel.length", "m", "Length", per_channel=True),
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
        taylor.MASS_TRANSFER,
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
    taylor.WALL_TRANSFER,
    "Liquid-wall k_S·a per channel volume; if left out stagnant_film, or graetz with no gas",
    None,
)
WEBER_OUTPUTS = [
    Output(f"weber.{phase}", "", f"Weber number of the {phase} at the inlet, on its superficial velocity")
    for phase in ("liquid", "gas")
]


def inlet_weber(channel: Any, name: str) -> Any:
    """One of `WEBER_OUTPUTS`, for a channel with a gas."""
    return channel.points[0].weber[name.removeprefix("weber.")]


def check_one_length(case: UncheckedCase) -> None:
    """With both flows given, one length settles the other."""
    if all(path in case for path in LENGTHS):
        problem = f"the two flows and {LENGTHS[0]} already settle this. Remove one of the lengths"
        raise case.error(LENGTHS[1], f'{problem}, as --set "{LENGTHS[1]}=" does.')
    case.one_of(*LENGTHS)


def any_closure_uses(case: UncheckedCase, *groups: str) -> bool:
    paths = [path for path, value in case.values.items() if isinstance(value, str) and path.startswith("channel.")]
    return any(uses_group(case, path, *groups) for path in paths)


def flow_options(scope: Scope) -> dict[str, Any]:
    """The channel's options for its film, its slip, its friction and its transfer."""
    names = [*_BUBBLE_CLOSURES, "wall_transfer"]
    return {name: scope.closure(f"channel.{name}") for name in names if scope.has(f"channel.{name}")}


def bind_geometry(scope: Scope, channel: Any) -> None:
    """Bind the sizes, and guess the pressure from the end at which it is given."""
    hint(channel.axis.pressure, guess=scope["outlet_pressure" if scope.has("outlet_pressure") else "inlet.pressure"])
    scope.bind_all(channel, "channel", "diameter", "length", "slope")


def bind_length(scope: Scope, channel: Any) -> None:
    """Bind the bubble's length at the inlet, or else the slug's. With the two flows, that sets the frequency."""
    name = "bubble_length" if scope.has("inlet.bubble_length") else "slug_length"
    scope.bind(channel.component(f"inlet_{name}"), f"inlet.{name}")
