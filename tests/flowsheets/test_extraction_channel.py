import numpy as np
import pytest
from scipy.integrate import quad
from support import codes

import mureactor
from mureactor.engine.solving import solve


def pressure_drop(transfer_units, velocity, gain, exponent, curvature=2.385):
    """Of the example's metre of channel, by adaptive quadrature."""
    shortfall, _ = quad(lambda x: 1 - (-np.expm1(-x)) ** exponent, 0, min(transfer_units, 50))
    dispersed = 0.069 * (1 + gain * (1 - shortfall / transfer_units)) if transfer_units else 0.069
    caps = curvature * (3 * 4.3e-4 * velocity / 0.0048) ** (2 / 3) * 0.0048 / 8e-4 / 4e-3
    return 32 * velocity * (0.25 * dispersed + 0.75 * 4.3e-4) / 8e-4**2 + caps


def test_random_cases_from_a_cold_start():
    case, random = mureactor.load("acid-extraction"), np.random.default_rng(0)
    for _ in range(100):
        kla, velocity, factor, exponent = 10 ** random.uniform([-5, -3, -2, -1.3], [2, -0.7, 2, 1])
        values = {"channel.kla": kla, "inlet.velocity": velocity}
        values |= {"dispersed.viscosity_gain": factor - 1, "dispersed.viscosity_exponent": exponent}
        solution, units = solve(case.with_values(values)), kla / velocity
        assert solution["pressure_drop"] == pytest.approx(pressure_drop(units, velocity, factor - 1, exponent), 1e-3)
        assert solution["outlet_concentration"] == pytest.approx(521 + 650 * np.exp(-units))


def test_with_no_transfer_the_gradient_is_even():
    result = mureactor.simulate("acid-extraction", {"channel.kla": "0 1/s", "channel.curvature": "jovanovic"})
    drop = pressure_drop(0, 0.022, -0.67, 0.3, 10.04 - 4.17 * 0.022)
    along = result.profiles
    assert result["efficiency"] == 0
    assert along["pressure_above_outlet"].to_numpy() == pytest.approx(drop * (1 - along["position"]), abs=1e-6)


def test_the_slope_against_velocity_is_exact():
    ((slope,),) = solve(mureactor.load("acid-extraction")).derivatives(["pressure_drop"], ["inlet.velocity"])
    low, high = (pressure_drop(0.1 / velocity, velocity, -0.67, 0.3) for velocity in (0.02199, 0.02201))
    assert slope == pytest.approx((high - low) / 2e-5, rel=1e-3)


def test_warnings_and_refusals():
    assert not mureactor.simulate("acid-extraction").warnings
    result = mureactor.simulate("acid-extraction", {"inlet.droplet_length": "0.3 mm", "inlet.velocity": "0.2 m/s"})
    assert codes(result) == {"regime", "out_of_range"}
    for settings, words in (({"dispersed.viscosity_gain": -1}, "above -1"), ({"channel.curvature": "Re"}, "no value")):
        with pytest.raises(mureactor.InputError, match=words):
            mureactor.load("acid-extraction", settings)
