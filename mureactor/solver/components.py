"""The components of a Pyomo block that the solver does not translate, and so must not pass over."""

from collections.abc import Iterator, Sequence
from typing import Any

import pyomo.environ as pyo
from pyomo.dae import ContinuousSet, Integral
from pyomo.network import Port

# These are translated, or state nothing by themselves.
_ALLOWED = {
    *(pyo.Block, pyo.Var, pyo.Param, pyo.Expression, pyo.Constraint, pyo.Objective, pyo.Suffix),
    *(pyo.Set, pyo.SetOf, pyo.RangeSet, pyo.BuildAction, pyo.BuildCheck, pyo.ExternalFunction, Port),
}
_DISCRETISE = 'Discretise the model first, with TransformationFactory("dae.collocation") or "dae.finite_difference"'
_DISJUNCTIVE = 'Fix the indicator variables and apply TransformationFactory("gdp.fix_disjuncts"), or use a GDP solver'
_LOGICAL = 'Apply TransformationFactory("core.logical_to_linear") and fix the binaries, or use a mixed-integer solver'
_REMEDIES = {
    "Arc": 'Expand the arcs first, with TransformationFactory("network.expand_arcs").apply_to(model)',
    **dict.fromkeys(("ContinuousSet", "DerivativeVar", "Integral"), _DISCRETISE),
    "SOSConstraint": "Write a Piecewise with Expr_if or as a smooth function, or use a mixed-integer solver",
    **dict.fromkeys(("Disjunct", "Disjunction"), _DISJUNCTIVE),
    "Complementarity": 'Apply TransformationFactory("mpec.simple_nonlinear") first',
    **dict.fromkeys(("LogicalConstraint", "BooleanVar"), _LOGICAL),
    "ExternalGreyBoxBlock": "Write its equations as constraints, or use cyipopt",
}
_OTHERWISE = "Transform it into variables and constraints, or deactivate it"


def listed(components: Sequence[Any], most: int = 5) -> str:
    """The names of the first few."""
    names = ", ".join(component.name for component in components[:most])
    return names + (f" and {len(components) - most} more" if len(components) > most else "")


def untranslated(model: Any) -> str | None:
    """What is active in the block and would be ignored, with the remedy. What lies outside it is not looked at."""
    found: dict[str, list[Any]] = {}
    for component in _unknown_components(model):
        found.setdefault(component.ctype.__name__, []).append(component)
    if not found.keys() & {"DerivativeVar", "Integral"}:
        # It is then only an index.
        found.pop("ContinuousSet", None)
    by_remedy: dict[str, list[str]] = {}
    for kind, components in found.items():
        by_remedy.setdefault(_REMEDIES.get(kind, _OTHERWISE), []).append(f"the {kind} {listed(components)}")
    parts = [f"This solver does not take {', or '.join(names)}. {remedy}." for remedy, names in by_remedy.items()]
    return " ".join(parts) or None


def _unknown_components(model: Any) -> Iterator[Any]:
    for block in model.block_data_objects(active=True):
        for ctype in sorted(block.collect_ctypes(descend_into=False) - _ALLOWED, key=lambda kind: kind.__name__):
            yield from filter(_states_something, block.component_objects(ctype, active=True, descend_into=False))


def _states_something(component: Any) -> bool:
    if component.ctype is ContinuousSet:
        return "scheme" not in component.get_discretization_info()
    if component.ctype is Integral:
        return "scheme" not in component.get_continuousset().get_discretization_info()
    if component.ctype is pyo.BooleanVar:
        return any(not member.fixed and member.get_associated_binary() is None for member in component.values())
    members = component.values() if component.is_indexed() else [component]
    return any(getattr(member, "active", True) for member in members)
