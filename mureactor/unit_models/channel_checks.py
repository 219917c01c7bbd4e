"""Where a channel's model stops holding: the end of Taylor flow, and the limits of its regime."""

from itertools import pairwise
from typing import Any

from pyomo.environ import units

from mureactor.correlations import taylor
from mureactor.correlations.ducts import LAMINAR_REYNOLDS
from mureactor.solver.annotations import check
from mureactor.unit_models.channel_point import G
from mureactor.unit_models.closures import is_none
from mureactor.unit_models.film import watch_film

# Below this Bodenstein number, plug flow overstates a first-order conversion by about a point or more.
PLUG_FLOW_BODENSTEIN = 50
# Of a small molecule in a thin liquid, in m²/s. It decides a warning, and enters no result.
ASSUMED_DIFFUSIVITY = 1e-9
# A solve that stalls with the slugs below this share of their first length stalled because of them.
_DRAINED = 0.25
# What it means that a length is negative at the inlet, and further on.
_ENDINGS = {
    "bubble_length": (
        "the bubbles are too small to fill the channel. Give a longer slug, or more gas",
        "the bubbles have shrunk to spheres as wide as the channel, and beyond that they are too small to fill it. "
        "Shorten the channel, raise the velocity, or feed longer bubbles or more inert gas",
    ),
    "slug_length": (
        "the bubbles touch, with no slug between them. Give a longer bubble, or more liquid",
        "the film has thinned, which shortens the slugs, until the bubbles touch and merge. Feed longer slugs",
    ),
}
# Over a stagnant film a slug keeps its liquid. With any other slip it may not.
_DRAINING = (
    "at this slip the slugs have drained into the film, so the bubbles touch and merge. The pressure there is "
    "{pressure:.3g} % of the inlet's. Over a stagnant film they do not drain: use the slip stagnant_film, or feed "
    "longer slugs"
)


def watch_turbulence(channel: Any) -> None:
    numbers = [at.groups["Re_tp"] for at in channel.points.values()]
    message = "The Reynolds number reaches {value:.4g}. Above {high:g} the flow may be turbulent; the model is laminar."
    check(channel, "flow_regime", numbers, message, high=LAMINAR_REYNOLDS)


def watch_bubbles(channel: Any) -> None:
    points = list(channel.points.values())
    if not is_none(channel.config.film):
        watch_film(channel, list(channel.film.values()), channel.film_limit)
    _watch_lengths(channel, points)
    if not channel.film_is_stagnant:
        _watch_draining(channel)
    _watch_regime(channel, points)
    _watch_friction(channel, points)


def _watch_lengths(channel: Any, points: list[Any]) -> None:
    profiles = {
        "place": [1000 * channel.acting_length * channel.mesh.position(at.z) for at in points],
        "pressure": [100 * at.pressure / points[0].pressure for at in points],
    }
    for name, (at_inlet, further_on) in _ENDINGS.items():
        if name == "slug_length" and not channel.film_is_stagnant:
            further_on = _DRAINING
        shares = [getattr(at, name) / channel.diameter for at in points]
        message = f"There is no Taylor flow at the inlet: {at_inlet}."
        check(channel, "taylor_flow_ends", shares[0], message, low=0, role="refusal")
        details = {label: _at_crossings(profile, shares) for label, profile in profiles.items()}
        message = f"Taylor flow ends about {{place:.4g}} mm along the channel of {{length:.4g}} mm: {further_on}."
        details["length"] = [1000 * channel.length]
        check(channel, "taylor_flow_ends", shares[1:], message, low=0, role="refusal", details=details, first=True)


def _watch_draining(channel: Any) -> None:
    """A friction such as Kreutzer's grows without end as the slugs vanish, so no solve gets as far as their end."""
    first, *_, last = channel.points.values()
    message = (
        "Taylor flow ends about {place:.3g} mm along the channel of {length:.4g} mm: at this slip the slugs are "
        "draining into the film and the friction runs away, so the bubbles touch and merge. Over a stagnant film they "
        "do not drain: use the slip stagnant_film, or feed longer slugs."
    )
    details = {"place": [1000 * channel.acting_length], "length": [1000 * channel.length]}
    left = last.slug_length / first.slug_length
    check(channel, "taylor_flow_ends", left, message, low=_DRAINED, role="cause", details=details)


def _at_crossings(profile: list[Any], lengths: list[Any]) -> list[Any]:
    """Between each two points, the profile's value where a straight line through their lengths reaches zero."""
    steps = zip(pairwise(profile), pairwise(lengths), strict=True)
    return [start + (end - start) * before / (before - after) for (start, end), (before, after) in steps]


def _watch_regime(channel: Any, points: list[Any]) -> None:
    liquid, diameter = channel.config.liquid_properties, channel.diameter
    if liquid.component("surface_tension") is None:
        return
    tension, doubt = liquid.surface_tension, "This may not be Taylor flow"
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
    check(channel, "flow_regime", liquid.density * G * diameter**2 / tension, message, high=taylor.CAPILLARY_EOTVOS)
    message = (
        "A bubble and its slug are {value:.3g} times as long as the channel. The model averages over many of them."
    )
    check(channel, "flow_regime", [at.cell_length / channel.length for at in points], message, high=1)


def _watch_friction(channel: Any, points: list[Any]) -> None:
    if not is_none(channel.config.friction):
        message = "The friction comes out as {value:.3g} Pa/m. Its closure is far outside its range: choose another."
        check(channel, "friction", [at.friction for at in points], message, low=0, role="refusal")


def watch_plug_flow(channel: Any) -> None:
    """By Taylor and Aris's dispersion in a laminar tube: 1/Bo = a²/(48·D·τ) + D/(u·L).

    At short times, D·τ/a² below about 1, that overstates the spread. The flow is then segregated and further still
    from plug flow, so the test stands, but the number means nothing and the message leaves it out.
    """
    known = channel.config.liquid_properties.component("diffusivity")
    given = [known[name] for name in channel.active_solutes if known is not None and name in known]
    assumed = [ASSUMED_DIFFUSIVITY * units.m**2 / units.s] if len(given) < len(channel.active_solutes) else []
    note = f" Where no diffusivity is given, this assumes {ASSUMED_DIFFUSIVITY:g} m²/s.".replace("e-0", "e-")
    message = (
        "With no bubbles the liquid is taken to be in plug flow, which is doubtful here and may overstate a "
        "conversion. Diffusion must even out the cross-section but not the length: D·τ/radius² is {fourier:.3g} and "
        "should be well above 1, and u·L/D is {peclet:.3g} and should be well above {low:g}."
    )
    velocity, length = channel.liquid_velocity, channel.length
    for diffusivities, ending in ((given, ""), (assumed, note)):
        fourier = [each * length / (velocity * (channel.diameter / 2) ** 2) for each in diffusivities]
        peclet = [velocity * length / each for each in diffusivities]
        if bodenstein := [1 / (1 / (48 * across) + 1 / along) for across, along in zip(fourier, peclet, strict=True)]:
            details = {"fourier": fourier, "peclet": peclet}
            check(channel, "plug_flow", bodenstein, message + ending, low=PLUG_FLOW_BODENSTEIN, details=details)
