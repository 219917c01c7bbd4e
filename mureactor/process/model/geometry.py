"""Tie a bed's or a channel's sizes and closures to the inputs."""

from math import pi
from typing import Any

from mureactor.engine.builder import Builder
from mureactor.engine.scope import Scope
from mureactor.process import channels


def cross_section(scope: Scope, kind: str) -> tuple[Any, Any]:
    """Area and perimeter."""
    if scope.has(path := f"{kind}.diameter"):
        return pi / 4 * scope[path] ** 2, pi * scope[path]
    return scope["bed.width"] * scope["bed.depth"], 2 * (scope["bed.width"] + scope["bed.depth"])


def length(scope: Scope, kind: str) -> Any:
    path = f"{kind}.length"
    return scope[path] if scope.has(path) else scope["channel.volume"] / cross_section(scope, kind)[0]


def void_volume(scope: Scope, kind: str) -> Any:
    return cross_section(scope, kind)[0] * length(scope, kind) * (scope["bed.voidage"] if kind == "bed" else 1)


def _loading(scope: Scope) -> Any:
    if scope.has("bed.catalyst_loading"):
        return scope["bed.catalyst_loading"]
    return scope["bed.catalyst_mass"] / (cross_section(scope, "bed")[0] * scope["bed.length"])


def closure_options(scope: Scope, kind: str) -> dict[str, Any]:
    """The unit's options for those of its closures that the case has."""
    if kind == "channel":
        return {path.removeprefix("channel."): scope.closure(path) for path in channels.CLOSURES if scope.has(path)}
    names = [name for name in ("friction", "dispersion", "kla", "ksa", "sherwood") if scope.has(f"bed.{name}")]
    holdup = None if scope.is_number("bed.liquid_holdup") else scope.closure("bed.liquid_holdup")
    return {"holdup": holdup, **{name: scope.closure(f"bed.{name}") for name in names}}


def bind_sizes(scope: Scope, unit: Any) -> None:
    scope.bind(unit.length, length(scope, unit.NOUN))
    if unit.NOUN == "channel":
        scope.bind_all(unit, "channel", "diameter", "slope")
        # With the two flows, one length sets the frequency.
        for name in ["bubble_length" if scope.has("inlet.bubble_length") else "slug_length"] if unit.has_gas else ():
            scope.bind(unit.component(f"inlet_{name}"), f"inlet.{name}")
        return
    area, perimeter = cross_section(scope, "bed")
    scope.bind(unit.area, area)
    own = [name for name in ("liquid_holdup", "interfacial_area") if unit.component(name) is not None]
    scope.bind_all(unit, "bed", "particle_diameter", "voidage", *own)
    if unit.component("catalyst_loading") is not None:
        scope.bind(unit.catalyst_loading, _loading(scope))
    if unit.component("perimeter") is not None:
        scope.bind(unit.perimeter, perimeter)


def derive_sizes(b: Builder, kind: str) -> None:
    """List among the inputs what a volume or a mass of catalyst comes to."""
    if b.has("channel.volume"):
        b.derive("channel.length", length(b, kind))
    if b.has("bed.catalyst_mass"):
        b.derive("bed.catalyst_loading", _loading(b))
