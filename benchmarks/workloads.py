"""The work that `speed.py` times. Each runs in a new process, after its imports, and prints what it took."""

import gc
import json
import resource
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import nested_scipy
import numpy as np
import pandas as pd
import stock_route
from pyomo.environ import value

from mureactor import load
from mureactor.engine.solving import solve
from mureactor.inputs.quantities import to_si
from mureactor.studies.fit import fit
from mureactor.studies.optimise import optimise
from mureactor.studies.simulate import simulate
from mureactor.studies.sweep import sweep
from mureactor.studies.validation.cao import closed_vessel

CHIP = load("sog-chip")
SWEPT = ("singlet_flow", "bed.pressure_drop", "heat_release")
SWEPT_FLOWS = {"gas.flow": "25 sccm..175 sccm:30", "liquid.flow": "0.5 mL/min..2.5 mL/min:30"}
FITTED = [f"bed.sherwood.{name}" for name in "cmn"]
START = dict(zip(FITTED, (10, 0.5, -0.3), strict=True))
NESTED = {"baseline": nested_scipy.Chip, "bracketed": nested_scipy.BracketedChip}
Measured = tuple[float, list[float]]


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    found = work()
    return time.perf_counter() - start, found


def unequal_chip(channels: int) -> Any:
    rng, share = np.random.default_rng(1), channels / 32
    paths = [f"channel[{n}].distributor.{phase}.width" for n in range(channels) for phase in ("gas", "liquid")]
    widths = dict(zip(paths, rng.normal(25e-6, 1e-6, len(paths)), strict=True))
    scaled = {path: share * CHIP.values[path] for path in ("gas.flow", "liquid.flow", "separator.pores")}
    return CHIP.with_values({"channels": channels, **scaled, **widths})


def resolve(route: str) -> Measured:
    """One channel's restrictor changes by 2 µm."""
    case, path = unequal_chip(32), "channel[0].distributor.liquid.width"
    if route == "ours":
        solutions = [solve(case)]
        widths = [22e-6, 24e-6] * 10
        times = [
            timed(lambda w=w: solutions.append(solve(case.with_values({path: w}), solutions[-1])))[0] for w in widths
        ]
        results = solutions[-1]
    else:
        scaled = stock_route.Scaled(stock_route.coarse_model(case))
        times = [timed(lambda w=w: scaled.solve({path: w}))[0] for w in (22e-6, 24e-6)]
        results = {name: value(expression) for name, expression in scaled.read_back().results.items()}
    return statistics.median(times), [results[name] for name in ("singlet_flow", "channel[0].liquid_flow")]


def sweep_point(route: str) -> Measured:
    """The time for each point of a 30 × 30 sweep of the two flows, once the model is compiled."""
    rows = sweep(CHIP, SWEPT_FLOWS).extra["rows"]
    if route == "ours":
        seconds, rows = timed(lambda: sweep(CHIP, SWEPT_FLOWS).extra["rows"])
    else:
        chip = NESTED[route]()
        order = np.arange(900).reshape(30, 30)
        order[1::2] = order[1::2, ::-1]
        points = {n: {**CHIP.values, **{path: rows[n][path] for path in SWEPT_FLOWS}} for n in order.ravel().tolist()}
        seconds, found = timed(lambda: {n: chip.results(point) for n, point in points.items()})
        rows = [found[n] for n in range(900)]
    return seconds / 900, [row[name] for row in rows for name in SWEPT]


def optimum(route: str) -> Measured:
    if route == "again":
        optimise(load("sog-chip", {"liquid.viscosity": "6 mPa*s"}))
    if route not in NESTED:
        seconds, results = timed(lambda: optimise(CHIP).results)
        return seconds, [results["singlet_flow"]]
    box = {
        path: [to_si(end, CHIP.inputs[path].unit) for end in ends] for path, ends in CHIP.table("optimise.vary").items()
    }
    limits = {}
    for name, text in CHIP.table("optimise.require").items():
        limit = to_si(text[3:], "Pa" if "Pa" in text else "W" if "W" in text else "")
        limits[name] = (limit, np.inf) if text.startswith(">") else (-np.inf, limit)
    seconds, results = timed(lambda: nested_scipy.optimise(NESTED[route], CHIP.values, box, limits))
    return seconds, [results["singlet_flow"]]


def synthetic_runs(count: int) -> pd.DataFrame:
    """Conversions near the copper bed's, from the closed form at its Bodenstein number, with noise."""
    rng = np.random.default_rng(1)
    liquid, gas = rng.uniform(4e-3, 15e-3, count), rng.uniform(0.1, 1, count)
    damkohler = 1.66 * (liquid / 7.5e-3) ** (0.54 - 1) * (gas / 0.4) ** -0.34
    conversion = [1 - float(closed_vessel(number, 6.05)) + rng.normal(0, 0.01) for number in damkohler]
    return pd.DataFrame({"liquid.velocity": liquid, "gas.velocity": gas, "conversion": conversion})


def fitting(route: str, count: str) -> Measured:
    case, runs = load("copper-bed", START), synthetic_runs(int(count))
    if route != "ours":
        return timed(lambda: stock_route.fit(case, runs.to_dict("records"), FITTED))
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder) / "runs.csv"
        runs.rename(columns=lambda name: f"{name} [m/s]" if "velocity" in name else name).to_csv(table, index=False)
        seconds, findings = timed(lambda: fit(case, table))
    return seconds, [findings.case.values[path] for path in FITTED]


def channels(count: str) -> Measured:
    seconds, findings = timed(lambda: simulate(unequal_chip(int(count))))
    return seconds, [findings.results["singlet_yield"]]


def _peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


if __name__ == "__main__":
    gc.set_threshold(200_000, 20, 50)  # as the command line does; the baselines gain from it too
    workloads: dict[str, Callable[..., Measured]] = {
        w.__name__: w for w in (resolve, sweep_point, optimum, fitting, channels)
    }
    imported = _peak_megabytes()
    seconds, answer = workloads[sys.argv[1]](*sys.argv[2:])
    print(json.dumps({"seconds": seconds, "megabytes": _peak_megabytes() - imported, "answer": answer}))
