"""A channel's options, sizes and results of flow, from a case's keys."""

from math import pi
from typing import Any

from pyomo.environ import units

from mureactor.engine.scope import Scope
from mureactor.process import channels


def cross_section(scope: Scope) -> tuple[Any, Any]:
    """Area and perimeter."""
    return pi / 4 * scope["channel.diameter"] ** 2, pi * scope["channel.diameter"]


def diameter(scope: Scope) -> Any:
    """The hydraulic one."""
    return scope["channel.diameter"]


def length(scope: Scope) -> Any:
    return scope["channel.length"] if scope.has("channel.length") else scope["channel.volume"] / cross_section(scope)[0]


def options(scope: Scope) -> dict[str, Any]:
    return {path.removeprefix("channel."): scope.closure(path) for path in channels.CLOSURES if scope.has(path)}


def bind_sizes(scope: Scope, unit: Any) -> None:
    scope.bind(unit.length, length(scope))
    scope.bind_all(unit, "channel", "diameter", "slope")
    if unit.component("inlet_bubble_length") is not None:
        # With the two flows, one length sets the frequency.
        name = "bubble_length" if scope.has("inlet.bubble_length") else "slug_length"
        scope.bind(unit.component(f"inlet_{name}"), f"inlet.{name}")


def bubble_results(scope: Scope) -> dict[str, tuple[Any, Any, Any]]:
    """For each result of Taylor flow in `reactor`: a function of a channel, a typical size, and a floor or None."""
    size = diameter(scope)
    return {
        "frequency": (lambda unit: unit.frequency, 100 / units.s, None),
        "outlet.bubble_length": (lambda unit: unit.points[1].bubble_length, size, 0.01 * size),
        "outlet.slug_length": (lambda unit: unit.points[1].slug_length, size, 0.01 * size),
        "weber.liquid": (lambda unit: unit.points[0].weber["liquid"], 1, None),
        "weber.gas": (lambda unit: unit.points[0].weber["gas"], 1, None),
    }


def bubble_profiles(at: Any) -> dict[str, Any]:
    return {name: getattr(at, name) for name in ("bubble_length", "slug_length", "film_thickness")}
