"""Formulas with no reactor behind them, to be fitted straight to the columns of a table."""

from mureactor.flowsheets.formula.flowsheet import FLOWSHEET
from mureactor.flowsheets.formula.names import formulas_of, variables_of

__all__ = ["FLOWSHEET", "formulas_of", "variables_of"]
