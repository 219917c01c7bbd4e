"""Where the model of any channel stops holding: turbulence, and the limits of plug flow."""

from typing import Any

from pyomo.environ import units

from mureactor.correlations.ducts import LAMINAR_REYNOLDS
from mureactor.solver.annotations import check
from mureactor.unit_models.cross_section import is_rectangular

# Below this Bodenstein number, plug flow overstates a first-order conversion by about a point or more.
PLUG_FLOW_BODENSTEIN = 50
# Of a small molecule in a thin liquid, in m²/s. It decides a warning, and enters no result.
ASSUMED_DIFFUSIVITY = 1e-9
# By finite differences, a rectangle disperses 1.6 to 1.9 times as much as a round tube of its hydraulic diameter.
_RECTANGLES_DISPERSION = 2


def watch_turbulence(channel: Any) -> None:
    numbers = [at.groups["Re_tp"] for at in channel.points.values()]
    message = "The Reynolds number reaches {value:.4g}. Above {high:g} the flow may be turbulent; the model is laminar."
    check(channel, "flow_regime", numbers, message, high=LAMINAR_REYNOLDS)


def watch_plug_flow(channel: Any) -> None:
    """By Taylor and Aris's dispersion in a laminar tube: 1/Bo = a²/(48·D·τ) + D/(u·L).

    At short times, D·τ/a² below about 1, that overstates the spread. The flow is then segregated and further still
    from plug flow, so the test stands, but the number means nothing and the message leaves it out.
    """
    liquid = channel.points[0].liquid
    given = [liquid.need("diffusivity", name) for name in channel.active_solutes if liquid.has("diffusivity", name)]
    assumed = [ASSUMED_DIFFUSIVITY * units.m**2 / units.s] if len(given) < len(channel.active_solutes) else []
    note = f" Where no diffusivity is given, this assumes {ASSUMED_DIFFUSIVITY:g} m²/s.".replace("e-0", "e-")
    message = (
        "With no bubbles the liquid is taken to be in plug flow, which is doubtful here and may overstate a "
        "conversion. Diffusion must even out the cross-section but not the length: D·τ/radius² is {fourier:.3g} and "
        "should be well above 1, and u·L/D is {peclet:.3g} and should be well above {low:g}. "
        'For a round tube, channel.mixing = "laminar" models the spread across it.'
    )
    velocity, length, spread = channel.liquid_velocity, channel.length, 1
    if is_rectangular(channel):
        spread = _RECTANGLES_DISPERSION
        message += " The test is a round tube's, on the hydraulic diameter and with twice the dispersion."
    for diffusivities, ending in ((given, ""), (assumed, note)):
        fourier = [each * length / (velocity * (channel.diameter / 2) ** 2) for each in diffusivities]
        peclet = [velocity * length / each for each in diffusivities]
        if bodenstein := [
            1 / (spread / (48 * across) + 1 / along) for across, along in zip(fourier, peclet, strict=True)
        ]:
            details = {"fourier": fourier, "peclet": peclet}
            check(channel, "plug_flow", bodenstein, message + ending, low=PLUG_FLOW_BODENSTEIN, details=details)
