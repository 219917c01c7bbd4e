"""Cases as a chemist would write them, as changes to the shipped bed."""

from pathlib import Path

import pytest

from mureactor import load, simulate
from mureactor.engine.solving import solve

BED = "hydrogenation-bed"
HARD = Path(__file__).with_name("hard")
NO_GAS = {"gas": None, "species": None}
PLUG_FLOW = {"bed.dispersion": "none"}
CHANNEL = {
    "bed": None,
    "optimise": None,
    "channel": {"diameter": "0.8 mm", "length": "1 m"},
    "inlet.slug_length": "2 mm",
    "liquid.surface_tension": "0.025 N/m",
    "liquid.diffusivity": "2e-9 m^2/s",
}
# Of the shipped bed, in SI: its volume over the liquid's flow, and the shares of it that are liquid and solid.
SPACE_TIME, LIQUID, SOLID = 3.141592653589793 / 4 * 4e-3**2 * 0.06 / (0.5e-6 / 60), 0.4 * 0.6, 0.6


def chemistry(*reactions, **parameters):
    """Each reaction is (equation, where, rate), and perhaps its heat. They are named r1, r2 and so on."""
    keys = ("equation", "on", "rate", "heat_of_reaction")
    listed = {f"r{n}": dict(zip(keys, reaction, strict=False)) for n, reaction in enumerate(reactions, 1)}
    return {"reactions": listed, "parameters": parameters or None, "fit": None}


def settings(*changes):
    """A later change replaces all that earlier ones set under its path."""
    merged = {}
    for change in changes:
        replaced = tuple(f"{path}." for path in change)
        merged = {path: value for path, value in merged.items() if not f"{path}.".startswith(replaced)} | change
    return merged


def run_bed(*changes):
    return simulate(BED, settings(*changes))


PEROXIDE = {
    "liquid.feed": {"H2O2": "0.5 mol/L"},
    "gas.feed": {"N2": 1},
    "gas.flow": "1 sccm",
    "outlet_pressure": "2 bar",
    "species": {
        "N2": {"molar_mass": "28.013 g/mol"},
        "O2": {"molar_mass": "32 g/mol", "solubility": "1.3e-5 mol/(m^3*Pa)"},
        "H2O2": {"molar_mass": "34.01 g/mol"},
        "H2O": {"molar_mass": "18.02 g/mol"},
    },
    **chemistry(("H2O2 -> H2O + 1/2 O2", "catalyst", "k * H2O2"), k="0.03 1/s"),
}
HEATS = {
    "reactions.wanted.heat_of_reaction": "-300 kJ/mol",
    "reactions.unwanted.heat_of_reaction": "-100 kJ/mol",
    "liquid.heat_capacity": "2.2 kJ/(kg*K)",
}

R = 8.314462618
_BLANK = dict.fromkeys(["tank", "liquid", "reactions", "parameters", "cooling"])


def written(*changes):
    """A case with nothing in it but these, at 25 °C."""
    return load("stirred-tank", settings(_BLANK, *changes))


def masses(**grams):
    return {"species": {name: {"molar_mass": f"{mass} g/mol"} for name, mass in grams.items()}}


def assert_exact_slopes(case, result, paths):
    """Against central differences."""
    solution = solve(case)
    for path, slope in zip(paths, solution.derivatives([result], paths)[0], strict=True):
        step = 1e-4 * case.value(path)
        moved = [solve(case.with_values({path: case.value(path) + own}), solution, True) for own in (step, -step)]
        assert slope == pytest.approx((moved[0][result] - moved[1][result]) / (2 * step), rel=1e-3), path
