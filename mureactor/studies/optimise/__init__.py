"""Solve a case's [optimise] table."""

from mureactor.studies.optimise.study import optimise

__all__ = ["optimise"]
