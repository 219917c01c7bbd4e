import numpy as np
import pytest
from scipy.optimize import least_squares
from support import as_flags, codes, run

import mureactor
from mureactor.engine.solving import solve
from mureactor.studies.validation import bercic


def test_the_comparisons_with_the_paper():
    found = bercic.comparisons()
    assert not [comparison for comparison in found if comparison.fails]
    correlation, intercept, slope = (comparison.ours for comparison in found[:3])
    assert (round(correlation, 1), round(intercept, 3), round(slope, 2)) == (8.6, 0.492, 3.59)
    assert "miss is 14 points" in found[4].note and "miss is 27 %" in found[6].note


def test_table_3_refits_to_the_separate_solution():
    case, table = mureactor.load("methane-capillary"), bercic.paper_table(3, outlet_concentration="kg/m^3")
    paths = [f"channel.mass_transfer.p{n}" for n in (1, 2, 3)]

    def residuals(constants):
        trial = case.with_values(dict(zip(paths, constants, strict=True)))
        return bercic.predicted(trial, table, "outlet_concentration") - table["outlet_concentration"]

    fitted = least_squares(residuals, [0.111, 1.19, 0.57], bounds=(0, 3), gtol=1e-15)
    sse = 2 * fitted.cost
    errors = np.sqrt(np.diag(np.linalg.inv(fitted.jac.T @ fitted.jac)) * sse / 9)
    assert [*fitted.x, sse] == pytest.approx([0.03559, 0.7717, 0.5506, 3.7647e-6], rel=2e-4)
    assert errors == pytest.approx([0.00948, 0.0878, 0.0349], rel=2e-3)


@pytest.mark.parametrize("seed", range(5))
def test_both_transfers_follow_the_papers_equations(seed):
    velocity, gas, liquid, fed = np.random.default_rng(seed).uniform([0.01, 0.01, 0.02, 0], [0.4, 0.1, 0.1, 5])
    values = {"inlet.velocity": velocity, "inlet.gas_length": gas, "inlet.liquid_length": liquid}
    for example, name, coefficient, length, saturation in (
        ("methane-capillary", "kla", 0.111 * velocity**1.19 / liquid**0.57, 1.12, 0.022),
        ("benzoic-capillary", "ksa", 0.069 * velocity**0.63 / (liquid - 0.105 * gas) ** 0.44, 0.3, 3.4),
    ):
        solution = solve(mureactor.load(example, {"solute.concentration": f"{fed} g/L"}).with_values(values))
        left = saturation - (saturation - fed) * np.exp(-coefficient * length / velocity)
        assert [solution[name], solution["outlet_concentration"]] == pytest.approx([coefficient, left], rel=1e-12)


def test_concentrations_by_mass_or_by_moles():
    by_mass = mureactor.simulate("methane-capillary")
    by_moles = mureactor.simulate("methane-capillary", {"solute.saturation": "1.4 mmol/L"})
    assert (by_mass.units["outlet_concentration"], by_moles.units["outlet_concentration"]) == ("kg/m^3", "mol/m^3")
    assert by_moles["outlet_concentration"] / 1.4 == pytest.approx(by_mass["outlet_concentration"] / 0.022)


def test_the_coefficient_is_per_liquid_volume():
    given = mureactor.simulate("methane-capillary", {"channel.mass_transfer": "0.05 1/s"})
    assert given["kla"] == pytest.approx(0.05)
    vandu = mureactor.simulate(
        "methane-capillary", {"channel.mass_transfer": "vandu", "solute.diffusivity": "2e-9 m^2/s"}
    )
    assert vandu["kla"] == pytest.approx(4.5 * (2e-9 * 0.038 / 0.11) ** 0.5 / 2.56e-3 / 0.5)
    assert any("Fo" in warning["message"] for warning in vandu.warnings) and "liquid.viscosity" in vandu.assumed


def test_setting_the_wall_transfer_replaces_the_gas():
    result = mureactor.simulate(
        "methane-capillary", {"channel.wall_transfer": "bercic_pintar", "inlet.velocity": "1 m/s"}
    )
    assert "ksa" in result and "kla" not in result and codes(result) == {"out_of_range"}


@pytest.mark.parametrize(
    ("settings", "status", "words"),
    [
        ({"solute.concentration": "1 mol/m^3"}, 2, "both by moles or both by mass"),
        ({"solute.saturation": 22}, 2, "a bare number"),
        ({"solute.saturation": "2 bar"}, 2, "Give a concentration"),
        ({"channel.mass_transfer": "vandu"}, 2, "solute.diffusivity is missing"),
        ({"channel.wall_transfer": "graetz"}, 2, "no bubbles"),
        ({"channel.mass_transfer": "U/delta", "channel.film": "none"}, 2, "needs a film"),
        ({"inlet.gas_length": "1 mm"}, 2, "smaller than the channel"),
        ({"inlet.liquid_length": "0.5 mm"}, 2, "bubbles touch"),
        ({"channel.wall_transfer": "bercic_pintar", "inlet.liquid_length": "5 mm"}, 3, "No slug is left"),
        ({"channel.mass_transfer.p1": -1}, 3, "negative"),
        ({"channel.mass_transfer": "U/d*sqrt(0.1 - eps_G)"}, 3, "no finite value"),
    ],
)
def test_refusals(settings, status, words):
    refused = run("simulate", "methane-capillary", *as_flags(settings))
    assert refused.status == status and words in " ".join(refused.err.split())


def test_the_basis_of_concentrations_is_structure_and_their_size_is_not():
    case = mureactor.load("methane-capillary")
    assert case.values.keys() <= case.inputs.keys()
    assert {case.structure} == {case.with_values({"solute.saturation": 0.03}).structure}
    assert case.structure != case.with_settings({"solute.saturation": "1.4 mmol/L"}).structure
