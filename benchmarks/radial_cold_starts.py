"""Solve beds with pore diffusion and laminar tubes from cold, at seeded random points, and count the outcomes.

python benchmarks/radial_cold_starts.py [pores | tube] [POINTS [SEED]] [-v]
"""

import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from mureactor import SolveError, load
from mureactor.engine.solving import solve

Draw = Callable[[float, float], float]
Settings = dict[str, Any]

# Each rate is k times a function of concentrations over c0, so that one k sets the pace of all.
ARRHENIUS = "exp(-E / R * (1/T - 1/T0))"
NETWORKS = {
    "order n": [("A -> B", "k * (A / c0)^n")],
    "in series": [("A -> B", "k * A / c0"), ("B -> C", "ratio * k * B / c0")],
    "competing": [("A + D -> B", "k * A * D / c0^2"), ("B + D -> C", "ratio * k * B * D / c0^2")],
    "saturating": [("A -> B", "k * (1 + K) * A / (c0 + K * A)")],
    "inhibited": [("A -> B", "k * (1 + K)^2 * A * c0 / (c0 + K * A)^2")],
    "reversible": [("A <=> B", "k * (A - B / ratio) / c0")],
    "hot": [("A -> B", f"k * {ARRHENIUS} * A / c0")],
    "with hydrogen": [("A + H2 -> B", "k * (1 + K) * A / (c0 + K * A) * H2 / c0")],
}
LIQUID = {"density": "900 kg/m^3", "viscosity": "1 mPa*s", "heat_capacity": "2 kJ/(kg*K)"}
CAUSES = {"pressure falls to zero": "refused: the pressure runs out"}


def chemistry(network: str, place: str, pace: float, c0: float, draw: Draw, unit: str = "mol/(m^3*s)") -> Settings:
    """`pace` is the rate at the feed, over its concentration."""
    steps = NETWORKS[network]
    numbers = {"n": float(np.floor(draw(1, 6)) - 1) / 2, "ratio": draw(0.1, 10), "K": draw(0.3, 100)}
    known = {"k": f"{pace * c0} {unit}", "c0": f"{c0} mol/m^3", "E": "60 kJ/mol", "T0": "300 K", **numbers}
    heat = {"heat_of_reaction": f"{-draw(5, 60) * 1.8e6 / c0} J/mol"} if network == "hot" else {}
    return {
        "reactions": {f"r{n}": {"equation": e, "on": place, "rate": r, **heat} for n, (e, r) in enumerate(steps, 1)},
        "parameters": {name: own for name, own in known.items() if any(name in rate for _, rate in steps)},
    }


def liquid(network: str, c0: float, velocity: float, draw: Draw) -> Settings:
    feed = {"A": c0, **({"D": c0 * draw(0.5, 3)} if network == "competing" else {})}
    return {**LIQUID, "velocity": f"{velocity} m/s", "feed": {name: f"{c} mol/m^3" for name, c in feed.items()}}


def bed(kind: str, draw: Draw) -> Settings:
    network, _, variant = kind.partition(", ")
    radius, diffusivity, modulus = draw(5e-5, 1.5e-3), draw(1e-10, 2e-9), draw(0.1, 300)
    c0, velocity, is_gas = draw(1, 2000), draw(1e-4, 1e-2), variant == "gas alone"
    if is_gas:
        c0, velocity, diffusivity = 20.0, draw(0.01, 0.3), 1000 * diffusivity
    pace = modulus**2 * diffusivity / radius**2
    apparent = 0.6 * pace / (1 + modulus / 3)
    length = min(draw(0.03, 8) * velocity / apparent, 2000 * radius)
    sizes = {"diameter": "2 cm", "length": f"{length} m", "particle_diameter": f"{2 * radius} m", "voidage": 0.4}
    case = chemistry(network, "catalyst", pace, c0, draw)
    case["bed"] = {**sizes, "pore_diffusion": True, "pore_diffusivity": f"{diffusivity} m^2/s"}
    case["species"] = {"A": {"pore_diffusivity": f"{diffusivity * draw(0.3, 3)} m^2/s"}}
    if is_gas:
        case["gas"] = {"velocity": f"{velocity} m/s", "viscosity": "20 uPa*s", "feed": {"A": 0.1, "N2": 0.9}}
        for name in ["N2", *(word for equation, _ in NETWORKS[network] for word in equation.split() if word.isalpha())]:
            case["species"].setdefault(name, {})["molar_mass"] = "28 g/mol"
        return case
    case["liquid"], case["bed"]["ksa"] = liquid(network, c0, velocity, draw), f"{apparent * draw(0.3, 300)} 1/s"
    if variant == "dispersed":
        case["bed"]["dispersion"] = f"{velocity * length / draw(1, 300)} m^2/s"
    if variant == "unequal beds":
        case |= {"channels": 3, "channel[0].liquid.share": draw(0.3, 3)}
    if network == "with hydrogen":
        case["gas"] = {"velocity": f"{draw(0.02, 0.2)} m/s", "viscosity": "10 uPa*s", "feed": {"H2": 1}}
        case["species"]["H2"] = {"molar_mass": "2 g/mol", "solubility": "4e-5 mol/(m^3*Pa)"}
        case["bed"] |= {"liquid_holdup": 0.6, "kla": f"{apparent * draw(0.3, 30)} 1/s"}
    return case | ({"thermal": "adiabatic"} if network == "hot" else {})


