from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from mureactor import InputError
from mureactor.fluids import curve, identify, library, melting_point, temperature_range, vocabulary
from mureactor.fluids.selection import select

REFERENCE = pd.read_csv(Path(__file__).with_name("reference.csv"), comment="#")
TOLERANCES = {
    "density": 0.015,
    "viscosity": 0.08,
    "surface_tension": 0.06,
    "heat_capacity": 0.05,
    "conductivity": 0.08,
    "vapour_pressure": 0.1,
}
# Where the sources differ by more, with no warning. The manual lists these.
DISAGREEMENTS = {
    ("pentane", "viscosity"),
    ("cyclopentane", "viscosity"),
    ("glycerol", "viscosity"),
    ("THF", "conductivity"),
    ("tert-butanol", "surface_tension"),
    ("sulfolane", "surface_tension"),
    ("acetic anhydride", "surface_tension"),
    ("cyclohexanol", "vapour_pressure"),
    ("methyl tert-butyl ether", "density"),
    ("chlorobenzene", "heat_capacity"),
}
VALUES = REFERENCE.melt(["name", "phase", "kelvin", "source"], var_name="quantity").dropna()


def test_each_value_agrees_with_the_reference_or_is_marked():
    compared, apart = 0, set()
    for row in VALUES.itertuples():
        found = curve(row.name, row.phase, row.quantity)
        if found.measured and not found.contradicted_by and found.measured[0] - 2 < row.kelvin < found.measured[1] + 2:
            compared += 1
            if abs(found(row.kelvin) / row.value - 1) > TOLERANCES[row.quantity]:
                apart.add((row.name, row.quantity))
    assert apart <= DISAGREEMENTS
    assert compared > 0.95 * len(VALUES)


def test_the_polynomial_keeps_to_the_data_wherever_it_claims_to():
    for name, phase, quantity in set(zip(VALUES["name"], VALUES["phase"], VALUES["quantity"], strict=True)):
        found = curve(name, phase, quantity)
        if found.measured and name != "air":
            data = select(identify(name, phase).cas, phase, quantity, *temperature_range(name, phase))
            kelvins = np.linspace(*found.measured, 41)
            expected = np.exp([data.logarithm(kelvin) for kelvin in kelvins.tolist()])
            assert found(kelvins) == pytest.approx(expected, rel=5e-3), (name, quantity)


def test_water_against_the_formulations_of_iapws():
    from chemicals import iapws, viscosity

    for kelvin in np.linspace(274, 560, 30).tolist():
        density = iapws.iapws95_rhol_sat(kelvin)
        assert curve("water", "liquid", "density")(kelvin) == pytest.approx(density, rel=5e-4)
        assert curve("water", "liquid", "viscosity")(kelvin) == pytest.approx(viscosity.mu_IAPWS(kelvin, density), 1e-3)


@pytest.mark.parametrize(
    ("name", "quantity", "expected", "tolerance"),
    [
        # S. Bialkowski's table of solvents, Utah State University. thermo's own choice is a third too low.
        ("dichloromethane", "heat_capacity", 1190, 0.01),
        ("chloroform", "heat_capacity", 960, 0.01),
        ("THF", "heat_capacity", 1720, 0.01),
        ("carbon tetrachloride", "heat_capacity", 850, 0.01),
        # Wikipedia. thermo has 985 kg/m³, and 2.0 mPa·s.
        ("NMP", "density", 1028, 0.01),
        ("DMAc", "viscosity", 0.945e-3, 0.06),
    ],
)
def test_values_that_thermo_has_wrong_by_itself(name, quantity, expected, tolerance):
    assert curve(name, "liquid", quantity)(298.15) == pytest.approx(expected, rel=tolerance)


def test_a_misprinted_value_is_not_taken_for_data():
    found = curve("NMP", "liquid", "heat_capacity")
    assert found.measured is None and found(298.15) < 2000


@pytest.mark.parametrize("name", ["1-propanol", "acetic acid", "benzonitrile", "aniline"])
def test_a_viscosity_does_not_collapse_where_one_of_its_fits_does(name):
    kelvins = np.linspace(350, temperature_range(name, "liquid")[1], 50)
    viscosities = curve(name, "liquid", "viscosity")(kelvins)
    assert (np.diff(viscosities) < 0).all() and viscosities[-1] > 5e-5


# The CRC Handbook's. thermo's first choices are 277.3 and 252.9 K for the last two.
@pytest.mark.parametrize(("name", "kelvin"), [("water", 273.15), ("H2SO4", 283.46), ("H2O2", 272.72)])
def test_melting_points(name, kelvin):
    assert melting_point(identify(name, "liquid").cas) == (pytest.approx(kelvin, abs=0.01), True)


@pytest.mark.parametrize(("name", "phase"), [("water", "liquid"), ("glycerol", "liquid"), ("N2", "gas")])
def test_a_curve_is_finite_and_smooth_at_any_temperature(name, phase):
    found = curve(name, phase, "viscosity")
    anywhere = found(np.array([-1e4, 0, 1e-9, 1, 100, 1e3, 1e6]))
    assert (anywhere > 1e-7).all() and (anywhere < 1e5).all()
    for end in (found.low, found.high):
        before, after = np.diff(found(end + np.array([-1e-3, 0, 1e-3])))
        assert after == pytest.approx(before, rel=1e-2)


def test_every_liquid_of_the_vocabulary_boils_at_its_boiling_point():
    compared = 0
    for cas in vocabulary.SUBSTANCES:
        try:
            found = curve(cas, "liquid", "vapour_pressure")
        except InputError:
            continue
        if kelvins := library.boiling_points(cas):
            compared += 1
            assert min(abs(np.log(found(kelvin) / 101_325)) for kelvin in kelvins) < 0.3, cas
    assert compared > 100
