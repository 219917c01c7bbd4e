"""Any rig: feeds and named units, joined by streams."""

from mureactor.flowsheets.process.flowsheet import FLOWSHEET

__all__ = ["FLOWSHEET"]
