"""Estimate inputs from a table of runs, with their uncertainty."""

from mureactor.studies.fit.study import fit

__all__ = ["fit"]
