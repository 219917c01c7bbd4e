"""Solve the chip from cold at seeded random points of its [optimise.vary] box, and count the outcomes."""

import sys
import time
from collections import Counter

import numpy as np

from mureactor import SolveError, load
from mureactor.engine.solving import solve
from mureactor.inputs.quantities import to_si


def outcomes(points: int, seed: int) -> Counter[str]:
    """Every second point is drawn evenly in the logarithms, which reaches the box's low corners."""
    case, rng, counts = load("sog-chip"), np.random.default_rng(seed), Counter[str]()
    box = {
        path: [to_si(end, case.inputs[path].unit) for end in ends] for path, ends in case.table("optimise.vary").items()
    }
    low, high = np.array(list(box.values())).T
    for number in range(points):
        point = np.exp(rng.uniform(np.log(low), np.log(high))) if number % 2 else rng.uniform(low, high)
        try:
            solution = solve(case.with_values(dict(zip(box, point, strict=True))))
        except SolveError as error:
            counts[str(error)] += 1
        else:
            counts["mesh warning" if any(w.code == "mesh_error" for w in solution.warnings) else "solved"] += 1
    return counts


if __name__ == "__main__":
    start = time.perf_counter()
    for outcome, count in outcomes(int(sys.argv[1]) if sys.argv[1:] else 200, seed=1).most_common():
        print(f"{count:5}  {outcome}")
    print(f"in {time.perf_counter() - start:.0f} s")
