"""Tie a reactor's sizes and closures to the inputs."""

from math import pi
from typing import Any

from mureactor.engine.builder import Builder
from mureactor.engine.scope import Scope
from mureactor.process.chemistry.places import VESSELS
from mureactor.process.droplets import DROPLET_LENGTHS
from mureactor.process.model import channels, vessels


def cross_section(scope: Scope, kind: str) -> tuple[Any, Any]:
    """Area and perimeter."""
    if kind == "channel":
        return channels.cross_section(scope)
    if scope.has(path := "bed.diameter"):
        return pi / 4 * scope[path] ** 2, pi * scope[path]
    return scope["bed.width"] * scope["bed.depth"], 2 * (scope["bed.width"] + scope["bed.depth"])


def length(scope: Scope, kind: str) -> Any:
    return channels.length(scope) if kind == "channel" else scope["bed.length"]


def void_volume(scope: Scope, kind: str) -> Any:
    if kind == "tank":
        return scope["tank.volume"]
    return cross_section(scope, kind)[0] * length(scope, kind) * (scope["bed.voidage"] if kind == "bed" else 1)


def _loading(scope: Scope) -> Any:
    if scope.has("bed.catalyst_loading"):
        return scope["bed.catalyst_loading"]
    return scope["bed.catalyst_mass"] / (cross_section(scope, "bed")[0] * scope["bed.length"])


def closure_options(scope: Scope, kind: str) -> dict[str, Any]:
    """The unit's options for those of its closures that the case has."""
    if kind in VESSELS:
        return vessels.options(scope, kind)
    if kind == "channel":
        return channels.options(scope)
    names = [name for name in ("friction", "dispersion", "kla", "ksa", "sherwood") if scope.has(f"bed.{name}")]
    holdup = None if scope.is_number("bed.liquid_holdup") else scope.closure("bed.liquid_holdup")
    return {"holdup": holdup, **{name: scope.closure(f"bed.{name}") for name in names}}


def bind_sizes(scope: Scope, unit: Any) -> None:
    if unit.NOUN in VESSELS:
        vessels.bind_sizes(scope, unit)
        return
    if unit.NOUN == "channel":
        channels.bind_sizes(scope, unit)
        if unit.has_droplets:
            # With the two flows, one length sets the frequency.
            path = next(path for path in (*DROPLET_LENGTHS, "inlet.slug_length") if scope.has(path))
            scope.bind(unit.inlet_droplet_length if path in DROPLET_LENGTHS else unit.inlet_slug_length, path)
        return
    scope.bind(unit.length, "bed.length")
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
    if kind in VESSELS and b.has(f"{kind}.catalyst_mass") and b.has(f"{kind}.volume"):
        b.derive(f"{kind}.catalyst_loading", vessels.loading(b, kind))
