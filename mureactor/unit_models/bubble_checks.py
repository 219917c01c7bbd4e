"""Where Taylor flow ends, where its gas is used up, and the limits of its regime."""

from itertools import accumulate, pairwise
from typing import Any

from pyomo.core.expr.numeric_expr import MaxExpression
from pyomo.environ import Expr_if

from mureactor.correlations import taylor
from mureactor.solver.annotations import check
from mureactor.unit_models.channel_point import G
from mureactor.unit_models.closures import Lazy, is_none
from mureactor.unit_models.cross_section import is_rectangular, widest
from mureactor.unit_models.film import watch_film

# The share of the gas below which it counts as used up.
GAS_USED_UP = 1e-3
# On the cube root of that, less 1: about twice as much gas.
_RETURNED = 0.25
# A solve that stalls with the slugs below this share of their first length stalled because of them.
_DRAINED = 0.25
# The same for the bubbles' bodies, in diameters.
_STUNTED = 0.01
_ENDS = "Taylor flow ends about {place:.4g} mm along the channel of {length:.4g} mm"
_SPHERES = (
    "They go on as free spheres at the same frequency and with the same k_L, which no measurement has checked: "
    "what dissolves from there on is an estimate."
)
_THINNING = "the film has thinned, which shortens the slugs, until the bubbles touch and merge. Feed longer slugs"
# Over a stagnant film a slug keeps its liquid. With any other slip it may not.
_DRAINING = (
    "at this slip the slugs have drained into the film, so the bubbles touch and merge. The pressure there is "
    "{pressure:.3g} % of the inlet's. Over a stagnant film they do not drain: use the slip stagnant_film, or feed "
    "longer slugs"
)


def watch_bubbles(channel: Any) -> None:
    points = list(channel.points.values())
    if not is_none(channel.config.film):
        watch_film(channel, list(channel.film.values()), channel.film_limit)
    _watch_bodies(channel, points)
    _watch_slugs(channel, points)
    if channel.volatile and not is_none(channel.config.mass_transfer):
        _watch_caps(channel, points)
    if channel.active_gases:
        _watch_gas(channel, points)
    if not channel.film_is_stagnant:
        _watch_draining(channel)
    _watch_regime(channel, points)
    _watch_friction(channel, points)


def _watch_crossing(channel: Any, code: str, margins: list[Any], message: str, role: Any = "warning") -> None:
    """Say where `margins`, one for each point, first fall below zero after an inlet at which they were not."""
    points = list(channel.points.values())
    profiles = {
        "place": [1000 * channel.acting_length * channel.mesh.position(at.z) for at in points],
        "pressure": [100 * at.pressure / points[0].pressure for at in points],
    }
    details = {label: _at_crossings(profile, margins) for label, profile in profiles.items()}
    details["length"], starts = [1000 * channel.length], Expr_if(margins[0] >= 0, 1, 0)
    check(channel, code, [starts * own for own in margins[1:]], message, low=0, role=role, details=details, first=True)


def _watch_bodies(channel: Any, points: list[Any]) -> None:
    bodies = [at.cell.body / channel.diameter for at in points]
    message = "There is no Taylor flow at the inlet: the bubbles are too small to fill the channel."
    if channel.config.typical_gas_flow is None:
        remedy = "Widen the junction, or feed" if channel.config.t_junction else "Give a longer slug, or"
        check(channel, "taylor_flow_ends", bodies[0], f"{message} {remedy} more gas.", low=0, role="refusal")
    else:
        check(channel, "taylor_flow_ends", points[0].if_gas(bodies[0]), f"{message} {_SPHERES}", low=0)
    message = f"{_ENDS}: the bubbles have shrunk to spheres as wide as the channel. {_SPHERES}"
    _watch_crossing(channel, "taylor_flow_ends", bodies, message)


def _watch_slugs(channel: Any, points: list[Any]) -> None:
    slugs = [at.cell.slug_length / channel.diameter for at in points]
    remedy = "Widen the junction, or feed" if channel.config.t_junction else "Give a longer bubble, or"
    message = (
        f"There is no Taylor flow at the inlet: the bubbles touch, with no slug between them. {remedy} more liquid."
    )
    check(channel, "taylor_flow_ends", slugs[0], message, low=0, role="refusal")
    message = f"{_ENDS}: {_THINNING if channel.film_is_stagnant else _DRAINING}."
    _watch_crossing(channel, "taylor_flow_ends", slugs, message, "refusal")


def _watch_caps(channel: Any, points: list[Any]) -> None:
    """A k_L·a that vanishes with the bubble's body would leave the spheres only what the rounding of that gives."""
    closure, groups = channel.closure("mass_transfer"), points[0].cell.solute_groups(channel.volatile[0])
    if closure.is_named("caps_and_film") or closure.takes_only(set(groups) - {"L_B"}):
        return
    short, shorter = (closure(Lazy({**groups.makers, "L_B": lambda n=n: n * channel.diameter})) for n in (1e-6, 1e-8))  # type: ignore[misc]
    vanishes = Expr_if(shorter <= 0.9 * short, 1, 0)
    message = (
        f"{_ENDS}: the bubbles have shrunk to spheres, for which this closure of k_L·a gives nothing. Use one that "
        "counts the caps, such as caps_and_film, or a number."
    )
    bodies = [vanishes * at.cell.body / channel.diameter for at in points]
    _watch_crossing(channel, "taylor_flow_ends", bodies, message, "refusal")
    details = {"place": [1000 * channel.acting_length], "length": [1000 * channel.length]}
    check(channel, "taylor_flow_ends", bodies[-1] + 1 - vanishes, message, low=_STUNTED, role="cause", details=details)


