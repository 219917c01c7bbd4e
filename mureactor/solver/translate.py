"""Read a Pyomo block into an expression graph, with fixed variables and mutable parameters as its parameters."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from pyomo.common.numeric_types import native_numeric_types, native_types
from pyomo.core import expr as nodes
from pyomo.core.base.units_container import _PyomoUnit
from pyomo.core.expr.numeric_expr import MaxExpression, MinExpression
from pyomo.environ import Constraint, value

from mureactor.solver.annotations import annotations
from mureactor.solver.graph import Graph
from mureactor.solver.presolve import Presolve

# A variable with no stated size is measured against itself, down to this share of its starting value.
UNSCALED_FLOOR = 1e-6
# Recursion is the faster way to read an expression, and is used down to this level.
DEEPEST_RECURSION = 100


@dataclass
class Unknown:
    component: Any
    node: int
    bounds: tuple[float, float]
    scale: int | None = None
    has_stated_scale: bool = False
    guess: int | None = None
    assigned: int | None = None
    cause: str | None = None
    species: int = -1
    nothing: float = 0.0
    members: list[Any] = field(default_factory=list)


class Translation:
    """The equations of `block` and the `outputs` as nodes of one graph.

    With `template`, each repeated block has one member that stands for any number of them. A total then becomes an
    unknown, whose equation is averaged over the members when they are evaluated.
    """

    def __init__(self, block: Any, outputs: Sequence[Any], template: bool, eliminate: bool) -> None:
        self.graph = graph = Graph()
        notes = annotations(block)
        self._repeated = {id(repeated) for repeated in notes.repeated} if template else set()
        self._totals = {id(total) for total in notes.totals} if template else set()
        self._local_blocks: dict[int, bool] = {}
        self._closed, self._depth, self._is_presolved = False, 0, eliminate
        self.homotopy, self.members = graph.symbol(False), graph.symbol(False)
        # Nodes are remembered by id(), so every expression that was read must stay alive.
        self._alive = [outputs]
        self._nodes = {id(homotopy): self.homotopy for homotopy in notes.homotopies}
        self.has_homotopy = bool(notes.homotopies)
        self.parameters: list[tuple[Any, int]] = []
        self.unknowns: list[Unknown] = []
        self.equations: list[tuple[Any, int]] = []

        self.presolve = Presolve(block.component_data_objects(Constraint, active=True), self._is_local, eliminate)
        for left, right, constraint in self.presolve.equations:
            self.equations.append((constraint, graph.subtract(self.node(left), self.node(right))))
        self.inequalities = [(limit, self.node(limit.body)) for limit in self.presolve.inequalities]
        self.outputs = [self.node(output) for output in outputs]
        self.eliminated = [(variable, self.node(variable)) for variable in self.presolve.eliminated]
        if eliminate and not template and len(self.equations) > len(self.unknowns):
            self._set_constant_equations_aside()
        self._closed = True
        self._read_hints(notes.hints)
        self._read_amounts(notes.amounts)
        self._alive.clear()

    def _set_constant_equations_aside(self) -> None:
        """An equation of fixed variables determines nothing. It is only to be checked, as an inequality is."""
        equations, self.equations = self.equations, []
        for constraint, node in equations:
            if self.presolve.first_unknown(constraint.expr) is None:
                self.inequalities.append((constraint, self.node(constraint.body)))
            else:
                self.equations.append((constraint, node))

    def _is_local(self, component: Any) -> bool:
        block = component.parent_block()
        if block is None or not self._repeated:
            return False
        if id(block) not in self._local_blocks:
            self._local_blocks[id(block)] = id(block.parent_component()) in self._repeated or self._is_local(block)
        return self._local_blocks[id(block)]

    def node(self, expression: Any) -> int:
        if expression.__class__ in native_numeric_types:
            return self.graph.constant(expression)
        node = self._nodes.get(id(expression))
        if node is None:
            reader = _READERS.get(expression.__class__) or _find_reader(expression)
            self._depth += 1
            if self._depth == DEEPEST_RECURSION:
                self._read_from_the_leaves(expression)
            node = self._nodes[id(expression)] = reader(self, expression)
            self._depth -= 1
            self._alive.append(expression)
        return node

    def _read_from_the_leaves(self, expression: Any) -> None:
        """Read all that is below an expression, each part after its own parts, so that no call goes deep."""
        stack = [(expression, iter(self._parts(expression)))]
        while stack:
            for part in stack[-1][1]:
                if part.__class__ not in native_types and id(part) not in self._nodes:
                    stack.append((part, iter(self._parts(part))))
                    break
            else:
                finished = stack.pop()[0]
                if stack:
                    self.node(finished)

    def _parts(self, expression: Any) -> Sequence[Any]:
        if id(expression) in self.presolve.definitions:
            return [self.presolve.definitions[id(expression)]]
        return expression.args if expression.is_expression_type() else ()

    def _parameter(self, component: Any) -> int:
        self.parameters.append((component, self.graph.symbol(self._is_local(component))))
        return self.parameters[-1][1]

    def _variable(self, variable: Any) -> int:
        if variable.fixed:
            return self._parameter(variable)
        if id(variable) in self.presolve.definitions:
            return self.node(self.presolve.definitions[id(variable)])
        if self._closed:
            return self.graph.constant(variable.value or 0.0)
        if self._is_presolved and not variable.is_continuous():
            raise ValueError(f"{variable.name} is a free whole number; this solver takes continuous variables only")
        node = self.graph.symbol(self._is_local(variable))
        self.unknowns.append(Unknown(variable, node, self.presolve.bounds(variable), members=[variable]))
        return node

    def _named(self, expression: Any) -> int:
        body = self.node(expression.expr)
        if id(expression) not in self._totals:
            return body
        graph = self.graph
        total, estimate = graph.symbol(False), graph.multiply(self.members, body)
        if self._closed:
            return estimate
        self.unknowns.append(
            Unknown(expression, total, (-float("inf"), float("inf")), guess=estimate, assigned=estimate)
        )
        self.equations.append((expression, graph.subtract(total, estimate)))
        return total

    def is_total(self, component: Any) -> bool:
        return id(component) in self._totals

    def _read_hints(self, hints: Sequence[Any]) -> None:
        by_node = {unknown.node: unknown for unknown in self.unknowns}
        for variable, node in self.eliminated:
            if node in by_node:
                by_node[node].members.append(variable)
        for left, right, _ in self.presolve.equations:
            if not self.is_total(left) and (unknown := by_node.get(self._nodes.get(id(left), -1))):
                unknown.guess = unknown.assigned = self.node(right)
        for hint in hints:
            targets = [found for v in hint.variables if (found := by_node.get(self._nodes.get(id(v), -1)))]
            for unknown in targets:
                if hint.scale is not None:
                    unknown.scale, unknown.has_stated_scale = self.node(hint.scale), True
                if hint.guess is not None and self.node(hint.guess) != unknown.node:
                    unknown.guess = self.node(hint.guess)
                unknown.cause = hint.cause or unknown.cause
        for unknown in self.unknowns:
            if unknown.scale is None and not self.is_total(unknown.component):
                unknown.scale = self.graph.constant(UNSCALED_FLOOR * abs(unknown.component.value or 1.0))

    def _read_amounts(self, amounts: Sequence[tuple[list[Any], float]]) -> None:
        by_node = {unknown.node: unknown for unknown in self.unknowns}
        for species, (variables, nothing) in enumerate(amounts):
            for unknown in filter(None, (by_node.get(self._nodes.get(id(v), -1)) for v in variables)):
                unknown.species, unknown.nothing = species, nothing


def _operation(name: str) -> Any:
    return lambda self, expression: self.graph.apply(name, *map(self.node, expression.args))


def _folded(name: str) -> Any:
    return lambda self, expression: self.graph.fold(name, [self.node(term) for term in expression.args])


def _product(self: Translation, expression: Any) -> int:
    left, right = expression.args
    return self.graph.multiply(self.node(left), self.node(right))


def _quotient(self: Translation, expression: Any) -> int:
    top, bottom = map(self.node, expression.args)
    return top if bottom == self.graph.one else self.graph.apply("div", top, bottom)


def _power(self: Translation, expression: Any) -> int:
    base, exponent = map(self.node, expression.args)
    return base if self.graph.one in (base, exponent) else self.graph.apply("pow", base, exponent)


def _function(self: Translation, expression: Any) -> int:
    name = expression.getname()
    return self.graph.apply("fabs" if name == "abs" else name, self.node(expression.args[0]))


def _inequality(self: Translation, expression: Any) -> int:
    return self.graph.apply("lt" if expression.strict else "le", *map(self.node, expression.args))


def _ranged(self: Translation, expression: Any) -> int:
    low, body, high = map(self.node, expression.args)
    above, below = ("lt" if strict else "le" for strict in expression.strict)
    return self.graph.multiply(self.graph.apply(above, low, body), self.graph.apply(below, body, high))


_BY_BASE_CLASS = (
    (bool, lambda self, truth: self.graph.constant(float(truth))),
    (_PyomoUnit, lambda self, unit: self.graph.one),
    (nodes.SumExpression, _folded("add")),
    (nodes.ProductExpression, _product),
    (nodes.DivisionExpression, _quotient),
    (nodes.PowExpression, _power),
    (nodes.NegationExpression, _operation("neg")),
    (nodes.UnaryFunctionExpression, _function),
    (nodes.Expr_ifExpression, _operation("if")),
    (nodes.InequalityExpression, _inequality),
    (nodes.RangedExpression, _ranged),
    (nodes.EqualityExpression, _operation("eq")),
    (nodes.NotEqualExpression, _operation("ne")),
    (MaxExpression, _folded("max")),
    (MinExpression, _folded("min")),
)
_READERS: dict[type, Any] = {}


def _find_reader(expression: Any) -> Any:
    reader = next((reader for base, reader in _BY_BASE_CLASS if isinstance(expression, base)), None)
    if reader is None:
        if expression.is_named_expression_type():
            reader = Translation._named
        elif expression.is_expression_type():
            raise ValueError(f"this solver cannot differentiate {expression.getname()} ({type(expression).__name__})")
        elif expression.is_variable_type():
            reader = Translation._variable
        else:
            reader = _number
    _READERS[type(expression)] = reader
    return reader


def _number(self: Translation, leaf: Any) -> int:
    return self.graph.constant(value(leaf)) if leaf.is_constant() else self._parameter(leaf)
