"""The options and the results of diffusion along a radius."""

from functools import partial
from typing import Any

from mureactor.engine.builder import Builder
from mureactor.engine.scope import Scope
from mureactor.process.diffusion import MIXING, PORE_DIFFUSION, acting_species
from mureactor.process.model.packages import by_species
from mureactor.process.reactors import ReactorPlan

# At a low order the surface's rate jumps where a reactant runs out, so the mesh is asked for 1 % of the effectiveness.
# The rates themselves are held to 0.1 % through the conversions and the yields.
_FLOOR = 10.0


def options(b: Builder, scope: Scope, plan: ReactorPlan) -> dict[str, Any]:
    if plan.kind == "bed" and scope.option(PORE_DIFFUSION.path):
        diffusivities = by_species(b, acting_species(plan.chemistry, "catalyst"), "pore_diffusivity", "bed")
        return {"pore_diffusivity": diffusivities, "radial_nodes": b.nodes}
    if plan.kind == "channel" and scope.option(MIXING.path) == "laminar":
        return {"mixing": "laminar", "radial_nodes": b.nodes}
    return {}


def has_pores(unit: Any) -> bool:
    return unit.component("pore_balance") is not None


def is_laminar(unit: Any) -> bool:
    return unit.component("streamline_balance") is not None


def report_effectiveness(b: Builder, reactor: Any) -> None:
    size = reactor.size(reactor.chemistry.key or reactor.chemistry.species[0])
    for name in reactor.units[0].points[1].spread_reactions:
        found, outside = (
            reactor.mean(f"{label} {name}", partial(_extent, label, name), size)
            for label in ("extent", "surface_extent")
        )
        b.report(f"effectiveness.{name}", found / outside, floor=_FLOOR * found / outside)


def _extent(label: str, name: str, bed: Any) -> Any:
    return bed.component(label)[name]
