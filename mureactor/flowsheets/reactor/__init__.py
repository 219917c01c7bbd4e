"""A user's own chemistry, in a packed bed or a channel: one, or many in parallel."""

from mureactor.flowsheets.reactor.flowsheet import FLOWSHEET

__all__ = ["FLOWSHEET"]
