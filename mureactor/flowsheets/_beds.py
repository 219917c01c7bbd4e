"""The inputs and bindings that every flowsheet with a packed bed has."""

from math import pi
from typing import Any

from mureactor.cases.schema import OPEN_FRACTION, Bounds, Input, closure
from mureactor.cases.unchecked import UncheckedCase
from mureactor.correlations import packed_bed as correlations
from mureactor.engine.builder import Scope
from mureactor.solver.annotations import hint
from mureactor.unit_models.closures import groups_used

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
        return
    case.require("bed.liquid_holdup", why="with a gas, give a number, measured if you can")
    for prefix, (holdup,) in case.channel_sets("bed.liquid_holdup"):
        if holdup == 1:
            raise case.error(f"{prefix}bed.liquid_holdup", "1 leaves no room for the gas. Give less, or no gas flow.")


def uses_group(case: UncheckedCase, path: str, *groups: str) -> bool:
    """Whether the correlation or formula at `path` takes one of `groups`."""
    chosen, closure = case.values.get(path), case.reading.inputs[path].closure
    return isinstance(chosen, str) and closure is not None and not set(groups).isdisjoint(groups_used(closure, chosen))


def any_closure_uses(case: UncheckedCase, *groups: str) -> bool:
    paths = [path for path, value in case.values.items() if isinstance(value, str) and path.startswith("bed.")]
    return any(uses_group(case, path, *groups) for path in paths)


def cross_section(scope: Scope) -> tuple[Any, Any]:
    """Area and perimeter."""
    if scope.has("bed.diameter"):
        return pi / 4 * scope["bed.diameter"] ** 2, pi * scope["bed.diameter"]
    return scope["bed.width"] * scope["bed.depth"], 2 * (scope["bed.width"] + scope["bed.depth"])


def flow_options(scope: Scope) -> dict[str, Any]:
    """The bed's options for friction and holdup."""
    holdup = None if scope.is_number("bed.liquid_holdup") else scope.closure("bed.liquid_holdup")
    return {"friction": scope.closure("bed.friction"), "holdup": holdup}


def bind_geometry(scope: Scope, bed: Any) -> None:
    hint(bed.axis.pressure, guess=scope["outlet_pressure"])
    scope.bind(bed.area, cross_section(scope)[0])
    scope.bind_all(bed, "bed", "length", "particle_diameter", "voidage")
    if scope.is_number("bed.liquid_holdup"):
        scope.bind(bed.liquid_holdup, "bed.liquid_holdup")
