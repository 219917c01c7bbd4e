"""What Pyomo expects of a solver: refusals, degrees of freedom, duals, keywords and results."""

import itertools
import math
import random

import pyomo.environ as pyo
import pytest
from pyomo.core.expr import NotEqualExpression
from pyomo.dae import ContinuousSet, DerivativeVar, Integral
from pyomo.environ import Constraint, Objective, Suffix, TerminationCondition, Var
from pyomo.gdp import Disjunction
from pyomo.mpec import Complementarity, complements
from pyomo.network import Arc, Port
from unit_harness import fix, flowsheet

import mureactor
from mureactor.properties import LiquidProperties, Reaction, ReactionPackage
from mureactor.solver import deadline
from mureactor.unit_models import PackedBed


def solve(model, **keywords):
    return pyo.SolverFactory("mureactor").solve(model, **keywords)


def solved(model, **keywords):
    results = solve(model, **keywords)
    assert pyo.check_optimal_termination(results), results.solver.message
    return model


def failure(model, condition=TerminationCondition.error, **keywords):
    before = [v.value for v in model.component_data_objects(Var)]
    outcome = solve(model, **keywords).solver
    assert outcome.termination_condition == condition, outcome.message
    assert [v.value for v in model.component_data_objects(Var)] == before
    return outcome.message


def small(*limits, cost=None, **settings):
    m = pyo.ConcreteModel()
    m.x, m.y = Var(initialize=1, **settings), Var(initialize=1)
    m.p = pyo.Param(initialize=0, mutable=True)
    for number, limit in enumerate(limits):
        m.add_component(f"c{number}", Constraint(rule=limit))
    if cost:
        m.cost = Objective(rule=cost)
    return m


def program():
    return small(lambda m: m.x * m.y >= 4, cost=lambda m: m.x + m.y, bounds=(0, 9))


def square():
    return small(lambda m: m.x * m.y == 4, lambda m: m.x - m.y == 0)


def bed(rate=60.0):
    """Its first-order reaction is fast enough for the mesh to move."""
    model = flowsheet()
    fs = model.fs
    fs.liquid = LiquidProperties(solutes=["A"], density=1000, viscosity=1e-3, diffusivity={"A": 1e-9})
    step = Reaction({"A": -1}, "liquid", lambda at: rate / pyo.units.s * at.concentration["A"])
    fs.reactions = ReactionPackage(property_package=fs.liquid, reactions={"step": step})
    fs.bed = PackedBed(liquid_properties=fs.liquid, reaction_package=fs.reactions, elements=8)
    fix(fs.bed.state("liquid_inlet"), flow_vol=1e-8, conc_mol_comp={"A": 100}, temperature=300, pressure=2e5)
    fix(fs.bed, area=3e-6, length=0.05, particle_diameter=1e-4, voidage=0.4)
    return model


def add_arc(m):
    m.a, m.b = Port(initialize={"v": m.x}), Port(initialize={"v": m.y})
    m.it = Arc(source=m.a, destination=m.b)


def add_derivative(m):
    m.t = ContinuousSet(bounds=(0, 1))
    m.v = Var(m.t)
    m.it = DerivativeVar(m.v)


def add_integral(m):
    m.t = ContinuousSet(bounds=(0, 1))
    m.it = Integral(m.t, wrt=m.t, rule=lambda m, t: m.x * t**2)


def add_logic(m):
    m.b = pyo.BooleanVar()
    m.it = pyo.LogicalConstraint(expr=~m.b)


def add_grey_box(m):
    from pyomo.contrib.pynumero.interfaces.external_grey_box import ExternalGreyBoxBlock

    m.it = ExternalGreyBoxBlock()


def add_own_kind(m):
    m.it = pyo.Block(ctype=type("Novelty", (pyo.Block,), {}))


