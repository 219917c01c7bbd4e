"""The units' warnings, refusals and causes reach a user's own flowsheet."""

import math

import pytest
from idaes.core.util.model_statistics import degrees_of_freedom
from pyomo.environ import Block, ConcreteModel, Constraint, Objective, TransformationFactory, Var, sqrt, value
from small_flowsheets import bed, bubbles, cooler, outcome, tubes

from mureactor.solver.annotations import check
from mureactor.solver.executable import add_scaling_factors


def values(model):
    return [variable.value for variable in model.component_data_objects(Var)]


def test_a_warning_names_its_unit_and_has_the_reynolds_number():
    assert outcome(tubes(500)) == (True, "converged")
    is_optimal, message = outcome(tubes(500, 5000))
    assert is_optimal and message.startswith("converged. fs.tube[1]: ") and "reaches 5000" in message
    assert "tube[0]" not in message


def test_parallel_channels_share_the_warning_of_the_worst():
    message = outcome(tubes(3000, 4000, 7000, 5000, 500, 6000))[1]
    assert message.count("Reynolds") == 1 and "fs.tube[2]: " in message and "reaches 7000" in message
    assert message.endswith("Likewise fs.tube[5], fs.tube[3], fs.tube[1] and 1 more.")


def test_a_refusal_leaves_the_model_as_it_was():
    assert outcome(bubbles())[0]
    model = bubbles()
    model.fs.unit.gas_inlet.flow_mol_comp.fix(5e-4)  # The film alone would take more liquid than there is.
    before, (is_optimal, message) = values(model), outcome(model)
    assert not is_optimal and message.startswith("fs.unit: ") and "no slug between" in message
    assert values(model) == before


def test_checks_follow_an_optimisation():
    model = tubes(500)
    flow = model.fs.tube[0].state("liquid_inlet").flow_vol
    flow.unfix()
    model.miss = Objective(expr=(flow / flow.value - 8) ** 2)
    assert "reaches 4000" in outcome(model)[1]


@pytest.mark.slow
def test_a_failure_gets_its_cause():
    model = bed()
    model.fs.unit.particle_diameter.fix(5e-6)  # Ergun's equation gives 170 bar.
    is_optimal, message = outcome(model)
    assert not is_optimal and "fs.unit: No solution in the packed bed: the pressure falls to zero" in message


def test_only_what_is_solved_is_checked():
    model = tubes(500, 5000, 6000)
    assert outcome(model.fs.tube[0]) == (True, "converged")
    model.fs.tube[1].deactivate()
    del model.fs.tube[2]
    assert outcome(model) == (True, "converged")


def test_a_deleted_unit_is_forgotten():
    model = bed(place="catalyst", pore_diffusivity=1e-9, ksa=1.0, radial_nodes=4)
    model.fs.unit.voidage.fix(-1)
    model.other = bed()
    model.fs.del_component("unit")
    assert outcome(model)[0]
    assert value(model.other.fs.unit.liquid_outlet.conc_mol_comp[0, "A"]) == pytest.approx(100 / math.e)


def attached(built):
    model = ConcreteModel()
    model.part = built
    return model, "part.fs"


def transferred(built):
    model = ConcreteModel()
    model.period = Block([7])
    model.period[7].transfer_attributes_from(built.clone())
    return model, "period[7].fs"


def copied_flowsheet(built):
    built.twin = built.fs.clone()
    built.fs.tube[0].state("liquid_inlet").flow_vol.fix(1e-8)
    return built, "twin"


def scaled(built):
    outcome(built)
    add_scaling_factors(built)
    return TransformationFactory("core.scale_model").create_using(built), "fs"


@pytest.mark.parametrize(
    "change", [lambda built: (built.clone(), "fs"), attached, transferred, copied_flowsheet, scaled]
)
def test_checks_go_with_a_unit(change):
    wanted = outcome(tubes(5000))[1]
    model, name = change(tubes(5000))
    for _ in range(2):
        assert outcome(model) == (True, wanted.replace("fs.tube", f"{name}.tube"))


def test_a_check_adds_no_unknown_and_does_not_read_a_stale_value():
    model = ConcreteModel()
    model.x, model.idle = Var(initialize=1), Var(initialize=5)
    model.root = Constraint(expr=model.x**2 == 4)
    check(model, "idle", model.idle + model.x, "Too large.", high=1, role="refusal")
    assert outcome(model) == (True, "converged")
    assert (model.x.value, model.idle.value, degrees_of_freedom(model)) == (pytest.approx(2), 5, 0)
    model.idle.fix()
    assert not outcome(model)[0]


def test_a_refusal_with_no_value_is_warned_of():
    model = tubes(500)
    check(model.fs.tube[0], "root", sqrt(-model.fs.tube[0].pressure_drop), "Never.", high=1, role="refusal")
    assert 'fs.tube[0]: The check "root" has no value' in outcome(model)[1]


def test_a_fixed_value_outside_its_bounds_is_refused():
    model = bed()
    model.fs.unit.length.fix(-1e-9)
    is_optimal, message = outcome(model)
    assert not is_optimal and "fs.unit.length is fixed at -1e-09. It must be at least 0" in message
    model.fs.unit.length.fix(0.05)
    model.fs.unit.voidage.setub(1)
    model.fs.unit.voidage.fix(1.5)
    assert not outcome(model)[0]


def test_so_is_one_that_no_equation_has():
    model = tubes(500)
    model.fs.tube[0].angle = Var(bounds=(0, math.pi))
    model.fs.tube[0].angle.fix(90)
    assert "angle is fixed at 90. It must be at most 3.14159" in outcome(model)[1]


def test_a_value_that_is_passed_in_from_outside_is_bounded_too():
    model = tubes(500)
    flow = model.fs.tube[0].state("liquid_inlet").flow_vol
    flow.unfix()
    model.pump = Var(initialize=-1e-9)
    model.pump.fix()
    model.tie = Constraint(expr=flow == model.pump)
    assert not outcome(model)[0]


def test_a_profile_without_kinetics_that_is_not_resolved_is_warned_of():
    def solved(elements):
        model = cooler(elements, flow=1e-10)
        message, unit = outcome(model)[1], model.fs.unit
        error = value(unit.state("outlet").temperature) - (300 - 20 * math.exp(-value(unit.transfer_units)))
        return "cannot follow its profiles" in message, abs(error) > 0.02

    assert [solved(1), solved(20)] == [(True, True), (False, False)]
