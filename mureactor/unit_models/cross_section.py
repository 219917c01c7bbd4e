"""A channel's cross-section."""

from math import pi
from typing import Any

from pyomo.environ import Expression

from mureactor.unit_models.base import add_variables


def add_cross_section(unit: Any) -> None:
    """Add the hydraulic `diameter`, `area`, `perimeter` and `poiseuille`: a laminar gradient over μ·u/diameter²."""
    add_variables(unit, {"diameter": ("m", 1e-3)})
    unit.area = Expression(expr=pi / 4 * unit.diameter**2)
    unit.perimeter = Expression(expr=pi * unit.diameter)
    unit.poiseuille = Expression(expr=32.0)