UNTRANSLATED = [
    (add_arc, "network.expand_arcs"),
    (add_derivative, "dae.collocation"),
    (add_integral, "dae.collocation"),
    (
        lambda m: m.add_component(
            "it", pyo.Piecewise(m.y, m.x, pw_pts=[0, 1, 9], f_rule=[0, 3, 4], pw_constr_type="EQ")
        ),
        "Expr_if",
    ),
    (lambda m: m.add_component("it", Disjunction(expr=[[m.x <= 1], [m.x >= 5]])), "gdp.fix_disjuncts"),
    (lambda m: m.add_component("it", Complementarity(expr=complements(m.x >= 0, m.y >= 0))), "mpec.simple_nonlinear"),
    (lambda m: m.add_component("it", pyo.BooleanVar()), "logical_to_linear"),
    (add_logic, "logical_to_linear"),
    (add_grey_box, "cyipopt"),
    (add_own_kind, "Novelty"),
]


@pytest.mark.parametrize(("add", "remedy"), UNTRANSLATED)
def test_what_is_not_translated_is_refused_by_name(add, remedy, caplog):
    model = program()
    add(model)
    message = failure(model)
    assert " it" in message and remedy in message and message in caplog.text


def test_the_remedies_work():
    model = small(cost=lambda m: (m.x - 1) ** 2 + (m.y - 3) ** 2)
    add_arc(model)
    pyo.TransformationFactory("network.expand_arcs").apply_to(model)
    assert solved(model).x.value == pytest.approx(2)

    model = program()
    model.either = Disjunction(expr=[[model.x <= 1], [model.x >= 5]])
    for disjunct, chosen in zip(model.either.disjuncts, (False, True), strict=True):
        disjunct.indicator_var.fix(chosen)
    pyo.TransformationFactory("gdp.fix_disjuncts").apply_to(model)
    assert solved(model).y.value == pytest.approx(0.8)

    model = small(cost=lambda m: (m.x - 1) ** 2 + (m.y - 3) ** 2)
    model.one = Complementarity(expr=complements(model.x >= 0, model.y >= 0))
    pyo.TransformationFactory("mpec.simple_nonlinear").apply_to(model)
    assert (solved(model).x.value, model.y.value) == pytest.approx((0, 3))

    model = small()
    add_derivative(model)
    model.decay = Constraint(model.t, rule=lambda m, t: m.it[t] == -m.v[t])
    model.v[0].fix(1)
    pyo.TransformationFactory("dae.collocation").apply_to(model, nfe=10, ncp=3)
    assert solved(model).v[1].value == pytest.approx(math.exp(-1))


@pytest.mark.parametrize(
    ("limit", "settings", "condition", "words"),
    [
        (lambda m: m.x == 0.4, {"domain": pyo.Binary}, "infeasible", "x would be 0.4"),
        (lambda m: m.x == m.p + 2.5, {"domain": pyo.Integers}, "infeasible", "x would be 2.5"),
        (lambda m: m.x == 1 / m.p, {}, "error", "x would be inf"),
        (lambda m: m.x == pyo.log(m.p - 1), {}, "error", "x would be nan"),
        (lambda m: m.x == m.p - 1e-9, {"domain": pyo.NonNegativeReals}, "infeasible", "below its lower bound, 0"),
        (lambda m: 2 * m.x + m.x**3 == 40, {"bounds": (0, 2)}, "infeasible", "x is at its upper bound, 2"),
    ],
)
def test_a_variable_takes_no_value_that_it_cannot_have(limit, settings, condition, words):
    assert words in failure(small(limit, **settings), condition)


def test_a_copy_of_a_whole_number_is_whole():
    assert "x would be 0.4" in failure(small(lambda m: m.x == m.y, cost=lambda m: (m.y - 0.4) ** 2, domain=pyo.Binary))
    assert solved(small(lambda m: m.x == m.p + 2, domain=pyo.Integers)).x.value == 2


