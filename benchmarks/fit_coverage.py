"""How often the 95 % intervals of a fit cover the truth, over seeded synthetic tables for the copper bed.

    python benchmarks/fit_coverage.py [TABLES]

Beside each share stands that of the exact intervals of the model made linear at the truth, on the same noise. Their
chance of covering is 95 %, so they show how lucky the seeds are.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy import stats

import mureactor
from mureactor.engine.solving import solve
from mureactor.studies.fit import fit

TRUTH = {"bed.sherwood.c": 12.0, "bed.sherwood.m": 0.6, "bed.sherwood.n": -0.25}
RUNS = [(liquid, gas) for liquid in (0.004, 0.0075, 0.011, 0.015) for gas in (0.1, 0.2, 0.4, 0.9)]
HEADER = "liquid.velocity [m/s],gas.velocity [m/s],conversion"
NOISE = 0.01
LEAST, MOST = 0.92, 0.98
TABLES, BLOCK = 1000, 200


def covers(tables: int, folder: Path) -> tuple[np.ndarray, np.ndarray]:
    """Whether the fit's intervals, and the exact ones, hold the truth, as (table, parameter)."""
    case, path = mureactor.load("copper-bed"), folder / "synthetic.csv"
    runs = [solve(case.with_values({**TRUTH, "liquid.velocity": liquid, "gas.velocity": gas})) for liquid, gas in RUNS]
    slopes = np.vstack([run.derivatives(["conversion"], list(TRUTH)) for run in runs])
    fitted, exact = [], []
    for seed in range(tables):
        noise = np.random.default_rng(seed).normal(0, NOISE, len(RUNS))
        measured = noise + [run["conversion"] for run in runs]
        np.savetxt(path, np.column_stack([RUNS, measured]), delimiter=",", header=HEADER, comments="")
        found = fit(case, path).extra["parameters"]
        fitted.append(
            [found[name]["interval"][0] <= true <= found[name]["interval"][1] for name, true in TRUTH.items()]
        )
        exact.append(_exact_covers(slopes, noise))
    return np.array(fitted), np.array(exact)


def _exact_covers(slopes: np.ndarray, noise: np.ndarray) -> np.ndarray:
    misses, sse, *_ = np.linalg.lstsq(slopes, noise, rcond=None)
    freedom = len(RUNS) - len(TRUTH)
    errors = np.sqrt(sse / freedom * np.diag(np.linalg.inv(slopes.T @ slopes)))
    return np.abs(misses) <= stats.t.ppf(0.975, freedom) * errors


def run(tables: int) -> int:
    with tempfile.TemporaryDirectory() as folder:
        fitted, exact = covers(tables, Path(folder))
    print(f"{'seeds':12}" + "".join(f"{name:>18}" for name in TRUTH))
    for first, last in [*((first, min(first + BLOCK, tables)) for first in range(0, tables, BLOCK)), (0, tables)]:
        shares = zip(fitted[first:last].mean(axis=0), exact[first:last].mean(axis=0), strict=True)
        print(f"{f'{first}-{last - 1}':12}" + "".join(f"{f'{ours:.1%} ({ideal:.1%})':>18}" for ours, ideal in shares))
    return int(not all(LEAST <= share <= MOST for share in fitted.mean(axis=0)))


if __name__ == "__main__":
    sys.exit(run(int(sys.argv[1]) if len(sys.argv) > 1 else TABLES))
