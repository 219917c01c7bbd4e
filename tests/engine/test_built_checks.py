"""A built case that is solved at other inputs says what `simulate` says there."""

import pytest
from idaes.core.util import from_json, to_json
from pyomo.environ import Objective, SolverFactory, Var, check_optimal_termination, value

import mureactor
from mureactor import InputError, SolveError


def solved(model):
    results = SolverFactory("mureactor").solve(model)
    return check_optimal_termination(results), results.solver.message.replace("\\x3a", ":")


def assert_agrees(name, changes, is_refused):
    case = mureactor.load(name)
    model = case.build()
    for path, number in changes.items():
        model.inputs[path].fix(number)
    before = [variable.value for variable in model.component_data_objects(Var)]
    is_optimal, message = solved(model)
    assert is_optimal != is_refused
    if is_refused:
        with pytest.raises((InputError, SolveError)) as error:
            mureactor.simulate(case.with_values(changes))
        assert str(error.value) in message
        assert [variable.value for variable in model.component_data_objects(Var)] == before
    else:
        warnings = mureactor.simulate(case.with_values(changes)).warnings
        assert warnings and all(warning["message"] in message for warning in warnings)


@pytest.mark.parametrize(
    ("name", "changes", "is_refused"),
    [
        ("copper-bed", {"liquid.velocity": 2.25e-4}, False),
        ("copper-bed", {"bed.voidage": 1.5}, True),
        ("copper-bed", {"bed.length": 0.0}, True),
        ("copper-bed", {"bed.particle_diameter": 1.74e-3}, True),
        ("methane-capillary", {"channel.diameter": 5.12e-4}, False),
        ("benzoic-capillary", {"inlet.gas_length": 8.4e-4}, True),
    ],
)
def test_the_same_is_said(name, changes, is_refused):
    assert_agrees(name, changes, is_refused)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "changes", "is_refused"),
    [
        ("co2-absorption", {"channel.diameter": 0.012}, False),
        ("co2-absorption", {"channel.diameter": 1.2e-5}, True),
        ("thickening-channel", {"gas.solute_fraction": 1.2}, True),
        ("two-liquids", {"dispersed.flow": 2e-7}, False),
        ("sog-chip", {"channels": 2.5}, True),
    ],
)
def test_the_same_is_said_of_larger_cases(name, changes, is_refused):
    assert_agrees(name, changes, is_refused)


@pytest.mark.slow
def test_a_count_that_changes_the_share_of_an_odd_channel_is_warned_of():
    model = mureactor.load("sog-chip").with_settings({"channel[0].bed.length": "4 mm"}).build()
    assert solved(model) == (True, "converged")
    model.inputs["channels"].fix(8)
    assert "Build the case at these inputs" in solved(model)[1]


def test_inputs_that_need_other_equations_are_named_as_the_cause():
    model = mureactor.load("copper-bed").build()
    model.inputs["gas.velocity"].fix(0)
    assert "Build the case at these inputs" in solved(model)[1]


def test_a_freed_input_keeps_to_the_bounds_of_its_key():
    model = mureactor.load("copper-bed").build()
    voidage = model.inputs["bed.voidage"]
    assert voidage.bounds == (0, 1)
    voidage.unfix()
    model.aim = Objective(expr=-voidage)
    assert not solved(model)[0] or value(voidage) < 1


def test_a_saved_state_brings_its_mesh_into_another_build():
    case = mureactor.load("copper-bed")
    longer = case.with_values({"bed.length": 2e-3})
    model = case.build()
    from_json(model, to_json(longer.build(), return_dict=True))
    wanted = mureactor.simulate(longer)["conversion"]
    assert value(model.results["conversion"]) == pytest.approx(wanted)
    assert solved(model)[0] and value(model.results["conversion"]) == pytest.approx(wanted)
