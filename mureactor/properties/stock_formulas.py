"""The properties of any single-phase IDAES package, as explicit formulas of temperature, pressure and molar flows.

One state block is built off the flowsheet, and its equations are solved for its variables by rearranging them. A unit
can then use the package at every point with no further unknowns, and the package's parameters stay what they are.
"""

import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from idaes.core import MaterialFlowBasis
from pyomo.core.base.units_container import UnitsError
from pyomo.core.expr import ExternalFunctionExpression
from pyomo.core.expr.calculus.derivatives import Modes, differentiate
from pyomo.environ import ConcreteModel, Constraint, Var, units

from mureactor.correlations.constants import GAS_CONSTANT
from mureactor.inputs.quantities import pyomo_units
from mureactor.properties.base import is_gas, single_phase
from mureactor.properties.measurement import has_dimension_of, leaves, rewritten, units_of

# The SI units that are met here, and IDAES's name for a package's own unit of each.
_KINDS = {
    "": None,
    "K": "temperature",
    "Pa": "pressure",
    "mol/s": "flow_mole",
    "kg/s": "flow_mass",
    "m^3/s": "flow_vol",
    "W": "power",
    "mol/m^3": "density_mole",
    "kg/m^3": "density_mass",
    "kg/mol": "molecular_weight",
    "Pa*s": "dynamic_viscosity",
    "N/m": "surface_tension",
    "W/(m*K)": "thermal_conductivity",
    "m^2/s": "diffusivity",
    "J/mol": "energy_mole",
}
RATE = "mol/(m^3*s)"
# So that a stream of nothing has a composition, in mol/s.
_NO_FLOW = 1e-40


class NoFormulaError(Exception):
    """A package has no such property, or none that can be written out. The message says which."""


@contextmanager
def _quietly() -> Iterator[None]:
    """IDAES and Pyomo log errors as they find that a package lacks a property."""
    before = logging.root.manager.disable
    logging.disable(logging.ERROR)
    try:
        yield
    finally:
        logging.disable(before)


def _member(component: Any, phase: str, species: str | None) -> Any:
    """Packages differ in whether a property is indexed by the phase. None if it has no such member."""
    if not component.is_indexed():
        return component if species is None else None
    return next(
        (component[key] for key in ([phase] if species is None else [(phase, species), species]) if key in component),
        None,
    )


def standard(block: Any, names: Sequence[str], phase: str, species: str | None = None) -> Any:
    """The first of IDAES's standard properties that a block has. Raises `NoFormulaError` if it has none."""
    for name in names:
        # A package that lacks a property may raise anything, from its own code.
        try:
            with _quietly():
                member = _member(getattr(block, name), phase, species)
            if member is not None and not (member.is_named_expression_type() and member.expr is None):
                return member
        except Exception:
            continue
    raise NoFormulaError(f"it has no {' or '.join(names)}")


