"""The user's rate formulas, as reactions for a unit."""

from collections.abc import Collection
from typing import Any

from pyomo.environ import units

from mureactor.correlations.maths import FUNCTIONS
from mureactor.engine.scope import Scope
from mureactor.inputs.quantities import pyomo_units
from mureactor.process.chemistry.network import PER_MASS, ReactionStep
from mureactor.properties.reactions import Conditions, Reaction
from mureactor.unit_models.base import MOLAR


def reaction(scope: Scope, step: ReactionStep, known: Collection[str]) -> Reaction:
    """`known` are the species."""
    formula, pressures = step.written, dict(step.pressures)
    species, unit = formula.names.intersection(known), pyomo_units(step.rate_unit)
    constants = scope.constants(formula.names - species - pressures.keys())

    def rate(at: Conditions) -> Any:
        seen = {name: at.concentration[name] / MOLAR for name in species}
        seen |= {name: at.partial_pressure[own] / units.Pa for name, own in pressures.items()}
        seen |= {"T": at.temperature / units.K, "P": at.pressure / units.Pa}
        return formula.evaluate({**constants, **seen}, FUNCTIONS) * unit

    heat = scope.get(f"reactions.{step.name}.heat_of_reaction")
    return Reaction(
        step.equation.stoichiometry,
        step.location,
        rate,
        0.0 if heat is None else heat,
        per_mass=step.rate_unit == PER_MASS,
        can_reverse=step.can_reverse,
    )
