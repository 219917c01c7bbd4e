"""Where the one temperature, the developed flow or the limitation's shares are in doubt, and a catalyst in solution."""

import pytest
from reactor_cases import chemistry, written
from support import codes

from mureactor import simulate


def test_a_laminar_tube_takes_a_catalyst_that_it_does_not_change():
    tube = {
        "channel": {"diameter": "1 mm", "length": "60 cm", "mixing": "laminar"},
        "liquid": {"velocity": "1 cm/s", "density": "1 kg/L", "viscosity": "1 mPa*s", "diffusivity": "1e-9 m^2/s"},
        "liquid.heat_capacity": "4 kJ/(kg*K)",
        "liquid.feed": {"A": "1 M", "Cat": "2 mM"},
        "cooling.heat_transfer_coefficient": "1000 W/(m^2*K)",
    }
    case = written(tube, chemistry(("A -> B", "liquid", "k * Cat * A", "0 kJ/mol"), k="0.025 1/(mM*s)"))
    result = simulate(case)
    assert result["conversion.A"] == pytest.approx(0.9227, abs=1e-4) and not result.warnings
    wide = {"channel.diameter": "6 mm", "liquid.velocity": "10 cm/s", "cooling.wall_temperature": "90 degC"}
    assert codes(simulate(case, wide)) == {"radial_temperature", "flow_regime"}


def test_large_particles_in_a_gas_are_not_at_its_temperature():
    assert "catalyst_temperature" in codes(simulate("gas-bed", {"bed.particle_diameter": "2 mm"}))


def test_the_shares_are_doubted_after_a_fast_equilibrium():
    tank = {
        "tank": {"volume": "10 mL", "ksa": "1 1/s", "catalyst_loading": "1 g/L"},
        "liquid": {"flow": "1 mL/min", "feed": {"A": "1 M"}},
    }
    steps = ("A <=> B", "catalyst", "fast * (A - 10 * B)"), ("B -> C", "catalyst", "slow * B")
    constants = {"fast": "10 m^3/(kg*s)", "slow": "1e-3 m^3/(kg*s)"}
    assert codes(simulate(written(tank, chemistry(*steps, **constants)))) == {"limitation"}
    one_way = ("A -> B", "catalyst", "fast * A")
    assert not simulate(written(tank, chemistry(one_way, steps[1], **constants))).warnings
