"""What a flowsheet offers to the studies that need more than inputs and results.

Each offer is an attribute of `FlowsheetSchema`, which a study gets through a method such as `hydraulics_of(case)`.
As in a schema, a `*` in `Hydraulics.flows` or `Cooling.prefix` stands for a name of the user's.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from mureactor.cases.reading import Reading
from mureactor.inputs.formulas import Formula

# Rising times in seconds, and a signal at each.
Signal = tuple[np.ndarray, np.ndarray]


@dataclass(frozen=True)
class Hydraulics:
    """A pressure drop that `stability` can trace against a flow. A name that is left empty is one that it lacks."""

    flows: tuple[str, ...]
    """The inputs that can be traced, in m^3/s, mol/s or m/s."""
    drop: str = "pressure_drop"
    """The result to trace."""
    channels: str = ""
    """The input that counts parallel channels. Name it only if they share all of each flow, and `drop` is theirs."""
    is_one_feed: bool = False
    """Whether the traced flow is all that is fed to those channels."""
    velocity: str = ""
    """The one of the `flows` that carries all phases together."""
    diameter: str = ""
    """The input that turns a velocity into one channel's flow."""
    feed_forms: tuple[tuple[str, ...], ...] = ()
    """Sets of inputs that each state the same feed. A case that gives one set has the others among its results."""
    distributor: str = ""
    """The table of what stands in front of parallel channels."""
    restrictors: str = ""
    """The result that is the distributor's resistance to the `velocity`, in Pa*s/m^3."""
    depletion: str = ""
    """The flag that lets a reagent be used up."""


@dataclass(frozen=True)
class Cooling:
    """Where a case may have a coolant, with the keys of `process.coolant`, for `cool-down`."""

    prefix: str = ""
    """What stands before `cooling.flow`: nothing, or such as "units.*.". A key that is not there is the case's own."""
    mass: str | None = None
    """The mass that is cooled, as a case file would write it, if a source gives it."""
    has_room: bool = False
    """Whether it has `cooling.ambient_temperature` and `cooling.ambient_conductance`: a heat leak from the room."""


@dataclass(frozen=True)
class Tracer:
    """A response against time, which `fit` can match to a detector's log.

    The flowsheet has the inputs `time`, and `inlet`, `delay`, `gain` and `baseline` under `tracer`.
    """

    curve: Callable[[Any, np.ndarray, Signal | None], np.ndarray]
    """A `Solution`'s response at some times, to the case's own inlet or to another."""
    measured_inlet: Callable[[Reading], Signal]
    """What goes in, where `tracer.inlet` is "measured"."""
    unrelated_warnings: tuple[str, ...] = ()
    """The codes of the warnings that do not touch the response."""


@dataclass(frozen=True)
class Regression:
    """Results that are plain formulas, which `fit` evaluates over whole columns. The functions take a case's values."""

    formulas: Callable[[Mapping[str, Any]], dict[str, Formula]]
    """By the name of their result, which is also their key under `table`."""
    variables: Callable[[Mapping[str, Any]], list[str]]
    """The names in them that a column may supply."""
    table: str = "formula"


@dataclass(frozen=True)
class Stream:
    """Its results are under `streams.NAME`. One that leaves has no `target`."""

    name: str
    source: str
    target: str
    phases: tuple[str, ...]
    is_pumped: bool


@dataclass(frozen=True)
class Diagram:
    """A case's own units and streams, for a report to list and to draw."""

    units: Mapping[str, str]
    """What each one is, by its name, in the order of the flow. Any other source of a stream is a feed."""
    streams: tuple[Stream, ...]