def test_round_off_and_zero_meet_a_bound_of_nearly_zero():
    assert solved(small(lambda m: m.x == m.p, bounds=(1e-20, 1))).x.value == 1e-20
    assert solved(small(lambda m: m.x == 3e5 * (m.p + 0.3) - 3e5 * (m.p + 0.1 + 0.2), bounds=(0, 1))).x.value == 0


@pytest.mark.parametrize("name", ["length", "voidage", "liquid_inlet_state[0.0].flow_vol"])
def test_a_forgotten_fix_is_named_first(name):
    model = bed()
    model.fs.bed.find_component(name).unfix()
    message = failure(model)
    assert "1 degree of freedom" in message and f"first: fs.bed.{name}" in message and "Objective(expr=0)" in message


def test_one_fix_too_many_is_named():
    model = bed()
    model.fs.bed.liquid_outlet.conc_mol_comp[0, "A"].fix(1)
    message = failure(model)
    assert "1 more equation than" in message and "liquid_outlet_state[0.0].conc_mol_comp[A]" in message


def test_a_square_count_can_be_singular():
    model = small(lambda m: m.x**2 == 1, lambda m: m.x**3 == 1, lambda m: m.x >= 0)
    model.z = Var()
    model.sum = Constraint(expr=model.x + model.y + model.z == 5)
    message = failure(model)
    assert "structurally singular" in message and "y, z" in message and "c0, c1." in message


def test_any_feasible_point_must_be_asked_for():
    limits = lambda m: m.x + m.y == 5, lambda m: m.x >= 4
    assert "1 degree of freedom" in failure(small(*limits))
    model = solved(small(*limits, cost=lambda m: 0))
    assert model.x.value + model.y.value == pytest.approx(5) and model.x.value >= 4
    model = small(lambda m: m.x * m.y >= 4)
    assert "one feasible point" in solve(model).solver.message and model.x.value * model.y.value >= 4


@pytest.mark.parametrize("build", [square, program])
def test_a_constraint_of_fixed_variables_is_only_checked(build):
    model = build()
    model.z = Var([0, 1, 2], initialize={0: 0.1, 1: 0.2, 2: 0.7})
    model.z.fix()
    model.total = Constraint(expr=sum(model.z.values()) - 1 == model.p)
    assert solved(model).x.value == pytest.approx(2)
    model.z[2].fix(0.701)
    assert "total" in failure(model, TerminationCondition.infeasible)


def test_an_empty_block_is_solved():
    solved(pyo.ConcreteModel())
    solved(small(cost=lambda m: m.p))


def priced(sense, shifts, is_square):
    """It has each kind of constraint that presolve removes. `shifts` are added to the right sides and a bound."""
    m = pyo.ConcreteModel()
    m.v = v = Var(range(7), initialize=1.0)
    m.p = pyo.Param(initialize=2.0, mutable=True)
    v[4].setub(0.5 + shifts[-1] if not is_square else None)
    sides = [(v[0], m.p**2), (v[1], v[2]), (v[2] * v[3] + v[0], 7), (v[4], v[5]), (v[6], 2 * v[0])]
    m.c = pyo.ConstraintList()
    for (left, right), shift in zip(sides, shifts, strict=False):
        m.c.add(left == (right + shift if shift else right))
    m.c.add(v[1] + v[5] == 4 + shifts[5] if is_square else v[1] + v[5] >= 4 + shifts[5])
    m.c.add(v[5] ** 3 == 0.2 + shifts[6] if is_square else pyo.inequality(-9, v[3], 9 + shifts[6]))
    m.cost = Objective(expr=sense * (v[0] * v[1] ** 2 + v[2] + v[3] ** 2 + (v[4] - 3) ** 2 + v[6] * v[5]), sense=sense)
    for name in ("dual", "rc", "ipopt_zL_out", "ipopt_zU_out"):
        m.add_component(name, Suffix(direction=Suffix.IMPORT))
    return m


