"""The Pyomo side of uniform Taylor flow: its liquid, its film, and the groups that its closures use."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from pyomo.environ import Constraint, Var

from mureactor.correlations import taylor
from mureactor.correlations.closure import Closure
from mureactor.engine.builder import Builder
from mureactor.engine.fluids import FluidModel
from mureactor.flowsheets._capillaries import LIQUID, SLIP, WATER
from mureactor.solver.annotations import check, hint
from mureactor.unit_models.closures import Closed, Lazy
from mureactor.unit_models.film import film_limit, limited, watch_film

Makers = dict[str, Callable[[], Any]]


def liquid_properties(b: Builder) -> Lazy:
    """Each property is made when first used, so that only those that count are listed among the inputs."""

    def maker(name: str) -> Callable[[], Any]:
        return lambda: FluidModel(b, LIQUID, b.get("temperature")).properties(name)[name]

    return Lazy({name: maker(name) for name in WATER})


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
    """The groups of a k_L·a closure. `sizes` has d_B, L_B, L_UC and eps_G; `inputs` has values by path."""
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
