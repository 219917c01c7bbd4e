"""A channel's cross-section: a circle, or a rectangle."""

from math import pi
from typing import Any

from pyomo.core.expr.numeric_expr import MaxExpression
from pyomo.environ import Expression

from mureactor.correlations import ducts
from mureactor.unit_models.base import add_variables

ROUND_POISEUILLE = 32.0


def is_rectangular(block: Any) -> bool:
    return getattr(getattr(block, "config", None), "shape", None) == "rectangular"


def widest(unit: Any) -> Any:
    """What a bubble or a droplet has to span."""
    return MaxExpression([unit.width, unit.depth]) if is_rectangular(unit) else unit.diameter


def add_cross_section(unit: Any) -> None:
    """Add the hydraulic `diameter`, `area`, `perimeter` and `poiseuille`: a laminar gradient over μ·u/diameter².

    A rectangle's sizes are its `width` and `depth`, and a circle's is its `diameter`.
    """
    if not is_rectangular(unit):
        add_variables(unit, {"diameter": ("m", 1e-3)})
        unit.area = Expression(expr=pi / 4 * unit.diameter**2)
        unit.perimeter = Expression(expr=pi * unit.diameter)
        unit.poiseuille = Expression(expr=ROUND_POISEUILLE)
        return
    add_variables(unit, {"width": ("m", 1e-3), "depth": ("m", 1e-3)})
    unit.diameter = Expression(expr=ducts.hydraulic_diameter(unit.width, unit.depth))
    unit.area = Expression(expr=unit.width * unit.depth)
    unit.perimeter = Expression(expr=2 * (unit.width + unit.depth))
    resistance = ducts.rectangular_resistance(1.0, unit.width, unit.depth, 1.0)
    unit.poiseuille = Expression(expr=resistance * unit.area * unit.diameter**2)
