"""What the flowsheets of uniform Taylor flow share: the keys of its sizes and its liquid, and their checks."""

from typing import Any

from mureactor.cases.fluids import Fluid
from mureactor.cases.schema import NOT_NEGATIVE, REQUIRED, Bounds, Input, choice, closure
from mureactor.cases.unchecked import UncheckedCase
from mureactor.correlations import taylor
from mureactor.correlations.closure import groups_used

WATER = {"density": "1000 kg/m^3", "viscosity": "1 mPa*s", "surface_tension": "0.072 N/m"}
LIQUID = Fluid("liquid", "liquid", tuple(WATER), **{n: {"default": v, "assumed": True} for n, v in WATER.items()})
TEMPERATURE = Input("temperature", "K", "Temperature; only a named fluid needs it", None)
FLOW = (
    Input("channel.diameter", "m", "Inner diameter"),
    Input("channel.length", "m", "Length"),
    Input("inlet.velocity", "m/s", "Two-phase velocity: the sum of the superficial velocities"),
    Input("inlet.gas_length", "m", "Volume fed for one bubble, over the cross-section"),
    Input("inlet.liquid_length", "m", "Volume fed for one slug, over the cross-section"),
)
FILM = closure(
    "channel.film", taylor.FILM, "Film thickness over diameter", "irandoust", bounds=Bounds(0, 0.5, open_high=True)
)
SLIP = choice(
    "channel.slip", "The bubble's velocity over the two-phase velocity", list(taylor.SLIP.correlations), "stagnant_film"
)
GAS = (
    Input("gas.density", "kg/m^3", "Density of the gas; only Re_g needs it", "1.2 kg/m^3", assumed=True),
    Input("gas.viscosity", "Pa*s", "Its viscosity", "18 uPa*s", display="uPa*s", assumed=True),
)


def prepare_liquid(case: UncheckedCase) -> None:
    if "liquid.fluid" in case:
        case.require("temperature", why="the properties of liquid.fluid depend on it")
    LIQUID.prepare(case, *WATER)


def check_one_cell_fits(case: UncheckedCase, cell_length: float) -> None:
    if cell_length > case["channel.length"]:
        found = f"{case['channel.length']:.4g} m is shorter than one unit cell, {cell_length:.4g} m"
        raise case.error("channel.length", f"{found}. The model needs a channel that holds at least one.")


def check_cell(case: UncheckedCase) -> None:
    """Refuse lengths that make no Taylor flow."""
    check_one_cell_fits(case, case["inlet.gas_length"] + case["inlet.liquid_length"])
    for path, diameters, fault in (
        ("inlet.gas_length", 2 / 3, "makes a bubble smaller than the channel is wide"),
        ("inlet.liquid_length", 1 / 3, "lets the bubbles touch"),
    ):
        if case[path] <= (least := diameters * case["channel.diameter"]):
            raise case.error(path, f"{case[path]:.4g} m {fault}. Taylor flow needs more than {least:.4g} m.")


def groups_needed(case: UncheckedCase, path: str) -> set[str]:
    """The groups that the closure at `path` is computed from, or whose range is watched."""
    chosen, of = case[path], case.reading.inputs[path].closure
    if of is None or not isinstance(chosen, str):
        return set()
    return {*groups_used(of, chosen), *(of.correlations[chosen].ranges if chosen in of.correlations else ())}


def concentration(path: str, meaning: str, default: Any = REQUIRED) -> Input:
    return Input(path, "", f"{meaning}, by moles or by mass", default, NOT_NEGATIVE, "quantity")


def settle_concentrations(case: UncheckedCase, *paths: str) -> str:
    """The SI unit of the concentrations, which must be all by moles or all by mass."""
    given = [path for path in paths if path in case]
    unit = case.reading.inputs[given[0]].unit
    for path in given:
        own = case.reading.inputs[path].unit
        if own not in ("mol/m^3", "kg/m^3"):
            found = f"a value in {own}" if own else "a bare number"
            raise case.error(path, f'{found} was found. Give a concentration, such as "1.4 mol/m^3" or "22 mg/L".')
        if own != unit:
            raise case.error(path, f"this is in {own} and {given[0]} in {unit}. Give both by moles or both by mass.")
    return unit
