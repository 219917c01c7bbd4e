"""The micropacked bed against Cao et al. (2021), whose measurements are printed only as figures."""

import math

import numpy as np
from scipy.optimize import brentq

from mureactor.engine.solving import solve
from mureactor.flowsheets import load_case
from mureactor.studies.validation.comparison import Comparison

SOURCE = "Cao 2021"
COPPER_DENSITY = 8943.0


def closed_vessel(damkohler: float, bodenstein: float, position: np.ndarray | float = 1.0) -> np.ndarray:
    """c/c_feed for a first-order loss with Danckwerts ends: eq. 6, with its largest exponential divided out."""
    q = math.sqrt(1 + 4 * damkohler / bodenstein)
    reflected = (1 - q) * np.exp(-q * bodenstein * (1 - position))
    top = 2 * np.exp(bodenstein * position * (1 - q) / 2) * (1 + q - reflected)
    return top / ((1 + q) ** 2 - (1 - q) ** 2 * math.exp(-q * bodenstein))


def comparisons() -> list[Comparison]:
    case = load_case("copper-bed")
    bed, values = solve(case), case.values
    velocity, length = values["liquid.velocity"], values["bed.length"]
    found = []
    for bodenstein in (0.01, 7, 1e6):
        ours = solve(case.with_values({"bed.dispersion": velocity * length / bodenstein}))["conversion"]
        exact = 1 - float(closed_vessel(bed["ksa"] * length / velocity, bodenstein))
        subject = f"Conversion at Bo = {bodenstein:,.7g}, against the closed form"
        found.append(Comparison("numerics", SOURCE, subject, 100 * exact, 100 * ours, "%", tolerance=1e-5))

    def inferred_ksa(holdup: float) -> float:
        def miss(sherwood: float) -> float:
            changed = case.with_values({"bed.liquid_holdup": holdup, "bed.sherwood": sherwood})
            return solve(changed)["conversion"] - bed["conversion"]

        return brentq(miss, 4, 16, xtol=1e-6) / bed["sherwood"]

    for holdup in (0.65, 0.85):
        subject = f"Change in the k_s·a inferred from a conversion, for a holdup of {holdup} in place of 0.75"
        found.append(Comparison("numerics", SOURCE, subject, (1, 5), 100 * abs(inferred_ksa(holdup) - 1), "%"))
    voidage = 1 - 1e-6 / COPPER_DENSITY / (values["bed.width"] * values["bed.depth"] * length)
    note = "The paper gives 10 1/s as an order of magnitude, and the correlation was fitted to these data."
    return [
        *found,
        Comparison("numerics", SOURCE, "Voidage of 1 mg of copper in 1.05 mm", (0.40, 0.42), voidage),
        Comparison("measurement", SOURCE, "k_s·a of the copper bed", (3.2, 32), bed["ksa"], "1/s", note=note),
    ]
