"""The singlet-oxygen chip against Wilhite et al. (2008), recomputed from the paper's own inputs."""

from functools import partial
from math import pi, sqrt
from typing import Any

from scipy.optimize import minimize_scalar

from mureactor.correlations import ducts
from mureactor.engine.solution import Solution
from mureactor.engine.solving import solve
from mureactor.flowsheets import load_case
from mureactor.studies.validation.comparison import Comparison

TORR = 101325 / 760
OPTIMUM = {"gas.flow": "175 sccm", "liquid.flow": "3 mL/min", "outlet_pressure": "6.2 kPa", "bed.length": "5.16 mm"}
THIN = {"liquid.viscosity": "0.25 mPa*s"}

_agrees = partial(Comparison, "numerics", "Wilhite 2008")
_differs = partial(Comparison, "not_reproduced", "Wilhite 2008")


def _chip(**settings: Any) -> Solution:
    return solve(load_case("sog-chip", settings))


def comparisons() -> list[Comparison]:
    return [*_heat(), *_separator(), *_packing(), *_pressures(), *_performance()]


def _heat() -> list[Comparison]:
    # With no deactivation and a long bed, the heat is that of all the chlorine.
    lossless = {
        f"kinetics.{name}": "0 m^3/(mol*s)"
        for name in ("pooling", *(f"quenching.{q}" for q in ("O2", "H2O", "Cl2", "He")))
    }
    most = _chip(**lossless, **{"gas.flow": "3.2e-4 mol/s", "liquid.flow": "7.5 mL/min", "bed.length": "10 mm"})
    chip, fast = _chip(), _chip(**{"cooling.flow": "237 mL/min"})
    values = chip.case.values
    diameter = ducts.equal_area_diameter(values["cooling.width"], values["cooling.depth"])
    per_flow = ducts.pipe_resistance(values["coolant.viscosity"], diameter, values["cooling.length"]) / 19 / 1000
    spare = "The paper's eq. 4c lacks a factor 2 in α; its target is met with more to spare."
    return [
        _agrees("Heat release at the most chlorine", 8.8, most["heat_release"], "W", 0.01),
        _agrees("Heat release at the optimum", 3.5, _chip(**lossless, **OPTIMUM)["heat_release"], "W", 0.03),
        _agrees("Coolant's Reynolds number at 137 mL/min", 157.9, chip["cooling.reynolds"], "", 0.005),
        _agrees("Coolant's Nusselt number at 137 mL/min", 8.04, chip["cooling.nusselt"], "", 0.005),
        _agrees("Coolant's pressure drop there, as a round pipe", 21, per_flow * values["cooling.flow"], "kPa", 0.04),
        _differs("Cooling duty at 137 mL/min", 4, chip["cooling.duty"], "W", note=spare),
        _differs("Cooling duty at 237 mL/min", 10, fast["cooling.duty"], "W", note="The same."),
        _differs(
            "Coolant's pressure drop at 237 mL/min",
            69,
            per_flow * fast.case.values["cooling.flow"],
            "kPa",
            note="A laminar drop is proportional to the flow, so it cannot go from 21 to 69 kPa.",
        ),
    ]


def _separator() -> list[Comparison]:
    def pores(flow: str) -> float:
        return 7200 * _chip(**{"liquid.flow": flow})["separator.load"]

    held = _chip()["separator.breakthrough_pressure"]
    note = "The liquid's viscosity, 7.5 mPa·s, is the one that the paper's flow through one pore implies."
    return [
        _agrees("Pores for the largest liquid flow", 7200, pores("0.123 cm^3/s"), "", 0.04, note=note),
        _agrees("Pores for the optimum's liquid flow", 2800, pores("0.0492 cm^3/s"), "", 0.04),
        _differs("Capillary pressure", 117, held / TORR, "torr", note="A slip of unit: it is 117 mbar."),
    ]


def _packing() -> list[Comparison]:
    post, throat = 70e-6, 20e-6
    cell = sqrt(3) / 2 * (post + throat) ** 2
    least, most = (ratio / (0.4 * (650e-6 - 65e-6)) for ratio in (20 / 78, 86 / 156))
    return [
        _agrees("Least interfacial area in annular flow", 1100, least, "1/m", 0.02),
        _agrees("Greatest interfacial area in annular flow", 2400, most, "1/m", 0.02),
        _differs("Posts in a bed", 5000, 650e-6 * 6.1e-3 / cell, note="That many do not fit on its hexagonal grid."),
        _differs("Voidage with 20 µm throats", 0.40, 1 - pi / 4 * post**2 / cell, note="0.40 needs throats of 16 µm."),
    ]


def _pressures() -> list[Comparison]:
    chip, thin = _chip(**OPTIMUM), _chip(**OPTIMUM, **THIN)
    liquid = chip["distributor.liquid.pressure_ratio"] * chip["bed.pressure_drop"] / TORR
    # The difference of the squared pressures does not depend on what lies downstream.
    squares = chip["distributor.gas.supply_pressure"] ** 2 - (6.2e3 + chip["bed.pressure_drop"]) ** 2
    inlet = 6.2e3 + 360 * TORR
    gas = (sqrt(inlet**2 + squares) - inlet) / TORR
    longer = ducts.pipe_resistance(1, 2, 18) / ducts.pipe_resistance(1, 1, 2.5)
    viscous = "It would need 0.25 mPa·s, where the paper's pore flow needs 7.5."
    note = "In front of a bed with the paper's own drop of 360 torr."
    return [
        _agrees("Gas restrictors' drop at the optimum", 1200, gas, "torr", 0.06, note=note),
        _differs("Liquid restrictor's drop at the optimum", 1200, liquid, "torr", note=viscous),
        _differs(
            "Bed's drop at the optimum", 360, thin["bed.pressure_drop"] / TORR, "torr", note="Even at 0.25 mPa·s."
        ),
        _differs(
            "Restrictor of 50 × 40 µm × 18 mm", 3600, 1200 * longer, "torr", note="Scaled from its own 1,200 torr."
        ),
    ]


def _performance() -> list[Comparison]:
    def best_length(**settings: Any) -> float:
        case = load_case("sog-chip", {**OPTIMUM, **settings})

        def loss(millimetres: float) -> float:
            return -solve(case.with_values({"bed.length": millimetres / 1000}))["singlet_flow"]

        return minimize_scalar(loss, bounds=(1, 10), method="bounded", options={"xatol": 0.005}).x

    unknown = "The paper gives no viscosity, and leaves its kinetics to another."
    estimated = "Estimated from spectra, at a liquid flow that we assume. We bracket it, which validates nothing."
    thin_yield = 100 * _chip(**{"liquid.viscosity": "1 mPa*s"})["singlet_yield"]
    return [
        _differs("Best bed length, at 7.5 mPa·s", 5.16, best_length(), "mm", note=unknown),
        _differs("Best bed length, at 0.25 mPa·s", 5.16, best_length(**THIN), "mm", note="The same."),
        _differs("Yield at 75 sccm and 13 kPa, at 7.5 mPa·s", 78, 100 * _chip()["singlet_yield"], "%", note=estimated),
        _differs("Yield at 75 sccm and 13 kPa, at 1 mPa·s", 78, thin_yield, "%", note="The same."),
    ]
