"""The unit cell's sizes and groups, from numbers or from Pyomo variables alike."""

from collections.abc import Mapping
from math import pi
from typing import Any

from mureactor.correlations import taylor
from mureactor.flowsheets import _capillary_model
from mureactor.unit_models.closures import Lazy


def cell_volume(inputs: Any) -> Any:
    return pi / 4 * inputs["channel.diameter"] ** 2 * inputs["cell.length"]


def groups_of(inputs: Any, liquid: Mapping[str, Any], velocity: Any) -> Lazy:
    """The groups of `taylor_transfer.MASS_TRANSFER`, at a two-phase `velocity`."""
    diameter, film, speed = inputs["channel.diameter"], inputs["cell.film_thickness"], inputs["cell.bubble_velocity"]
    sizes = {"d_B": diameter - 2 * film, "L_B": inputs["cell.film_length"], "L_UC": inputs["cell.length"]}
    sizes["eps_G"] = taylor.bubble_volume(sizes["d_B"], sizes["L_B"]) / cell_volume(inputs)
    flow = Lazy(_capillary_model.flow_groups(liquid, diameter, velocity, speed, sizes["eps_G"] * speed))
    return _capillary_model.cell_groups(flow, liquid, inputs, lambda: film, sizes)
