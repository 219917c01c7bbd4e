"""One Taylor cell with a catalytic wall, by resistances or by finite elements."""

from mureactor.flowsheets.unit_cell.flowsheet import FLOWSHEET

__all__ = ["FLOWSHEET"]
