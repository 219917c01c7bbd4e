"""Chemistries with no closed form, against a march by SciPy."""

from math import exp, sqrt

import pytest
from reactor_cases import BED, CHANNEL, HEATS, PEROXIDE, PLUG_FLOW, chemistry, settings
from reactor_reference import R, Reference
from support import codes

from mureactor import load, simulate


def shipped(k, energy, reactant):
    return lambda c, T: k * exp(-energy / R * (1 / T - 1 / 333.15)) * c[reactant] * c["H2"] / (1 + 5e-3 * c["A"])


SHIPPED = (
    ["A", "B", "C", "H2"],
    ["H2", "N2"],
    [
        ({"A": -1, "H2": -2, "B": 1}, "catalyst", shipped(1.6e-3, 45e3, "A"), -300e3),
        ({"B": -1, "H2": -1, "C": 1}, "catalyst", shipped(2e-4, 70e3, "B"), -100e3),
    ],
)
CASES = {
    "a gas is made": (
        [PLUG_FLOW, PEROXIDE],
        (["H2O2", "H2O", "O2"], ["N2", "O2"]),
        [({"H2O2": -1, "H2O": 1, "O2": 0.5}, "catalyst", lambda c, T: 0.03 * c["H2O2"], 0)],
    ),
    "names like units, a rate per mass, a root and a reverse": (
        [
            PLUG_FLOW,
            {"liquid.feed": {"S": "0.2 M", "E": "1 mmol/L"}, "bed.catalyst_loading": "0.8 g/mL"},
            chemistry(
                ("S + H2 → m", "catalyst", "k * S * sqrt(K*H2) / (1 + K*S + K*m)^2"),
                ("2m <=> mol", "liquid", "k2 * E * (m^2 - mol/K)"),
                k="0.2 L/(kg*s)",
                K="5 L/mol",
                k2="5e-4 m^6/(mol^2*s)",
            ),
        ],
        (["S", "E", "H2", "m", "mol"], ["H2", "N2"]),
        [
            (
                {"S": -1, "H2": -1, "m": 1},
                "catalyst",
                lambda c, T: 2e-4 * c["S"] * sqrt(5e-3 * c["H2"]) / (1 + 5e-3 * (c["S"] + c["m"])) ** 2,
                0,
            ),
            ({"m": -2, "mol": 1}, "liquid", lambda c, T: 5e-4 * c["E"] * (c["m"] ** 2 - c["mol"] / 5e-3), 0),
        ],
    ),
    "upflow in a channel, on the wall and in the liquid": (
        [
            CHANNEL,
            {"channel.slope": "90 deg"},
            chemistry(
                ("A + H2 -> B", "wall", "k1*A*H2"),
                ("B -> C", "liquid", "k2*B"),
                k1="1e-6 m^4/(mol*s)",
                k2="0.02 1/s",
            ),
        ],
        SHIPPED[:2],
        [
            ({"A": -1, "H2": -1, "B": 1}, "wall", lambda c, T: 1e-6 * c["A"] * c["H2"], 0),
            ({"B": -1, "C": 1}, "liquid", lambda c, T: 0.02 * c["B"], 0),
        ],
    ),
    "a thick film in a channel": (
        [
            CHANNEL,
            {"liquid.viscosity": "100 mPa*s", "gas.flow": "20 sccm"},
            chemistry(("A + H2 -> B", "wall", "k1*A*H2"), k1="1e-6 m^4/(mol*s)"),
        ],
        (["A", "B", "H2"], ["H2", "N2"]),
        [({"A": -1, "H2": -1, "B": 1}, "wall", lambda c, T: 1e-6 * c["A"] * c["H2"], 0)],
    ),
    "adiabatic": ([PLUG_FLOW, HEATS, {"thermal": "adiabatic"}], SHIPPED[:2], SHIPPED[2]),
}


def compare(changes, species, reactions):
    case = load(BED, settings(*changes))
    reference, result = Reference(case.values, *species, reactions), simulate(case)
    expected = reference.march()
    assert {name: result[name] for name in expected} == pytest.approx(expected, rel=2e-4)
    assert "mesh_error" not in codes(result)
    return reference, result


@pytest.mark.parametrize("name", CASES)
def test_outlets(name):
    compare(*CASES[name])


def test_the_hot_spot_behind_a_cooled_wall():
    cooling = {"cooling": {"heat_transfer_coefficient": "60 W/(m^2*K)", "wall_temperature": "55 degC"}}
    reference, result = compare([PLUG_FLOW, HEATS, cooling], SHIPPED[:2], SHIPPED[2])
    place, peak = reference.hot_spot
    assert 0.1 < place / 0.06 < 0.9
    assert result["hot_spot.temperature"] == pytest.approx(peak, abs=1e-3)
    assert result["hot_spot.position"] == pytest.approx(place, abs=3e-4)
