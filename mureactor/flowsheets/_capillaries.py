"""What the flowsheets of uniform Taylor flow share: its sizes, its liquid, and the groups that its closures use."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from pyomo.environ import Constraint, Var

from mureactor.cases.fluids import Fluid
from mureactor.cases.schema import NOT_NEGATIVE, REQUIRED, Bounds, Input, choice, closure
from mureactor.cases.unchecked import UncheckedCase
from mureactor.correlations import taylor
from mureactor.correlations.closure import Closure
from mureactor.engine.builder import Builder
from mureactor.engine.fluids import FluidModel
from mureactor.solver.annotations import check, hint
from mureactor.unit_models.closures import Closed, Lazy, groups_used
from mureactor.unit_models.film import film_limit, limited, watch_film

_WATER = {"density": "1000 kg/m^3", "viscosity": "1 mPa*s", "surface_tension": "0.072 N/m"}
LIQUID = Fluid("liquid", "liquid", tuple(_WATER), **{n: {"default": v, "assumed": True} for n, v in _WATER.items()})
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
Makers = dict[str, Callable[[], Any]]


def prepare_liquid(case: UncheckedCase) -> None:
    if "liquid.fluid" in case:
        case.require("temperature", why="the properties of liquid.fluid depend on it")
    LIQUID.prepare(case, *_WATER)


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


def liquid_properties(b: Builder) -> Lazy:
    """Each property is made when first used, so that only those that count are listed among the inputs."""

    def maker(name: str) -> Callable[[], Any]:
        return lambda: FluidModel(b, LIQUID, b.get("temperature")).properties(name)[name]

    return Lazy({name: maker(name) for name in _WATER})


def flow_groups(
    liquid: Mapping[str, Any], diameter: Any, velocity: Any, bubble_velocity: Any, gas_velocity: Any
) -> Makers:
    """The groups of `taylor.FILM`."""
    return {
        "Ca": lambda: liquid["viscosity"] * bubble_velocity / liquid["surface_tension"],
        "Re": lambda: liquid["density"] * bubble_velocity * diameter / liquid["viscosity"],
        "We": lambda: liquid["density"] * bubble_velocity**2 * diameter / liquid["surface_tension"],
        "Ca_tp": lambda: liquid["viscosity"] * velocity / liquid["surface_tension"],
        "Re_tp": lambda: liquid["density"] * velocity * diameter / liquid["viscosity"],
        "U": lambda: velocity,
        "U_B": lambda: bubble_velocity,
        "u_l": lambda: velocity - gas_velocity,
        "u_g": lambda: gas_velocity,
        "d": lambda: diameter,
        "mu": lambda: liquid["viscosity"],
        "sigma": lambda: liquid["surface_tension"],
    }


def cell_groups(
    flow: Lazy, liquid: Mapping[str, Any], inputs: Any, film: Callable[[], Any], sizes: dict[str, Any]
) -> Lazy:
    """The groups of `taylor.MASS_TRANSFER`. `sizes` has d_B, L_B, L_UC and eps_G; `inputs` has values by path."""
    groups: Lazy = Lazy(
        {
            **flow.makers,
            **{name: partial(sizes.get, name) for name in sizes},
            "delta": film,
            "L_S": lambda: groups["L_UC"] - groups["L_B"] - groups["d_B"],
            "D_m": lambda: inputs["solute.diffusivity"],
            "Re_l": lambda: liquid["density"] * flow["u_l"] * flow["d"] / liquid["viscosity"],
            "Re_g": lambda: inputs["gas.density"] * flow["u_g"] * flow["d"] / inputs["gas.viscosity"],
            "Sc": lambda: liquid["viscosity"] / (liquid["density"] * groups["D_m"]),
            "Fo": lambda: groups["D_m"] * groups["L_B"] / (flow["U_B"] * groups["delta"] ** 2),
        }
    )
    return groups


def groups_needed(case: UncheckedCase, path: str) -> set[str]:
    """The groups that the closure at `path` is computed from, or whose range is watched."""
    chosen, of = case[path], case.reading.inputs[path].closure
    if of is None or not isinstance(chosen, str):
        return set()
    return {*groups_used(of, chosen), *(of.correlations[chosen].ranges if chosen in of.correlations else ())}


def concentration(path: str, meaning: str, default: Any = REQUIRED) -> Input:
    return Input(path, "", f"{meaning}, by moles or by mass", default, NOT_NEGATIVE, "quantity")


def settle_concentrations(case: UncheckedCase, *paths: str) -> None:
    """Concentrations must be all by moles or all by mass. Their SI unit becomes the option `_unit`."""
    given = [path for path in paths if path in case]
    unit = case.values["_unit"] = case.reading.inputs[given[0]].unit
    for path in given:
        own = case.reading.inputs[path].unit
        if own not in ("mol/m^3", "kg/m^3"):
            found = f"a value in {own}" if own else "a bare number"
            raise case.error(path, f'{found} was found. Give a concentration, such as "1.4 mol/m^3" or "22 mg/L".')
        if own != unit:
            raise case.error(path, f"this is in {own} and {given[0]} in {unit}. Give both by moles or both by mass.")


def closed(b: Builder, path: str, of: Closure, groups: Lazy) -> Any:
    """The value of the closure at `path`, with its ranges watched."""
    chosen = Closed(b.fs, of, b.closure(path))
    value = chosen(groups)
    chosen.watch()
    return value


def slip(b: Builder, film: Any) -> Any:
    """U_B/U over a film that is δ/d thick."""
    return closed(b, SLIP.path, taylor.SLIP, Lazy({"film": lambda: film}))


def add_film(b: Builder, liquid: Lazy) -> Lazy:
    """Add `fs.film`, δ/d, which may depend on the bubble's velocity and so on itself. Returns the flow's groups."""
    velocity, gas = b["inlet.velocity"], b["inlet.gas_length"]
    b.fs.film = film = Var(initialize=0.01)
    gas_velocity = velocity * gas / (gas + b["inlet.liquid_length"])
    law = Closed(b.fs, taylor.FILM, b.closure("channel.film"))
    limit = film_limit(law, b.option(SLIP.path) == "stagnant_film")
    watch_film(b.fs, [film], limit)
    bubble_velocity = velocity * slip(b, limited(film, limit))
    groups = Lazy(flow_groups(liquid, b["channel.diameter"], velocity, bubble_velocity, gas_velocity))
    b.fs.film_closure = Constraint(expr=film == law(groups))
    law.watch()
    hint(film, scale=1e-3)
    message = "channel.film gives a film of {value:.3g} diameters, and it must lie between 0 and 0.5."
    check(b.fs, "film", film, message, low=0, high=0.5, role="refusal")
    return groups
