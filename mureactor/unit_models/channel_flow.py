"""The part of a channel that depends on what flows in it."""

from collections.abc import Mapping
from typing import Any

from mureactor.correlations.closure import Closure
from mureactor.unit_models import channel_checks
from mureactor.unit_models.channel_point import LiquidPoint


class ChannelFlow:
    """A liquid in plug flow, and the base of the other kinds. The channel calls its methods in their order here.

    `POINT` gives the conditions at a place. `WALL_TRANSFER` is the correlation that a reaction on the wall gets.
    """

    POINT: Any = LiquidPoint
    WALL_TRANSFER: str | None = "graetz"
    CLOSURES: Mapping[str, Closure] = {}

    def __init__(self, unit: Any) -> None:
        self.unit = unit

    def states(self) -> dict[str, Any]:
        """Those that the axis needs besides the usual ones."""
        return {}

    def add_variables(self) -> None:
        """Those that the points need."""

    def add_balances(self) -> None:
        self.unit.add_species_balances()

    def watch(self) -> None:
        channel_checks.watch_plug_flow(self.unit)