@pytest.mark.parametrize("is_square", [False, True])
@pytest.mark.parametrize("sense", [1, -1])
def test_duals_are_the_objectives_slopes(sense, is_square):
    def slope(place):
        ends = [solved(priced(sense, [h * (n == place) for n in range(8)], is_square)) for h in (1e-5, -1e-5)]
        return (pyo.value(ends[0].cost) - pyo.value(ends[1].cost)) / 2e-5

    model = solved(priced(sense, [0] * 8, is_square))
    found = [*(model.dual[c] for c in model.c.values()), model.rc[model.v[4]]]
    assert found == pytest.approx([slope(place) for place in range(8)], rel=1e-6, abs=1e-7)
    assert is_square or model.ipopt_zU_out[model.v[4]] == model.rc[model.v[4]] != 0


@pytest.mark.parametrize("sense", [1, -1])
def test_suffixes_have_the_signs_of_another_solver(sense):
    pytest.importorskip("pyomo_pounce")
    found = []
    for name in ("mureactor", "pounce"):
        m = small(lambda m: m.p == m.x * m.y + m.y - 6, lambda m: m.x <= 9 * m.y, bounds=(3, None))
        m.z = Var(bounds=(None, 1))
        m.limit = Constraint(expr=m.y + m.z <= 2.2)
        m.w = Var(bounds=(None, 2))
        m.cost = Objective(expr=sense * (3 * m.x**2 + m.y - m.z - m.w**3), sense=sense)
        for suffix in ("dual", "ipopt_zL_out", "ipopt_zU_out"):
            m.add_component(suffix, Suffix(direction=Suffix.IMPORT))
        m.w.set_value(1)
        pyo.assert_optimal_termination(pyo.SolverFactory(name).solve(m))
        found.append([m.dual[m.c0], m.dual[m.limit], m.ipopt_zL_out[m.x], m.ipopt_zU_out[m.w]])
    assert all(found[0])
    assert found[0] == pytest.approx(found[1], rel=1e-5, abs=1e-6)


def test_a_solution_can_be_loaded_later():
    model, at_once = priced(-1, [0] * 8, False), solved(priced(-1, [0] * 8, False))
    results = solve(model, load_solutions=False)
    assert {v.value for v in model.v.values()} == {1} and not len(model.dual)
    model.solutions.load_from(results)
    assert model.v.extract_values() == at_once.v.extract_values()
    for name in ("dual", "rc", "ipopt_zU_out"):
        later, now = ({c.name: z for c, z in m.component(name).items()} for m in (model, at_once))
        assert later == now


def test_a_mesh_is_loaded_with_its_solution_or_not_at_all():
    model = bed()
    edges = model.fs.bed.axis.edge
    before, results = edges.extract_values(), solve(model, load_solutions=False)
    assert edges.extract_values() == before
    model.solutions.load_from(results)
    assert edges.extract_values() != before
    for constraint in model.component_data_objects(Constraint, active=True):
        assert pyo.value(constraint.body) == pytest.approx(pyo.value(constraint.upper), abs=1e-4)
    with pytest.raises(RuntimeError, match="mureactor_meshes"):
        bed().solutions.load_from(results)


@pytest.mark.parametrize("build", [square, program, bed])
def test_the_time_limit_stops_each_method(build, monkeypatch):
    model, ticks = build(), itertools.count()
    monkeypatch.setattr(deadline, "monotonic", lambda: 10.0 * next(ticks))
    assert "15 s" in failure(model, TerminationCondition.maxTimeLimit, timelimit=15)


@pytest.mark.parametrize(("build", "words"), [(square, "Newton"), (program, "Number of Iterations")])
def test_the_log(build, words, capsys, tmp_path):
    solved(build(), logfile=tmp_path / "log", keepfiles=True, symbolic_solver_labels=True)
    assert capsys.readouterr().out == "" and words in (tmp_path / "log").read_text()
    solved(build(), tee=True)
    assert words in capsys.readouterr().out


