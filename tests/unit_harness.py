"""The tests that every unit model passes."""

import io
import math

import pytest
from idaes.core import FlowsheetBlock
from idaes.core.initialization import InitializationStatus
from idaes.core.scaling import get_scaling_factor
from idaes.core.util.model_statistics import degrees_of_freedom
from pyomo.environ import ConcreteModel, Constraint, SolverFactory, assert_optimal_termination, value
from pyomo.util.check_units import assert_units_consistent

from mureactor.solver.newton import cold_start
from mureactor.solver.system import System

_SOLVED = {}


def flowsheet():
    model = ConcreteModel()
    model.fs = FlowsheetBlock(dynamic=False)
    return model


def fix(block, **values):
    for name, given in values.items():
        variable = block.component(name)
        for index, number in given.items() if isinstance(given, dict) else [(None, given)]:
            variable[index].fix(number)


def solve(model):
    assert_optimal_termination(SolverFactory("mureactor").solve(model))
    return model


def solve_on_its_own_mesh(model):
    """The solver would move the edges of a coarse one."""
    system = System(model)
    parameters = system.model_parameters()
    attempt = cold_start(system, parameters)
    assert attempt.succeeded
    for variable, values in system.variable_values(attempt.unknowns, parameters):
        variable.set_value(float(values[0]), skip_validation=True)
    return model


def enthalpy(*states):
    return sum(value(state.get_enthalpy_flow_terms(None)) for state in states)


class UnitHarness:
    """A subclass gives `build(elements)`, a square model with `fs.unit`, and `balances(unit)`, a map to (in, out).

    One with an axis also gives `converging(unit)`, a result whose error falls at least with the `order` given.
    """

    converging = None
    order = 4.5
    meshes = (4, 8, 16)

    @pytest.fixture
    def model(self):
        return self.build(8)

    @pytest.fixture
    def solved(self):
        """Shared by a class's tests, which only read it."""
        if type(self) not in _SOLVED:
            _SOLVED.clear()
            _SOLVED[type(self)] = solve(self.build(8))
        return _SOLVED[type(self)]

    def test_units_are_consistent(self):
        # Further elements only repeat the second one's equations.
        assert_units_consistent(self.build(2))

    def test_is_square(self):
        assert degrees_of_freedom(self.build(2)) == 0

    def test_initialises_and_scales(self, model):
        unit = model.fs.unit
        assert unit.default_initializer().initialize(unit) == InitializationStatus.Ok
        assert degrees_of_freedom(model) == 0
        unit.default_scaler().scale_model(unit)
        for constraint in unit.component_data_objects(Constraint, active=True):
            assert abs(value(constraint.body) - value(constraint.upper)) * get_scaling_factor(constraint) < 1e-8

    def test_reports(self):
        # IDAES works out the unit of every term in a report, so its time grows with the mesh.
        text = io.StringIO()
        solve_on_its_own_mesh(self.build(1)).fs.unit.report(ostream=text)
        assert "pressure" in text.getvalue()

    def test_conserves(self, solved):
        balances = self.balances(solved.fs.unit)
        assert "energy" in balances and len(balances) > 1
        for name, (entering, leaving) in balances.items():
            assert value(leaving) == pytest.approx(value(entering), rel=1e-8, abs=0), name

    def test_order_of_convergence(self):
        if self.converging is None:
            assert self.build(8).fs.unit.component("axis") is None
            return
        coarse, middle, fine = (
            value(self.converging(solve_on_its_own_mesh(self.build(n)).fs.unit)) for n in self.meshes
        )
        observed = math.log2(abs((coarse - middle) / (middle - fine)))
        assert observed > self.order, f"the observed order is {observed:.2f}"