def tube(kind: str, draw: Draw) -> Settings:
    network, _, variant = kind.partition(", ")
    radius, time, c0, length = draw(1e-4, 2e-3), draw(3, 1000), draw(1, 2000), draw(0.3, 20)
    is_on_wall = variant == "on the wall"
    diffusivity = draw(1e-3 if is_on_wall else 1e-6, 100) * radius**2 / time
    if is_on_wall:
        case = chemistry(network, "wall", draw(0.03, 100) * radius / (2 * time), c0, draw, "mol/(m^2*s)")
    else:
        case = chemistry(network, "liquid", draw(0.03, 15) / time, c0, draw)
    case["channel"] = {"diameter": f"{2 * radius} m", "length": f"{length} m", "mixing": "laminar"}
    case["liquid"] = {**liquid(network, c0, length / time, draw), "diffusivity": f"{diffusivity} m^2/s"}
    case["species"] = {"A": {"diffusivity": f"{diffusivity * draw(0.3, 3)} m^2/s"}}
    if variant == "unequal tubes":
        case |= {"channels": 3, "channel[0].liquid.share": draw(0.3, 3)}
    if network == "hot":
        case["cooling"] = {"heat_transfer_coefficient": f"{draw(0.1, 30) * 9e5 * radius / time} W/(m^2*K)"}
    return case


PLAIN = ["order n", "in series", "competing", "saturating", "inhibited", "reversible", "hot"]
PARTS: dict[str, tuple[Callable[[str, Draw], Settings], list[str]]] = {
    "pores": (
        bed,
        [
            *PLAIN,
            "with hydrogen",
            "order n, gas alone",
            "in series, gas alone",
            "order n, dispersed",
            "saturating, unequal beds",
        ],
    ),
    "tube": (
        tube,
        [*PLAIN, "order n, on the wall", "in series, on the wall", "inhibited, on the wall", "order n, unequal tubes"],
    ),
}


def random_cases(part: str, count: int, seed: int) -> Iterator[tuple[str, Any]]:
    """Those of one kind follow one another, so that each is compiled once. Every number is even in its logarithm."""
    make, kinds = PARTS[part]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "case.toml")
        path.write_text('format = 1\nflowsheet = "reactor"\ntemperature = "300 K"\noutlet_pressure = "5 bar"\n')
        for number in range(count):
            rng, kind = np.random.default_rng([seed, number]), kinds[number * len(kinds) // count]
            settings = make(kind, lambda low, high, rng=rng: float(low * (high / low) ** rng.random()))  # type: ignore[misc]
            yield f"{number}, {kind}", load(path, settings)


def outcome(case: Any) -> str:
    try:
        codes = {warning.code for warning in solve(case).warnings}
    except SolveError as error:
        return next((name for words, name in CAUSES.items() if words in str(error)), f"FAILED: {error}")
    return ", ".join(["solved", *(f"with {code}" for code in sorted(codes & {"mesh_error", "several_steady_states"}))])


if __name__ == "__main__":
    numbers = [int(word) for word in sys.argv[1:] if word.isdigit()]
    points, seed = [*numbers, *(100, 1)[len(numbers) :]]
    for part in [name for name in PARTS if name in sys.argv] or PARTS:
        counts, seconds = Counter[str](), []
        for label, case in random_cases(part, points, seed):
            start = time.process_time()
            counts[found := outcome(case)] += 1
            seconds.append(time.process_time() - start)
            if "-v" in sys.argv or found.startswith("FAILED"):
                print(f"{label}: {found}, in {seconds[-1]:.1f} s", flush=True)
        print(f"{part}: a median of {np.median(seconds):.1f} s of processor time, and {max(seconds):.0f} s at most")
        for name, count in counts.most_common():
            print(f"{count:5}  {name}", flush=True)
