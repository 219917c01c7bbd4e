"""A T-junction at the inlet of a rectangular channel, which settles how often bubbles form."""

from typing import Any

from pyomo.environ import Constraint, Var, units

from mureactor.correlations import junctions
from mureactor.correlations.closure import range_text
from mureactor.errors import InputError
from mureactor.solver.annotations import check, cite, hint
from mureactor.unit_models.base import add_variables
from mureactor.unit_models.cross_section import is_rectangular

# From sharp corners to those of the source's chips.
_ROUNDNESS = (0.0, 0.1)
_ADVICE = "Measure a length and give that, or fit a formula for it."


def add_t_junction(unit: Any, gas_velocity: Any) -> None:
    """Add `junction_width`, and `corner_roundness`, which is fixed at 0. The gas's velocity is superficial."""
    if not is_rectangular(unit):
        raise InputError(f'{unit.name}: the model of a T-junction needs shape="rectangular".')
    cite(unit, junctions.VAN_STEIJN)
    add_variables(unit, {"junction_width": ("m", 1e-3)})
    unit.corner_roundness = Var(initialize=0.0, bounds=(0, None), units=units.m)
    unit.corner_roundness.fix()
    depth, side, roundness = (size / unit.width for size in (unit.depth, unit.junction_width, unit.corner_roundness))
    ratio = gas_velocity / unit.points[0].liquid_velocity
    # The bubble's volume over the channel's cross-section.
    gas_length = unit.width * junctions.van_steijn(depth, side, roundness, ratio)
    unit.junction_law = Constraint(expr=unit.frequency * gas_length == gas_velocity)
    hint(unit.frequency, guess=gas_velocity / gas_length)
    neck = junctions.pinch_width(depth, roundness)
    message = f"The T-junction's side channel is narrower than the neck at which a bubble snaps off. {_ADVICE}"
    check(unit, "junction", side - neck, message, low=0, role="refusal")
    _watch_ranges(unit, depth, side, ratio)


def _watch_ranges(unit: Any, depth: Any, side: Any, ratio: Any) -> None:
    ranges = {
        "depth/width": (depth, junctions.DEPTHS),
        "junction_width/width": (side, junctions.SIDE_WIDTHS),
        "gas/liquid": (ratio, junctions.FLOW_RATIOS),
        "corner_roundness/width": (unit.corner_roundness / unit.width, _ROUNDNESS),
    }
    for name, (group, (low, high)) in ranges.items():
        message = f"The T-junction's model is used at {name} = {{value:.3g}}, outside its range, "
        check(unit, "out_of_range", group, f"{message}{range_text(low, high)}. {_ADVICE}", low=low, high=high)
    inlet = unit.points[0]
    if inlet.liquid.has("surface_tension"):
        message = (
            "The liquid's capillary number at the T-junction is {value:.3g}. Above {high:g} the squeezing regime ends: "
            f"shear tears the bubbles off sooner, so they are shorter than predicted. {_ADVICE}"
        )
        capillary = inlet.viscosity * inlet.liquid_velocity / inlet.liquid.need("surface_tension")
        check(unit, "out_of_range", capillary, message, high=junctions.SQUEEZING_CAPILLARY)
