"""Sweep the chip's whole range of flows, and set its tolerance study beside linear propagation.

Run: python benchmarks/sweep_acceptance.py
"""

import math

import numpy as np

from mureactor.cases.case import Case
from mureactor.engine.solving import solve
from mureactor.flowsheets import load_case
from mureactor.studies.sweep import sweep
from mureactor.studies.tolerance import tolerance
from mureactor.studies.tolerances import read_tolerances

FLOWS = {"gas.flow": "4.2 sccm..430 sccm:30", "liquid.flow": "0.1 mL/min..7.5 mL/min:30"}
SAMPLES = 1000


def propagated_maldistribution(case: Case, phase: str) -> float:
    """To first order the flows are normal about their mean, so their scatter has a chi distribution."""
    deviations, count = read_tolerances(case), case.channels
    own = {f"channel[0].{path}": case.value(path) for path in deviations}
    solution, flows = solve(case.with_values(own)), [f"channel[{number}].{phase}_flow" for number in (0, 1)]
    changed, other = solution.derivatives(flows, list(own)) / solution[flows[0]]
    scatter = float(np.linalg.norm((changed - other) * list(deviations.values())))
    return scatter * math.sqrt(2 / count) * math.exp(math.lgamma(count / 2) - math.lgamma((count - 1) / 2))


def main() -> None:
    chip = load_case("sog-chip")
    for spacing in ("linear", "log"):
        rows = sweep(chip, {path: f"{written}:{spacing}" for path, written in FLOWS.items()}).extra["rows"]
        solved = [row for row in rows if row["status"] == "ok"]
        cold = (solve(chip.with_values({path: row[path] for path in FLOWS}))["singlet_flow"] for row in solved)
        worst = max(abs(row["singlet_flow"] / flow - 1) for row, flow in zip(solved, cold, strict=True))
        print(f"{spacing} sweep: {len(solved)} of {len(rows)} solved, singlet_flow within {worst:.1e} of a cold solve")
    statistics = tolerance(chip, SAMPLES, seed=1).extra["statistics"]
    for phase in ("gas", "liquid"):
        found = statistics[f"distributor.{phase}.maldistribution"]
        print(
            f"mean {phase} maldistribution: {found['mean']:.3%} ± {found['std'] / math.sqrt(SAMPLES):.3%} sampled, "
            f"{propagated_maldistribution(chip, phase):.3%} by linear propagation"
        )


if __name__ == "__main__":
    main()
