"""Transfer into the liquid of a uniform Taylor flow, from the gas or from the wall (Berčič and Pintar 1997).

    (C* − C_out)/(C* − C_in) = exp(−k·a·L/v)

v is the two-phase velocity and k·a is per liquid volume. As in the paper, the film takes no part in the cell's sizes.
"""

from typing import Any

import numpy as np

from mureactor.cases.schema import FRACTION, NOT_NEGATIVE, PARAMETERS, Input, Output, closure
from mureactor.cases.unchecked import UncheckedCase
from mureactor.correlations import taylor
from mureactor.correlations.residence_time import approach
from mureactor.engine.builder import Builder
from mureactor.engine.solution import Solution
from mureactor.errors import SolveError
from mureactor.flowsheets import _capillaries
from mureactor.flowsheets.base import Flowsheet
from mureactor.solver.annotations import check, cite
from mureactor.unit_models.closures import Lazy

GAS_LIQUID, LIQUID_SOLID = "channel.mass_transfer", "channel.wall_transfer"
COEFFICIENTS = {GAS_LIQUID: ("kla", taylor.MASS_TRANSFER), LIQUID_SOLID: ("ksa", taylor.WALL_TRANSFER)}
PER_LIQUID = "A number or a formula is per liquid volume"


class EvenPoints:
    """Where a profile that has a closed form is shown."""

    points = np.linspace(0, 1, 41).tolist()

    def position(self, z: float) -> float:
        return z


class CapillaryFlowsheet(Flowsheet):
    name = "capillary"
    summary = "Gas-liquid or liquid-solid transfer in uniform Taylor flow"
    inputs = (
        _capillaries.TEMPERATURE,
        *_capillaries.FLOW,
        closure(GAS_LIQUID, taylor.MASS_TRANSFER, f"k_L·a. {PER_LIQUID}", "bercic_pintar", replaces=(LIQUID_SOLID,)),
        closure(LIQUID_SOLID, taylor.WALL_TRANSFER, f"Or k_S·a. {PER_LIQUID}", None, replaces=(GAS_LIQUID,)),
        _capillaries.FILM,
        _capillaries.SLIP,
        *_capillaries.LIQUID.inputs,
        *_capillaries.GAS,
        _capillaries.concentration("solute.saturation", "Concentration in equilibrium with the gas, or at the wall"),
        _capillaries.concentration("solute.concentration", "Concentration in the feed, if not 0", None),
        Input("solute.diffusivity", "m^2/s", "Molecular diffusivity, for a closure that needs it", None),
        PARAMETERS,
    )
    outputs = (
        Output("kla", "1/s", "Gas-liquid transfer coefficient, per liquid volume", headline=True),
        Output("ksa", "1/s", "Liquid-solid transfer coefficient, per liquid volume", headline=True),
        Output("outlet_concentration", "mol/m^3", "In kg/m^3 if the case is by mass", NOT_NEGATIVE, headline=True),
        Output("efficiency", "", "Share of the way from the feed to saturation", FRACTION, "%", headline=True),
        Output("residence_time", "s", "Length over the two-phase velocity", headline=True),
        Output("gas_holdup", "", "Gas share of the flow", FRACTION),
    )
    profiles = (Output("efficiency", "", "Share of the way from the feed to saturation", FRACTION, "%"),)

    def prepare(self, case: UncheckedCase) -> None:
        path = str(case.one_of(GAS_LIQUID, LIQUID_SOLID))
        _capillaries.settle_concentrations(case, "solute.saturation", "solute.concentration")
        _capillaries.prepare_liquid(case)
        _capillaries.check_cell(case)
        needed = _capillaries.groups_needed(case, path)
        if case[path] == "graetz":
            raise case.error(path, "graetz is for a channel with no bubbles. Give bercic_pintar or stagnant_film.")
        if needed & {"D_m", "Sc", "Fo", "Gz"}:
            case.require("solute.diffusivity", why=f"{path} needs it")
        if not needed & {"delta", "Fo"}:
            case.drop("channel.film", "channel.slip")
        elif case["channel.film"] in ("none", 0):
            raise case.error("channel.film", f"{path} needs a film. Give a correlation, or a number above 0.")

    def build(self, b: Builder) -> None:
        cite(b.fs, taylor.BERCIC_PINTAR)
        path, groups = GAS_LIQUID if b.has(GAS_LIQUID) else LIQUID_SOLID, self._groups(b)
        name, of = COEFFICIENTS[path]
        coefficient = _capillaries.closed(b, path, of, groups)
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
        b.report("outlet_concentration", fed + (b["solute.saturation"] - fed) * efficiency, unit=b.option("_unit"))
        b.report("efficiency", efficiency)
        b.report("residence_time", time)
        b.report("gas_holdup", groups["eps_G"])
        b.profile(EvenPoints(), b["channel.length"], {"efficiency": lambda z: approach(coefficient * time * z)})

    def _groups(self, b: Builder) -> Lazy:
        diameter, velocity, gas = b["channel.diameter"], b["inlet.velocity"], b["inlet.gas_length"]
        cell, liquid = gas + b["inlet.liquid_length"], _capillaries.liquid_properties(b)

        def film() -> Any:
            _capillaries.add_film(b, liquid)
            return b.fs.film * diameter

        flow = Lazy(_capillaries.flow_groups(liquid, diameter, velocity, velocity, velocity * gas / cell))
        sizes = {"d_B": diameter, "L_B": gas - 2 / 3 * diameter, "L_UC": cell, "eps_G": gas / cell}
        groups = _capillaries.cell_groups(flow, liquid, b, film, sizes)
        return Lazy({**groups.makers, "Gz": lambda: velocity * diameter**2 / (groups["D_m"] * b["channel.length"])})

    def finish(self, solution: Solution) -> None:
        for path, (name, _) in COEFFICIENTS.items():
            if path in solution.case.values and name not in solution.results:
                raise SolveError(f"{path} has no finite value here. Look for a division by zero or a negative root.")


FLOWSHEET = CapillaryFlowsheet()