class StockFormulas:
    """Formulas are in SI and without units, in the symbols `temperature`, `pressure` and `flows`. See `evaluate`.

    Those `of_concentrations` take the `flows` for concentrations, which need not fill the volume: a surface's do not.
    `assumed` are the state block's own fixed variables and parameters, which stand in the formulas as numbers.
    """

    def __init__(self, package: Any, of_concentrations: bool = False) -> None:
        self.package, self.phase = package, single_phase(package)
        self.species = tuple(package.component_list)
        self.model = model = ConcreteModel()
        model.symbols = Var(["temperature", "pressure", "unknown", *range(len(self.species))], initialize=1.0)
        self.temperature, self.pressure, self._unknown, *flows = model.symbols.values()
        self.flows = dict(zip(self.species, flows, strict=True))
        model.state = package.build_state_block([0], defined_state=False, has_phase_equilibrium=False)
        self.state = model.state[0]
        self._known: dict[int, Any] = {}
        self.assumed: dict[int, Any] = {}
        self._used: set[int] = set()
        self._of_concentrations = of_concentrations
        by_flow = {"mol/s": self.flows, "kg/s": {}}
        if self.flow_unit == "kg/s":
            by_flow["kg/s"] = {name: flow * self.molar_mass(name) for name, flow in self.flows.items()}
        self._flows = by_flow
        terms = ((self.state.get_material_flow_terms(self.phase, n), f) for n, f in by_flow[self.flow_unit].items())
        self._balances = [(term, flow / self.to_si(term, self.flow_unit)) for term, flow in terms]

    @property
    def flow_unit(self) -> str:
        return "kg/s" if self.state.get_material_flow_basis() == MaterialFlowBasis.mass else "mol/s"

    def molar_mass(self, species: str) -> Any:
        """Raises `NoFormulaError`. It depends on no state."""
        for owner in (self.state, self.package):
            try:
                found = standard(owner, ["mw_comp"], self.phase, species)
            except NoFormulaError:
                continue
            return self._written_out(found) * self.to_si(found, "kg/mol")
        raise NoFormulaError("it has no mw_comp")

    def own_units(self, expression: Any, unit: str) -> Any:
        """Those that an expression of this package has. Where it has none that agree, those of the package."""
        if has_dimension_of(expression, pyomo_units(unit)):
            # Pyomo refuses a sum of terms whose units differ by a factor.
            with suppress(UnitsError):
                return units.get_units(expression)
        derived = self.package.get_metadata().get_derived_units
        if unit == RATE:
            return derived("density_mole") / derived("time")
        return derived(_KINDS[unit]) if _KINDS[unit] else units.dimensionless

    def to_si(self, expression: Any, unit: str) -> float:
        factor = units.convert_value(1.0, self.own_units(expression, unit), pyomo_units(unit))
        return 1 if abs(factor - 1) < 1e-12 else factor

    def in_si(self, expression: Any, unit: str) -> Any:
        """An expression of any state block of this package, with its units."""
        factor = self.to_si(expression, unit)
        return expression if factor == 1 else expression / self.own_units(expression, unit) * factor * pyomo_units(unit)

    def named(self, names: Sequence[str], unit: str, species: str | None = None) -> Any:
        """The formula of the first of these standard properties that the package has."""
        return self.formula(standard(self.state, names, self.phase, species), unit)

    def formula(self, expression: Any, unit: str) -> Any:
        """Of an expression on `model`."""
        return self.as_it_is(expression) * self.to_si(expression, unit)

    def as_it_is(self, expression: Any) -> Any:
        """The same in the expression's own units."""
        self._seed()
        self._rearrange()
        if unknown := self._unknown_in(expression):
            raise NoFormulaError(f"its equations do not give {unknown[0].local_name} explicitly")
        return self._written_out(expression)

    def slope(self, formula: Any, symbol: Any) -> Any:
        if not any(leaf is symbol for leaf in leaves(formula)):
            return 0.0
        try:
            return differentiate(formula, wrt=symbol, mode=Modes.reverse_symbolic)
        except Exception as error:
            raise NoFormulaError(f"Pyomo cannot differentiate its formula: {error}") from None

    def evaluate(self, formula: Any, temperature: Any, pressure: Any, amounts: Callable[[str], Any]) -> Any:
        """A formula at a state whose temperature and pressure have units, and whose `amounts` have none."""
        given = {id(self.temperature): temperature / units.K, id(self.pressure): pressure / units.Pa}
        names = {id(flow): name for name, flow in self.flows.items()}
        return rewritten(
            formula, lambda leaf: amounts(names[id(leaf)]) if id(leaf) in names else given.get(id(leaf), leaf)
        )

    def _seeds(self) -> Iterator[tuple[str, str, Mapping[str | None, Any]]]:
        """The standard names whose meaning is known: a pattern in which the phase may stand, a unit, and values."""
        yield "temperature", "K", {None: self.temperature}
        yield "pressure", "Pa", {None: self.pressure}
        yield "phase_frac", "", {None: 1.0}
        for unit, flow, fraction in (("mol/s", "flow_mol", "mole_frac"), ("kg/s", "flow_mass", "mass_frac")):
            if not (flows := self._flows[unit]):
                continue
            whole = total = sum(flows.values()) + _NO_FLOW
            if self._of_concentrations and unit == "mol/s" and is_gas(self.package):
                whole = self.pressure / (self.temperature * GAS_CONSTANT)
            yield f"{flow}{{}}", unit, {None: total}
            yield f"{flow}{{}}_comp", unit, flows
            yield f"{fraction}{{}}_comp", "", {name: own / whole for name, own in flows.items()}
        if self._of_concentrations:
            yield "conc_mol{}_comp", "mol/m^3", self.flows

    def _seed(self) -> None:
        """Properties are built when they are first asked for, so this is done anew for each."""
        for pattern, unit, values in self._seeds():
            for name in {pattern.format(""), pattern.format("_phase")}:
                if (component := self.state.component(name)) is None:
                    continue
                for key, formula in values.items():
                    member = _member(component, self.phase, key)
                    if member is not None and id(member) not in self._known:
                        self._known[id(member)] = formula / self.to_si(member, unit)

    def _rearrange(self) -> None:
        """Solve each equation that has one unknown left, and is linear in it."""
        constraints = [c for c in self.model.component_data_objects(Constraint, active=True) if c.equality]
        equations = [(id(c), *c.expr.args[:2]) for c in constraints]
        equations += [(id(pair), *pair) for pair in self._balances]
        count = None
        while count != len(self._used):
            count = len(self._used)
            for key, left, right in (equation for equation in equations if equation[0] not in self._used):
                unknown = self._unknown_in(left - right)
                if not unknown or (len(unknown) == 1 and self._solve(left, right, unknown[0])):
                    self._used.add(key)

    def _solve(self, left: Any, right: Any, variable: Any) -> bool:
        symbol = self._known[id(variable)] = self._unknown
        try:
            left, right = self._written_out(left), self._written_out(right)
            slope = self.slope(left - right, symbol)
        except NoFormulaError:
            slope = symbol
        del self._known[id(variable)]
        if any(leaf is symbol for leaf in leaves(slope)):
            return False
        self._known[id(variable)] = rewritten(right - left, lambda leaf: 0.0 if leaf is symbol else leaf) / slope
        return True

    def _is_own_variable(self, leaf: Any) -> bool:
        return (
            leaf.is_variable_type() and leaf.model() is self.model and leaf.parent_component() is not self.model.symbols
        )

    def _unknown_in(self, expression: Any) -> list[Any]:
        found = []

        def note(leaf: Any) -> Any:
            if self._is_own_variable(leaf) and id(leaf) not in self._known and not leaf.fixed:
                found.append(leaf)
            return leaf

        rewritten(expression, note, lambda part: 1.0 if id(part) in self._known else None)
        return found

    def _written_out(self, expression: Any) -> Any:
        """Units are dropped, as any solver drops them: a package's equations hold for the numbers as they stand."""

        def plain(leaf: Any) -> Any:
            if id(leaf) in self._known:
                return self._known[id(leaf)]
            if (own := units_of(leaf)) is leaf:
                return 1.0
            if leaf.is_constant():
                return leaf.value
            if leaf.model() is self.model and leaf.parent_component() is not self.model.symbols:
                self.assumed[id(leaf)] = leaf
                return leaf.value
            return leaf if own is None else leaf / own

        result = rewritten(expression, plain, lambda part: self._known.get(id(part)))
        if _calls_out(result):
            raise NoFormulaError("it calls an external function")
        return result


def _calls_out(expression: Any) -> bool:
    waiting, seen = [expression], set[int]()
    while waiting:
        if isinstance(part := waiting.pop(), ExternalFunctionExpression):
            return True
        if id(part) not in seen:
            seen.add(id(part))
            waiting.extend(getattr(part, "args", ()))
    return False
