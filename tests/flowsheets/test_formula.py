import pytest

import mureactor
from mureactor.flowsheets.formula import formulas_of, variables_of


def test_results_may_use_one_another_and_carry_units():
    settings = {"formula.k": "Sh * D / d", "Re": 4, "Sc": 1000, "D": "1e-9 m^2/s", "d": "1 mm"}
    result = mureactor.simulate("power-law", settings)
    assert (result["k"], result.units["k"]) == (pytest.approx(22e-6), "m/s")
    assert result.case.values.keys() <= result.case.inputs.keys()


def test_a_case_without_its_variables_loads_but_has_no_model():
    case = mureactor.load("power-law")
    assert {case.structure} == {mureactor.load("power-law").structure}
    with pytest.raises(mureactor.InputError, match="no value for Re, Sc"):
        mureactor.simulate(case)


def test_a_parameter_that_is_a_formula_brings_its_variables_only_if_it_is_used():
    parameters = {"k": "A * exp(-theta)", "theta": "E / T", "A": 1.0, "E": 2.0, "idle": "2 * x"}
    values = {"formula.rate": "k * c", **{f"parameters.{name}": value for name, value in parameters.items()}}
    assert variables_of(values) == ["T", "c"] and list(formulas_of(values)) == ["rate"]
