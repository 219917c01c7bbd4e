"""What the units in a user's own Pyomo model say of a solve: their checks, their limits and their profiles."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import casadi as ca
import numpy as np
from pyomo.environ import ConcreteModel, Var

from mureactor.errors import InputError
from mureactor.solver.annotations import annotations, enclosing
from mureactor.solver.axis import Axis
from mureactor.solver.checks import SLACK, Broken, CheckTable
from mureactor.solver.failure import find_failure
from mureactor.solver.mesh import ROUGHNESS, roughness
from mureactor.solver.newton import Attempt
from mureactor.solver.presolve import own_bounds
from mureactor.solver.system import Array, System

# Property packages keep logarithms finite with lower bounds up to this, and Pyomo lets a fixed zero pass them.
NEARLY_ZERO = 1e-8
# What is worked out from fixed values may miss a bound by this much.
ROUND_OFF = 1e-15
MOST_NAMED = 3


def scaling_factors(model: Any) -> Any:
    """What `core.scale_model` has multiplied the variables by; None if it has not been applied."""
    found = (vars(block).get("component_scaling_factor_map") for block in enclosing(model))
    return next((factors for factors in found if factors is not None), None)


class UnitChecks:
    """For the active blocks of `model`, whose equations are `system`. The profiles of `axes` are checked too."""

    def __init__(self, model: Any, system: System, axes: Sequence[Axis]) -> None:
        notes, inside = annotations(model), {id(block) for block in model.block_data_objects(active=True)}
        self._system, self._axes, self._factors = system, axes, scaling_factors(model)
        self._homotopies = {id(homotopy) for homotopy in notes.homotopies}
        self._units = [unit for unit in notes.units if id(unit.block) in inside]
        self._inputs = [inputs for inputs in notes.input_checks if id(inputs.block) in inside]
        self._terms: list[Any] = []
        self._table = CheckTable([check for check in notes.checks if id(check.block) in inside], self._add)
        self._series = [self._add([t for values, floor in axis.series for t in (*values, floor)]) for axis in axes]

    def _add(self, terms: Sequence[Any]) -> slice:
        self._terms.extend(terms)
        return slice(len(self._terms) - len(terms), len(self._terms))

    @cached_property
    def _watched(self) -> System:
        # Compiled apart from the equations, so that a variable which only a check has is no unknown of theirs.
        return System(ConcreteModel(), self._terms)

    def _unscaled(self, component: Any, number: float | None) -> float:
        return np.nan if number is None else number / (self._factors.get(component, 1.0) if self._factors else 1.0)

    def _values(self, unknowns: Array, parameters: Array) -> dict[int, float]:
        """Of all that the equations have, by id."""
        system = self._system
        with np.errstate(all="ignore"):
            solved = [(variable, values[0]) for variable, values in system.variable_values(unknowns, parameters)]
        given = [(component, parameters[0, system.column[id(component)]]) for component in system.parameters]
        return {id(component): self._unscaled(component, float(number)) for component, number in (*solved, *given)}

    def _value(self, component: Any, values: dict[int, float]) -> float:
        return values[id(component)] if id(component) in values else self._unscaled(component, component.value)

    def _outputs(self, values: dict[int, float]) -> tuple[Array, Array]:
        """The watched terms as one row, and which of them rest on nothing but what is fixed or solved for."""
        if not self._terms:
            return np.zeros((1, 0)), np.zeros(0, dtype=bool)
        watched = self._watched
        unknowns = np.array([values.get(id(unknown.component), np.nan) for unknown in watched.unknowns])
        parameters = watched.model_parameters()
        for component in watched.parameters:
            parameters[0, watched.column[id(component)]] = self._value(component, values)
        is_known = np.ones(len(self._terms), dtype=bool)
        if unsolved := [n for n, unknown in enumerate(watched.unknowns) if id(unknown.component) not in values]:
            is_known[ca.jacobian_sparsity(watched.output_terms, watched.row[unsolved]).row()] = False
        return np.where(is_known, watched.outputs(unknowns, parameters), np.nan), is_known

    def impossible_input(self, parameters: Array) -> str | None:
        """What is wrong with the fixed values, whatever the solution."""
        if not (self._units or self._inputs):
            return None
        values = self._values(np.full(self._system.size, np.nan), parameters)
        return self._judge_inputs(values)[1] or self._broken_bound(values)

    def _judge_inputs(self, values: dict[int, float]) -> tuple[list[str], str | None]:
        warnings = []
        for _, variables, judge in self._inputs:
            numbers = {name: self._value(v, values) for name, v in variables.items() if v.fixed or id(v) in values}
            free = {name for name, variable in variables.items() if not variable.fixed}
            if any(np.isnan(numbers.get(name, 0.0)) for name in free):
                continue
            try:
                warnings += judge(numbers, free)
            except InputError as error:
                return [], str(error)
        return warnings, None

    def _broken_bound(self, values: dict[int, float]) -> str | None:
        for unit in self._units:
            for variable in unit.block.component_data_objects(Var, active=True):
                if not (variable.fixed or id(variable) in values) or np.isnan(number := self._value(variable, values)):
                    continue
                low, high = (self._unscaled(variable, bound) for bound in own_bounds(variable))
                slack = SLACK * abs(number) + (0.0 if variable.fixed else ROUND_OFF)
                if number + slack < (0.0 if 0 < low <= NEARLY_ZERO else low) or number - slack > high:
                    limit = f"at least {low:.6g}" if number < low else f"at most {high:.6g}"
                    how = "is fixed at" if variable.fixed else "is given"
                    return f"{variable.name} {how} {number:.6g}. It must be {limit}."
        return None

    def judge(self, unknowns: Array, parameters: Array) -> tuple[list[str], str | None]:
        """The warnings that go with a solution, and the reason to refuse it if there is one."""
        if not (self._terms or self._inputs):
            return [], None
        values = self._values(unknowns, parameters)
        warnings, refusal = self._judge_inputs(values)
        outputs, is_known = self._outputs(values)
        broken = list(self._table.broken(outputs))
        refusals = self._merged(own for own in broken if own.check.role == "refusal")
        if refusal or refusals:
            return [], refusal or refusals[0]
        warnings += self._merged(own for own in broken if own.check.role == "warning")
        unchecked = [
            (
                check.block.name,
                f'The check "{check.code}" has no value here, so this solution may not be a possible one.',
            )
            for check, where in zip(self._table.checks, self._table.values, strict=True)
            if check.role == "refusal" and (np.isnan(outputs[0, where]) & is_known[where]).any()
        ]
        return [*warnings, *_named(unchecked), *_named(self._unresolved(outputs[0]))], None

    def _unresolved(self, outputs: Array) -> Iterable[tuple[str, str]]:
        for axis, where in zip(self._axes, self._series, strict=True):
            table = outputs[where].reshape(-1, len(axis.points) + 1)
            if len(table) and (roughness(table[:, :-1], np.abs(table[:, -1])) > 10 * ROUGHNESS).any():
                message = (
                    f"{axis.elements} elements cannot follow its profiles. Build it with more to check the result."
                )
                yield axis.name, message

    def _merged(self, broken: Iterable[Broken]) -> list[str]:
        """The members of an indexed block all get the message of the one that breaks a check most."""
        alike, seen = dict[Any, list[Broken]](), Counter[Any]()
        for own in broken:
            name, kind = own.check.block.name, (own.check.message, own.check.low, own.check.high)
            seen[name, kind] += 1
            alike.setdefault((re.sub(r"\[[^]]*\]", "", name), kind, seen[name, kind]), []).append(own)
        ranked = (sorted(members, key=lambda own: -own.excess) for members in alike.values())
        return _named((own.check.block.name, members[0].message) for members in ranked for own in members)

    def explain(self, attempt: Attempt, parameters: Array) -> str | None:
        """The likely cause of a square solve that failed; None in a model that has none of the units."""
        values = self._values(attempt.unknowns, parameters) | dict.fromkeys(self._homotopies, attempt.homotopy)
        cause = self._cause(attempt, parameters, values)
        return " ".join(filter(None, [cause, *self._judge_inputs(values)[0]])) or None

    def _cause(self, attempt: Attempt, parameters: Array, values: dict[int, float]) -> str | None:
        if attempt.converged:
            broken = self._table.broken(self._outputs(values)[0])
            if causes := self._merged(own for own in broken if own.check.role != "warning"):
                return causes[0]
        if not self._units:
            return None
        failure = find_failure(self._system, attempt, parameters, self._units)
        return failure.message() if failure.unit.block is None else f"{failure.unit.block.name}: {failure.message()}"


def _named(found: Iterable[tuple[str, str]]) -> list[str]:
    """Each message once, after the name of the first block that has it."""
    blocks, messages = dict[str, dict[str, None]](), []
    for name, message in found:
        blocks.setdefault(message, {})[name] = None
    for message, (first, *others) in blocks.items():
        more = f" and {len(others) - MOST_NAMED} more" if len(others) > MOST_NAMED else ""
        messages.append(
            f"{first}: {message}" + (f" Likewise {', '.join(others[:MOST_NAMED])}{more}." if others else "")
        )
    return messages