def _watch_gas(channel: Any, points: list[Any]) -> None:
    # A sphere's diameter falls in a straight line, so the place is found on the cube root.
    left = [(at.positive_gas_flow / (GAS_USED_UP * channel.typical_gas_flow)) ** (1 / 3) - 1 for at in points]
    alone = "From there the liquid is all but alone, and is taken to be in plug flow, which may overstate a conversion."
    message = (
        f"The gas is used up about {{place:.4g}} mm along the channel of {{length:.4g}} mm, where "
        f"{100 * GAS_USED_UP:g} % of it is left. {alone}"
    )
    _watch_crossing(channel, "gas_used_up", left, message)
    if channel.config.typical_gas_flow is not None:
        check(channel, "gas_used_up", left[0], f"The gas is used up before this channel. {alone}", low=0)
    # Well above the threshold, on which an inert gas may sit.
    was_gone = accumulate((Expr_if(own >= 0, 0, 1) for own in left), lambda *pair: MaxExpression(pair))
    is_back = [gone * Expr_if(own >= _RETURNED, 1, 0) for gone, own in zip(was_gone, left, strict=True)]
    message = (
        "Gas comes out of the liquid again. It is taken to grow at once, on nuclei that hold a millionth of the feed. "
        "Real bubbles may be slower to form, so how much of it leaves as gas is an estimate."
    )
    check(channel, "gas_returns", is_back, message, high=0)


def _watch_draining(channel: Any) -> None:
    """A friction such as Kreutzer's grows without end as the slugs vanish, so no solve gets as far as their end."""
    first, *_, last = channel.points.values()
    message = (
        "Taylor flow ends about {place:.3g} mm along the channel of {length:.4g} mm: at this slip the slugs are "
        "draining into the film and the friction runs away, so the bubbles touch and merge. Over a stagnant film they "
        "do not drain: use the slip stagnant_film, or feed longer slugs."
    )
    details = {"place": [1000 * channel.acting_length], "length": [1000 * channel.length]}
    left = last.cell.slug_length / first.cell.slug_length
    check(channel, "taylor_flow_ends", left, message, low=_DRAINED, role="cause", details=details)


def _at_crossings(profile: list[Any], lengths: list[Any]) -> list[Any]:
    """Between each two points, the profile's value where a straight line through their lengths reaches zero."""
    steps = zip(pairwise(profile), pairwise(lengths), strict=True)
    return [start + (end - start) * before / (before - after) for (start, end), (before, after) in steps]


def _watch_regime(channel: Any, points: list[Any]) -> None:
    liquid, diameter = points[0].liquid, channel.diameter
    if is_rectangular(channel):
        longest = points[0].nose_to_tail + (1 - points[0].if_gas(1)) * (channel.width + channel.depth)
        message = "This may not be Taylor flow: a bubble is {value:.2g} times as long as the channel's longer side."
        check(channel, "flow_regime", longest / widest(channel), message, low=1)
    if not liquid.has("surface_tension"):
        return
    tension, doubt = liquid.need("surface_tension"), "This may not be Taylor flow"
    weber = points[0].weber["liquid"]
    message = f"{doubt}: the liquid's Weber number is {{value:.3g}}, and above {{high:g}} it can break the bubbles up."
    check(channel, "flow_regime", weber, message, high=taylor.LIQUID_WEBER)
    limit = taylor.gas_weber_limit(weber)
    excess = [at.weber["gas"] / limit for at in points]
    message = f"{doubt}: the gas's Weber number is {{value:.3g}} times that at which it starts to pierce the slugs."
    check(channel, "flow_regime", excess, message, high=1)
    message = (
        f"{doubt}: the Eötvös number is {{value:.3g}}, and above {{high:g}} buoyancy shapes and moves the bubbles."
    )
    check(
        channel,
        "flow_regime",
        liquid.need("density") * G * diameter**2 / tension,
        message,
        high=taylor.CAPILLARY_EOTVOS,
    )
    message = (
        "A bubble and its slug are {value:.3g} times as long as the channel. The model averages over many of them."
    )
    check(channel, "flow_regime", [at.if_gas(at.cell_length / channel.length) for at in points], message, high=1)


def _watch_friction(channel: Any, points: list[Any]) -> None:
    if not is_none(channel.config.friction):
        message = "The friction comes out as {value:.3g} Pa/m. Its closure is far outside its range: choose another."
        check(channel, "friction", [at.cell.friction for at in points], message, low=0, role="refusal")
