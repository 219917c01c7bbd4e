"""Rates as they were written, which stop where a reactant runs out.

A rate law sees a reactant as c + w, and is multiplied by c/(c + w). The width w is a fraction of a molecule in a cubic
metre, so no concentration that means anything is rounded, and nothing here depends on how much of a species there is.
Below zero, where a solver may pass, the rate goes on as a straight line that drives the reactant back.
"""

from collections.abc import Callable, Mapping
from functools import cached_property, reduce
from typing import Any

from pyomo.environ import value

from mureactor.properties.reactions import Reaction, positive_part

WIDTH = 1e-25  # mol/m³
# What a rate sees of an absent species that it does not use up: no catalysis, but a root of it keeps a finite slope.
_ABSENT = 1e-60


class DepletingAmount:
    """A concentration or a partial pressure, in the forms that rates see. `rounding` is added to the width."""

    def __init__(self, amount: Any, unit: Any, rounding: Any = 0) -> None:
        self.amount, self._unit, self._width = amount, unit, WIDTH * unit + rounding

    @cached_property
    def as_reactant(self) -> Any:
        return positive_part(self.amount) + self._width

    @cached_property
    def undershoot(self) -> Any:
        return positive_part(-self.amount)

    @cached_property
    def as_bystander(self) -> Any:
        return positive_part(self.amount - WIDTH * self._unit) + _ABSENT * self._unit

    @property
    def was_bystander(self) -> bool:
        return "as_bystander" in self.__dict__

    @cached_property
    def left(self) -> Any:
        """1, until it runs out."""
        return self.amount / self.as_reactant


def rate_until_run_out(
    reaction: Reaction, law: Callable[[dict[str, Any]], Any], amounts: Mapping[str, DepletingAmount]
) -> Any:
    """The rate of a reaction. Its `law` takes what it is to see of the species that it can use up."""
    counts = {name: value(count) for name, count in reaction.stoichiometry.items() if name in amounts}
    reactants, products = ([name for name, count in counts.items() if sign * count > 0] for sign in (-1, 1))

    def running(used: list[str]) -> tuple[Any, Any]:
        """The law with these species as the reactants, and the share of it that is left to run."""
        return law({name: amounts[name].as_reactant for name in used}), _all_left([amounts[s].left for s in used])

    forward, reactants_left = running(reactants)
    if not reaction.can_reverse:
        return forward * reactants_left
    backward, products_left = running(products)
    seen = {s: amounts[s].as_reactant for s in reactants} | {s: amounts[s].as_bystander for s in products}
    # This is 0 unless something is negative, and then has the slope that a rate running the other way lacks.
    restoring = forward - law({name: amount + amounts[name].undershoot for name, amount in seen.items()})
    return positive_part(forward) * reactants_left - positive_part(-backward) * products_left + restoring


def _all_left(shares: list[Any]) -> Any:
    """The product, but negative if any is: two undershoots must not drive one another further down."""
    return reduce(lambda x, y: x * y - 2 * positive_part(-x) * positive_part(-y), shares) if shares else 1.0
