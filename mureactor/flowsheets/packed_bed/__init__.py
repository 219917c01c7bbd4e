"""A solute taken up by the particles of a micropacked bed, as copper takes up dichromate (Cao et al. 2021)."""

from mureactor.flowsheets.packed_bed.flowsheet import FLOWSHEET

__all__ = ["FLOWSHEET"]
