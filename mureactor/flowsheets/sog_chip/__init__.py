"""The singlet-oxygen generator of Wilhite et al. (2008): distributors, parallel beds, separator and cooling."""

from mureactor.flowsheets.sog_chip.flowsheet import FLOWSHEET

__all__ = ["FLOWSHEET"]
