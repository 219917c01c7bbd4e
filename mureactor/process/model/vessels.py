"""A tank's or a batch's options and sizes, from a case's keys."""

from typing import Any

from mureactor.engine.scope import Scope


def options(scope: Scope, kind: str) -> dict[str, Any]:
    return {"film": scope.has(f"{kind}.ksa")}


def loading(scope: Scope, kind: str) -> Any:
    path = f"{kind}.catalyst_loading"
    return scope[path] if scope.has(path) else scope[f"{kind}.catalyst_mass"] / scope[f"{kind}.volume"]


def bind_sizes(scope: Scope, unit: Any) -> None:
    kind = unit.NOUN
    names = ("volume", "time", "kla", "ksa", "wall_area")
    scope.bind_all(unit, kind, *(name for name in names if unit.component(name) is not None))
    if unit.component("catalyst_loading") is not None:
        scope.bind(unit.catalyst_loading, loading(scope, kind))
    if unit.component("wall_area_per_volume") is not None:
        scope.bind(unit.wall_area_per_volume, scope["batch.wall_area"] / scope["batch.volume"])
