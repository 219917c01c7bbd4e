"""The user's rate formulas, as reactions for a bed or a channel."""

from typing import Any

from pyomo.environ import units

from mureactor.correlations.maths import FUNCTIONS
from mureactor.engine.builder import Builder
from mureactor.flowsheets.reactor.chemistry import PER_MASS, Step
from mureactor.inputs.quantities import pyomo_units
from mureactor.properties.reactions import Conditions, Reaction
from mureactor.unit_models.base import MOLAR


class Rates:
    def __init__(self, b: Builder) -> None:
        self._b = b

    def reaction(self, step: Step) -> Reaction:
        species, unit = step.rate.names.intersection(self._b.fs.liquid.species), pyomo_units(step.rate_unit)

        def rate(at: Conditions) -> Any:
            seen = {name: at.concentration[name] / MOLAR for name in species}
            seen |= {"T": at.temperature / units.K, "P": at.pressure / units.Pa}
            return step.rate.evaluate({**self._b.constants(step.rate.names), **seen}, FUNCTIONS) * unit

        heat = self._b.get(f"reactions.{step.name}.heat_of_reaction")
        return Reaction(
            step.equation.stoichiometry,
            step.location,
            rate,
            0.0 if heat is None else heat,
            per_mass=step.rate_unit == PER_MASS,
            can_reverse=step.can_reverse,
        )
