"""A gas absorbed from Taylor bubbles that shrink on their way, in one channel or many (Munera Parra et al. 2014)."""

from mureactor.flowsheets.taylor_channel.flowsheet import FLOWSHEET

__all__ = ["FLOWSHEET"]
