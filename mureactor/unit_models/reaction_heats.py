"""The heat of each reaction at a place: as stated, or with a stock package from that package's enthalpies.

Such a package may hold the heats of formation, and a stated heat on top of them would then count twice.
"""

from collections.abc import Mapping
from typing import Any

from pyomo.environ import units

from mureactor.properties.reactions import Conditions, Reaction, positive_part
from mureactor.properties.stock_reactions import StockReaction
from mureactor.solver.annotations import check

_PER_MOLE = units.J / units.mol
# Less than this at the reference state is what a fitted enthalpy curve leaves over, and no heat of formation.
_FITTING_ERROR = 100 * _PER_MOLE
# The share by which two heats of one reaction may differ.
_OTHER_HEAT = 0.02


class ReactionHeat:
    """`package` is that of the reaction's phase. `is_added` is the option `has_heat_of_reaction`.

    `standard` is the heat at the package's reference state.
    """

    def __init__(self, unit: Any, name: str, reaction: Reaction, package: Any, is_added: bool | None) -> None:
        self._reaction, self._share, self._offset = reaction, 0 if is_added is False else 1, 0
        is_inside = set(reaction.stoichiometry) <= set(package.species)
        self._enthalpy = enthalpy = package.enthalpy if is_inside else None
        self.standard = stated = reaction.enthalpy if self._share else 0 * _PER_MOLE
        if enthalpy is None:
            if (
                is_added is None
                and "is_heat_capacity_given" in package.config
                and package.config.is_heat_capacity_given
            ):
                message = (
                    f"{_text(name)} is taken to have no heat: it states none, and with a heat capacity given, the "
                    "package's heats of formation are not read."
                )
                check(unit, "heat_of_reaction", _step(abs(stated)), message, low=0.5)
            return
        formed = enthalpy.of_formation(reaction.stoichiometry)
        if is_added is None:
            is_held, is_stated = _step(abs(formed) - _FITTING_ERROR), _step(abs(stated))
            if isinstance(reaction, StockReaction):
                self._share, taken = 1 - is_held, "The unit takes the enthalpies, so that the streams balance."
            else:
                self._offset = -is_held * is_stated * formed
                taken = "The unit takes the stated one, so the enthalpies of its streams do not balance."
            message = (
                f"The heat of {_text(name)} is stated as {{stated:.4g}} kJ/mol, but the enthalpies of the property "
                f"package give {{formed:.4g}}. {taken} With has_heat_of_reaction=True it adds both, and with False "
                "it takes the enthalpies alone."
            )
            gap = is_held * is_stated * abs(stated - formed) / (abs(formed) + _FITTING_ERROR)
            details = {"stated": stated / 1000, "formed": formed / 1000}
            check(unit, "heat_of_reaction", gap, message, high=_OTHER_HEAT, details=details)
        self.standard = formed + self._offset + self._share * stated

    def at(self, conditions: Conditions, flows: Mapping[str, Any]) -> Any:
        """`flows` are those of the reaction's phase."""
        reaction = self._reaction
        local = getattr(reaction, "local_heat", None)
        if local is None and self._enthalpy is None:
            return self.standard
        stated = self._share * (reaction.enthalpy if local is None else local(conditions)) + 0 * _PER_MOLE
        if self._enthalpy is None:
            return stated
        held = self._enthalpy.of_reaction(reaction.stoichiometry, conditions.temperature, conditions.pressure, flows)
        return held + self._offset + stated

    @property
    def is_constant(self) -> bool:
        return self._enthalpy is None and getattr(self._reaction, "local_heat", None) is None


def _step(heat: Any) -> Any:
    """1 above zero, and otherwise 0. Some of Pyomo's walkers fail on an `Expr_if` of parameters alone."""
    return positive_part(heat) / (abs(heat) + 1e-30 * _PER_MOLE)


def _text(name: Any) -> str:
    """A user's name, safe in a check's template."""
    return str(name).replace("{", "{{").replace("}", "}}")
