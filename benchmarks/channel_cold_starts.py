"""Solve seeded random channels from cold, with spent gas, a rectangle or a T-junction, and count the outcomes.

python benchmarks/channel_cold_starts.py [POINTS [SEED [PART ...]]]
"""

import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from math import exp, log, pi
from typing import Any

import numpy as np

from mureactor import InputError, SolveError, load
from mureactor.cases.case import Case
from mureactor.correlations.constants import GAS_CONSTANT
from mureactor.engine.solving import solve

Settings = dict[str, Any]
Draw = Callable[[float, float], float]

CAUSES = {
    "too small to fill": "refused: the bubbles are too small at the inlet",
    "bubbles touch": "refused: the bubbles merge",
    "pressure falls to zero": "refused: the pressure runs out",
    "narrower than the neck": "refused: the side channel is narrower than the neck",
}
_WATER = {
    "liquid.fluid": None,
    "liquid.density": "1000 kg/m^3",
    "liquid.surface_tension": "0.05 N/m",
    "liquid.heat_capacity": "3 kJ/(kg*K)",
}
KINDS = ("pure", "inert", "physical", "wall", "heat", "gas product", "channels", "enhanced", "constant reagent")


def _chemistry(kind: str, draw: Draw, fed: float, saturation: float, time: float) -> Settings:
    """A + O2 -> B, with its constant from a Damköhler number."""
    constant = draw(1, 300) / (time * saturation)
    settings: Settings = {"liquid.feed.A": f"{fed} mol/m^3", "parameters.k": f"{constant} m^3/(mol*s)"}
    if kind == "inert":
        share = draw(1e-3, 0.05)
        return settings | {"gas.feed.O2": 1 - share, "gas.feed.N2": share, "species.N2.molar_mass": "28 g/mol"}
    if kind == "physical":
        return {"reactions": None, "parameters": None, "liquid.feed": None}
    if kind == "wall":
        return settings | {"reactions.r.on": "wall", "parameters.k": f"{2e-4 * constant} m^4/(mol*s)"}
    if kind == "heat":
        return settings | {
            "reactions.r.heat_of_reaction": f"{-min(draw(3, 40) * 3e6 / fed, 5e5)} J/mol",
            "reactions.r.rate": "k*exp(E/R*(1/T0 - 1/T))*A*O2",
            "parameters.E": "40 kJ/mol",
            "parameters.T0": "300 K",
            "cooling.heat_transfer_coefficient": f"{draw(1, 500)} W/(m^2*K)",
        }
    if kind == "gas product":
        return settings | {
            "reactions.s.equation": "B -> C + CO2",
            "reactions.s.on": "liquid",
            "reactions.s.rate": "k2*B",
            "parameters.k2": f"{draw(0.05, 3) / time} 1/s",
            "species.CO2.molar_mass": "44 g/mol",
            "species.CO2.solubility": f"{draw(2e-5, 4e-4)} mol/(m^3*Pa)",
        }
    return settings


def _case(kind: str, part: str, draw: Draw) -> Case:
    size, speed, pressure = draw(2e-4, 2e-3), draw(5e-3, 0.15), draw(1e5, 1e6)
    width, depth = size * draw(1, 5 if part != "spent gas" else 1), size
    is_round = part == "spent gas"
    liquid, ratio = speed * (pi / 4 * size**2 if is_round else width * depth), draw(0.4, 5)
    gas, time = ratio * liquid * pressure / (GAS_CONSTANT * 300), draw(10, 600) * (size / 1e-3) ** 1.5
    equivalents = draw(0.5, 1.4) if is_round else draw(0.7, 5)
    solubility = gas / liquid / pressure * draw(0.7, 3) if kind == "physical" else draw(1e-5, 4e-4)
    settings: Settings = {
        "channel.length": f"{speed * time} m",
        "channel.slope": f"{90 * (draw(1, 10) > 8 and speed * time < 3)} deg",
        "liquid.flow": f"{liquid} m^3/s",
        "liquid.viscosity": f"{draw(4e-4, 5e-3)} Pa*s",
        "gas.flow": f"{gas} mol/s",
        "outlet_pressure": f"{pressure} Pa",
        "inlet.slug_length": None,
        "inlet.bubble_length": None,
    }
    settings |= (
        {"channel.diameter": f"{size} m"}
        if is_round
        else {"channel.width": f"{width} m", "channel.depth": f"{depth} m"}
    )
    if part == "T-junction":
        settings["inlet.junction_width"] = f"{width * draw(0.4, 3)} m"
    else:
        settings[f"inlet.{'slug' if kind in KINDS[::2] else 'bubble'}_length"] = f"{size * draw(2, 10)} m"
    if kind in KINDS[-2:]:
        settings |= {
            "inlet.pressure": None,
            "gas.solute_fraction": min(1.0, draw(0.95, 1.05)),
            "solute.solubility": f"{solubility} mol/(m^3*Pa)",
            "reaction.reagent_concentration": f"{2 * gas / liquid / equivalents} mol/m^3",
            "reaction.rate_constant": f"{draw(1e-2, 100)} m^3/(mol*s)",
            "reaction.depletion": kind == "enhanced",
        }
        return load("co2-absorption", settings)
    settings |= {**_WATER, "species.O2.solubility": f"{solubility} mol/(m^3*Pa)"}
    settings |= _chemistry(kind, draw, gas / liquid / equivalents, solubility * pressure, time)
    if kind == "channels":
        settings |= {"channels": 3, "channel[1].gas.share": draw(0.7, 1), "channel[2].gas.share": draw(1, 1.5)}
        settings |= {"liquid.flow": f"{3 * liquid} m^3/s", "gas.flow": f"{3 * gas} mol/s"}
    return load("spent-gas", settings)


def random_cases(part: str, count: int, seed: int) -> Iterator[tuple[str, Case | InputError]]:
    """Each number is drawn evenly in its logarithm, and the `KINDS` of chemistry take turns."""
    rng = np.random.default_rng(seed)

    def draw(low: float, high: float) -> float:
        return exp(rng.uniform(log(low), log(high)))

    for number in range(count):
        kind = KINDS[number % len(KINDS)]
        try:
            yield kind, _case(kind, part, draw)
        except InputError as error:
            yield kind, error


def outcome(case: Case | InputError) -> str:
    try:
        if isinstance(case, InputError):
            raise case
        codes = {warning.code for warning in solve(case).warnings}
    except (InputError, SolveError) as error:
        return next((name for words, name in CAUSES.items() if words in str(error)), f"FAILED: {error}")
    if codes & {"mesh_error", "undefined"}:
        return "solved, with a mesh warning or a result left out"
    ends = {"gas_used_up": "solved: the gas is used up", "taylor_flow_ends": "solved: Taylor flow ends"}
    return next((name for code, name in ends.items() if code in codes), "solved: Taylor flow lasts")


if __name__ == "__main__":
    points, seed = [*map(int, sys.argv[1:3]), *(100, 1)[len(sys.argv[1:3]) :]]
    for part in sys.argv[3:] or ("spent gas", "rectangular", "T-junction"):
        start = time.perf_counter()
        # One kind after another, so that each is compiled once.
        cases = sorted(random_cases(part, points, seed), key=lambda pair: pair[0])
        counts = Counter(outcome(case) for _, case in cases)
        print(f"{part}, in {time.perf_counter() - start:.0f} s")
        for name, count in counts.most_common():
            print(f"{count:5}  {name}", flush=True)
