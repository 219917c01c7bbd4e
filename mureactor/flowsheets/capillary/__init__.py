"""Gas-liquid or liquid-solid transfer in uniform Taylor flow."""

from mureactor.flowsheets.capillary.flowsheet import FLOWSHEET

__all__ = ["FLOWSHEET"]
