"""A channel's options, sizes and results of flow, from a case's keys."""

from math import pi
from typing import Any

from pyomo.environ import Expr_if, units

from mureactor.correlations.ducts import hydraulic_diameter
from mureactor.engine.scope import Scope
from mureactor.process import channels
from mureactor.unit_models.bubble_train import mark_gases

# 1, less round-off.
_FILLED = 1 - 1e-9


def _sides(scope: Scope) -> list[Any]:
    """The width and the depth; none for a round channel."""
    return [scope[path] for path in channels.SIDES if scope.has(path)]


def cross_section(scope: Scope) -> tuple[Any, Any]:
    """Area and perimeter."""
    if sides := _sides(scope):
        return sides[0] * sides[1], 2 * sum(sides)
    return pi / 4 * scope["channel.diameter"] ** 2, pi * scope["channel.diameter"]


def diameter(scope: Scope) -> Any:
    """The hydraulic one."""
    return hydraulic_diameter(*sides) if (sides := _sides(scope)) else scope["channel.diameter"]


def length(scope: Scope) -> Any:
    return scope["channel.length"] if scope.has("channel.length") else scope["channel.volume"] / cross_section(scope)[0]


def options(scope: Scope) -> dict[str, Any]:
    closures = {path.removeprefix("channel."): scope.closure(path) for path in channels.CLOSURES if scope.has(path)}
    shape = "rectangular" if _sides(scope) else "round"
    return {**closures, "shape": shape, "t_junction": scope.has(channels.JUNCTION)}


def bind_sizes(scope: Scope, unit: Any) -> None:
    scope.bind(unit.length, length(scope))
    scope.bind_all(unit, "channel", *(("width", "depth") if _sides(scope) else ("diameter",)), "slope")
    if unit.component("inlet_bubble_length") is not None:
        # A solve that gets through to a negative length is refused with a surer cause than one that stalls.
        unit.inlet_bubble_length.setlb(None)
        unit.inlet_slug_length.setlb(None)
        if not scope.has("inlet.pressure"):
            mark_gases(unit)
    if unit.component("junction_width") is not None:
        scope.bind_all(
            unit, "inlet", "junction_width", *(["corner_roundness"] if scope.has(channels.ROUNDNESS) else [])
        )
    elif unit.component("inlet_bubble_length") is not None:
        # With the two flows, one length sets the frequency.
        name = "bubble_length" if scope.has("inlet.bubble_length") else "slug_length"
        scope.bind(unit.component(f"inlet_{name}"), f"inlet.{name}")


def _frequency(unit: Any) -> Any:
    """0 where neither end has bubbles."""
    return unit.frequency * (1 - (1 - unit.points[0].if_gas(1)) * (1 - unit.points[1].if_gas(1)))


def bubble_results(scope: Scope) -> dict[str, tuple[Any, Any, Any]]:
    """For each result of Taylor flow in `reactor`: a function of a channel, a typical size, and a floor or None."""
    size = diameter(scope)
    return {
        "frequency": (_frequency, 100 / units.s, None),
        "inlet.bubble_length": (lambda unit: unit.points[0].bubble_length, size, 0.01 * size),
        "inlet.slug_length": (lambda unit: unit.points[0].slug_length, size, 0.01 * size),
        "outlet.bubble_length": (lambda unit: unit.points[1].bubble_length, size, 0.01 * size),
        "outlet.slug_length": (lambda unit: unit.points[1].slug_length, size, 0.01 * size),
        "inlet.nose_to_tail": (lambda unit: unit.points[0].nose_to_tail, size, size),
        "outlet.nose_to_tail": (lambda unit: unit.points[1].nose_to_tail, size, size),
        "outlet.bubble_velocity": (lambda unit: unit.points[1].bubble_velocity, 1 * units.m / units.s, None),
        "weber.liquid": (lambda unit: unit.points[0].weber["liquid"], 1, None),
        "weber.gas": (lambda unit: unit.points[0].weber["gas"], 1, None),
    }


def bubble_profiles(at: Any) -> dict[str, Any]:
    """Past the end of Taylor flow the film is only that of the last cell, which the closures go on using."""
    profiles = {spec.path: getattr(at, spec.path) for spec in channels.BUBBLE_PROFILES}
    return {**profiles, "film_thickness": at.film_thickness * Expr_if(at.cell.fill >= _FILLED, 1, 0)}