def test_each_way_to_give_an_option():
    failure(program(), TerminationCondition.maxIterations, options={"max_iter": 1.0})
    failure(program(), TerminationCondition.maxIterations, options_string="tol=1e-8 max_iter=1")
    solver = pyo.SolverFactory("mureactor")
    solver.options["max_iter"] = "1"
    assert not pyo.check_optimal_termination(solver.solve(program()))
    assert pyo.check_optimal_termination(solver.solve(program(), options={"max_iter": 99}))


@pytest.mark.parametrize("build", [square, program])
def test_options_given_by_habit_are_taken_and_wrong_ones_are_not(build):
    habit = {"nlp_scaling_method": "user-scaling", "halt_on_ampl_error": "yes", "tol": "1e-6", "bound_push": 1}
    assert solved(build(), options=habit).x.value == pytest.approx(2, rel=1e-12)
    results = solve(build(), options={"linear_solver": "ma57", "ma57_automatic_scaling": "yes"})
    assert pyo.check_optimal_termination(results) and 'linear_solver="mumps"' in results.solver.message
    for wrong, words in [({"options": {"tool": 1}}, "tool"), ({"options_string": "tol=-1"}, "tol"), ({"te": 1}, "te")]:
        if build is square or "te" in wrong:
            results = solve(build(), **wrong)
            assert pyo.check_optimal_termination(results) and f" {words}" in results.solver.message
            continue
        with pytest.raises(ValueError, match=words):
            solve(build(), **wrong)


def test_a_continuous_set_may_be_only_an_index():
    model = pyo.ConcreteModel()
    model.t = ContinuousSet(initialize=[0, 2, 3])
    model.x = pyo.Var(model.t)
    model.cube = pyo.Constraint(model.t, rule=lambda m, t: m.x[t] ** 3 == 4 * t + 19)
    assert solved(model).x[2].value == pytest.approx(3)


def test_an_acceptable_answer_is_checked_and_kept():
    model = program()
    results = solve(model, options={"tol": 1e-30, "acceptable_iter": 1, "acceptable_tol": 1e-3})
    assert "acceptable level" in results.solver.message and model.x.value == pytest.approx(2, rel=1e-12)


def test_the_results_describe_the_problem():
    results = solve(program())
    problem = results.problem
    assert (problem.number_of_variables, problem.number_of_constraints, problem.number_of_objectives) == (2, 1, 1)
    assert (problem.lower_bound, problem.upper_bound) == (-math.inf, pytest.approx(4))
    assert results.solver.time >= 0 and results.solver.iterations > 0 and "optimal" in str(results)
    assert ".".join(map(str, pyo.SolverFactory("mureactor").version())) == mureactor.__version__


@pytest.mark.parametrize("p", [-1, 0, 1, 2, 3])
def test_relations_inside_a_choice(p):
    model = small()
    model.p = p
    tests = [pyo.inequality(0, model.p, 2, strict=strict) for strict in (False, True)]
    tests += [model.p == 1, NotEqualExpression((model.p, 1))]
    model.c = Constraint(expr=model.x == sum(pyo.Expr_if(test, 2**n, 0) for n, test in enumerate(tests)))
    assert solved(model).x.value == (0 <= p <= 2) + 2 * (0 < p < 2) + 4 * (p == 1) + 8 * (p != 1)


def test_a_deep_expression():
    model = small()
    term = model.x
    for _ in range(4000):
        term = 1.0001 * (term + model.p) / 1.0
        term = abs(term)
    model.c = Constraint(expr=term == 3)
    assert solved(model).x.value == pytest.approx(3 / 1.0001**4000)


@pytest.mark.parametrize("rule", [lambda v: v + 1, lambda v: v], ids=["definitions", "copies"])
def test_a_long_chain_in_any_order(rule):
    model = pyo.ConcreteModel()
    model.x = x = Var(range(10_001))
    x[0].fix(0)
    model.links = pyo.ConstraintList()
    for n in random.Random(0).sample(range(10_000), 10_000):
        model.links.add(x[n + 1] == rule(x[n]))
    assert solved(model).x[10_000].value == 10_000 * rule(0)
