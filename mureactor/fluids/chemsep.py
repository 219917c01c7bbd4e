"""The ChemSep databank (Kooijman and Taylor), which `chemicals` ships as a file and `thermo` does not read.

It does not say which of its fits rest on measurements, so it serves as a second opinion and never as data.
"""

from collections.abc import Callable
from functools import cache
from importlib.resources import files
from math import exp, log
from xml.etree import ElementTree

from mureactor.fluids.library import Method

NAME = "CHEMSEP"
_TAGS = {
    ("liquid", "density"): "LiquidDensity",
    ("liquid", "viscosity"): "LiquidViscosity",
    ("liquid", "surface_tension"): "SurfaceTension",
    ("liquid", "heat_capacity"): "LiquidHeatCapacityCp",
    ("liquid", "conductivity"): "LiquidThermalConductivity",
    ("liquid", "vapour_pressure"): "VaporPressure",
    ("gas", "viscosity"): "VaporViscosity",
}
# By ChemSep's own numbers. Amounts are in kmol.
_EQUATIONS: dict[float, Callable[..., float]] = {
    16: lambda T, A, B, C, D, E: A + exp(B / T + C + D * T + E * T**2),
    101: lambda T, A, B, C, D, E: exp(A + B / T + C * log(T) + D * T**E),
    102: lambda T, A, B, C, D, E: A * T**B / (1 + C / T + D / T**2),
    105: lambda T, A, B, C, D, E: A / B ** (1 + (1 - T / C) ** D),
}


@cache
def _compounds() -> dict[str, ElementTree.Element]:
    """Empty for a version of `chemicals` that lacks the file."""
    found = [file for file in (files("chemicals") / "Misc").iterdir() if file.name.startswith("ChemSep")]
    compounds = list(ElementTree.fromstring(found[0].read_bytes())) if found else []
    return {cas.get("value", ""): compound for compound in compounds for cas in compound.findall("CAS")}


def fits(cas: str, phase: str, quantity: str) -> list[Method]:
    """The databank's fit of a property, if it has one."""
    compound = _compounds().get(cas)
    if compound is None:
        return []
    entries = [*compound.findall(f"{_TAGS[phase, quantity]}/*"), *compound.findall("MolecularWeight")]
    given = {entry.tag: float(entry.get("value", "nan")) for entry in entries}
    if given.get("eqno") not in _EQUATIONS or not {"Tmin", "Tmax"} <= set(given):
        return []
    equation, constants = _EQUATIONS[given["eqno"]], [given.get(letter, 0.0) for letter in "ABCDE"]
    by_mass = given["MolecularWeight"] ** {"density": 1, "heat_capacity": -1}.get(quantity, 0)
    return [Method(NAME, given["Tmin"], given["Tmax"], lambda kelvin: by_mass * equation(kelvin, *constants))]
