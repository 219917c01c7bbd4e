"""The equations of `capillary`."""

from typing import Any

import numpy as np

from mureactor.correlations import taylor
from mureactor.correlations.residence_time import approach
from mureactor.engine.builder import Builder
from mureactor.engine.solution import Solution
from mureactor.errors import SolveError
from mureactor.flowsheets import _capillary_model
from mureactor.flowsheets.capillary.flowsheet import COEFFICIENTS, LIQUID_SOLID, CapillaryPlan
from mureactor.solver.annotations import check, cite
from mureactor.unit_models.closures import Lazy


class EvenPoints:
    """Where a profile that has a closed form is shown."""

    points = np.linspace(0, 1, 41).tolist()

    def position(self, z: float) -> float:
        return z


def build(b: Builder) -> None:
    cite(b.fs, taylor.BERCIC_PINTAR)
    plan: CapillaryPlan = b.plan
    path, groups = plan.transfer, _groups(b)
    name, of = COEFFICIENTS[path]
    coefficient = _capillary_model.closed(b, path, of, groups)
    if not b.is_number(path) and b.option(path) in of.correlations:
        coefficient = coefficient / (1 - groups["eps_G"])
    if b.has(f"{LIQUID_SOLID}.p4"):
        taken = b[f"{LIQUID_SOLID}.p4"] * b["inlet.gas_length"] / b["inlet.liquid_length"]
        message = "No slug is left: the film, p4 times the gas length, takes {value:.3g} times the liquid length."
        check(b.fs, "no_slug", taken, message, high=1 - 1e-6, role="refusal")
    check(b.fs, "negative", coefficient, f"{path} is negative: {{value:.3g}} 1/s.", low=0, role="refusal")
    time = b["channel.length"] / b["inlet.velocity"]
    fed = b["solute.concentration"] if b.has("solute.concentration") else 0
    efficiency = approach(coefficient * time)
    b.report(name, coefficient)
    b.report("outlet_concentration", fed + (b["solute.saturation"] - fed) * efficiency, unit=plan.concentration_unit)
    b.report("efficiency", efficiency)
    b.report("residence_time", time)
    b.report("gas_holdup", groups["eps_G"])
    b.profile(EvenPoints(), b["channel.length"], {"efficiency": lambda z: approach(coefficient * time * z)})


def _groups(b: Builder) -> Lazy:
    diameter, velocity, gas = b["channel.diameter"], b["inlet.velocity"], b["inlet.gas_length"]
    cell, liquid = gas + b["inlet.liquid_length"], _capillary_model.liquid_properties(b)

    def film() -> Any:
        _capillary_model.add_film(b, liquid)
        return b.fs.film * diameter

    flow = Lazy(_capillary_model.flow_groups(liquid, diameter, velocity, velocity, velocity * gas / cell))
    sizes = {"d_B": diameter, "L_B": gas - 2 / 3 * diameter, "L_UC": cell, "eps_G": gas / cell}
    groups = _capillary_model.cell_groups(flow, liquid, b, film, sizes)
    return Lazy({**groups.makers, "Gz": lambda: velocity * diameter**2 / (groups["D_m"] * b["channel.length"])})


def finish(solution: Solution) -> None:
    path = solution.case.plan.transfer
    if COEFFICIENTS[path][0] not in solution.results:
        raise SolveError(f"{path} has no finite value here. Look for a division by zero or a negative root.")
