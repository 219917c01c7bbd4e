"""Solve the Taylor channel from cold at seeded random points, and count the outcomes.

python benchmarks/taylor_cold_starts.py [POINTS [SEED]]
"""

import sys
import time
from collections import Counter

import numpy as np

from mureactor import SolveError, load
from mureactor.engine.solving import solve

BOX = {
    "channel.diameter": (0.2e-3, 3e-3),
    "inlet.velocity": (0.02, 1.5),
    "gas.solute_fraction": (0.05, 1.0),
    "channel.length": (0.02, 2.0),
    "liquid.viscosity": (0.5e-3, 50e-3),
}
VARIANTS: dict[str, dict[str, object]] = {
    "co2-absorption as shipped": {},
    "with depletion": {"reaction.depletion": True},
    "with depletion, from the outlet's pressure": {"reaction.depletion": True, "outlet_pressure": "101325 Pa"},
    "with Kreutzer's friction": {"channel.friction": "kreutzer"},
    "with the linearised slip": {"channel.slip": "linearised"},
    **{f"with the film {name}": {"channel.film": name} for name in ("bretherton", "irandoust", "han_shikazono")},
}
CAUSES = {
    "bubbles touch": "refused: the bubbles merge",
    "pressure falls to zero": "refused: the pressure runs out",
    "film's closure": "refused: the film's closure runs away",
}


def random_points(count: int, seed: int) -> list[dict[str, float]]:
    """Every second point is drawn evenly in the logarithms, and half scale the two lengths with the diameter."""
    rng, (low, high), points = np.random.default_rng(seed), np.array(list(BOX.values())).T, []
    for number in range(count):
        drawn = np.exp(rng.uniform(np.log(low), np.log(high))) if number % 2 else rng.uniform(low, high)
        point = dict(zip(BOX, drawn.tolist(), strict=True))
        if number % 4 < 2:
            point |= {"inlet.bubble_length": 4 * drawn[0], "inlet.slug_length": drawn[0]}
        points.append(point)
    return points


def outcomes(settings: dict[str, object], count: int, seed: int) -> Counter[str]:
    case, counts = load("co2-absorption").with_settings(settings), Counter[str]()
    for point in random_points(count, seed):
        try:
            solution = solve(case.with_values(point))
        except SolveError as error:
            counts[
                next((name for words, name in CAUSES.items() if words in str(error)), f"FAILED {point}: {error}")
            ] += 1
        else:
            counts[
                "solved, with a mesh warning" if any(w.code == "mesh_error" for w in solution.warnings) else "solved"
            ] += 1
    return counts


if __name__ == "__main__":
    points, seed = [*map(int, sys.argv[1:]), *(200, 1)[len(sys.argv) - 1 :]]
    for name, settings in VARIANTS.items():
        start, counts = time.perf_counter(), outcomes(settings, points, seed)
        print(f"{name}, in {time.perf_counter() - start:.0f} s")
        for outcome, count in counts.most_common():
            print(f"{count:5}  {outcome}", flush=True)
