"""Chemical equations, such as "A + 2 H2 -> B", and how much of a product they allow."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np

from mureactor.errors import InputError
from mureactor.inputs import limits
from mureactor.inputs.text import quoted

_ARROW = re.compile(r"(<[-=]{1,2}>|[⇌⇄↔]|[-=]{1,2}>|[→⟶=])")
_NUMBER = r"[0-9]{1,9}(?:\.[0-9]{0,17})?|\.[0-9]{1,17}"
_TERM = re.compile(rf"(?:({_NUMBER})(?:\s*/\s*([1-9][0-9]{{0,8}}))?\s*\*?\s*)?([^\W\d]\w*)")
NAMING = "A name has letters, digits and _, and starts with a letter: write OH for OH-"


@dataclass(frozen=True)
class Equation:
    """Each side has a name and a count for each of its species.

    `spellings` has each term's name, with the digits that touch it: ("AP", "4") for 4AP, and ("AP", "") for 4 AP.
    """

    left: tuple[tuple[str, float], ...]
    right: tuple[tuple[str, float], ...]
    is_reversible: bool
    spellings: tuple[tuple[str, str], ...] = field(default=(), compare=False)

    def __str__(self) -> str:
        """As it was read, with a space after each count."""
        left, right = (
            " + ".join(name if count == 1 else f"{count:.6g} {name}" for name, count in side)
            for side in (self.left, self.right)
        )
        return f"{left} {'<=>' if self.is_reversible else '->'} {right}".rstrip()

    @cached_property
    def stoichiometry(self) -> dict[str, float]:
        """Net counts, negative for what is used. A species that comes back unchanged has none."""
        counts = dict.fromkeys(self.species, 0.0)
        for side, sign in ((self.left, -1), (self.right, 1)):
            for name, count in side:
                counts[name] += sign * count
        return {name: count for name, count in counts.items() if count}

    @cached_property
    def species(self) -> list[str]:
        return list(dict.fromkeys(name for name, _ in (*self.left, *self.right)))

    @cached_property
    def reactants(self) -> list[str]:
        return [name for name, count in self.stoichiometry.items() if count < 0]

    @cached_property
    def products(self) -> list[str]:
        return [name for name, count in self.stoichiometry.items() if count > 0]


@lru_cache(maxsize=2 * limits.REACTIONS)
def parse_equation(text: str) -> Equation:
    """
    >>> parse_equation("2A + 1/2 O2 -> B").stoichiometry
    {'A': -2.0, 'O2': -0.5, 'B': 1.0}
    """
    if len(text) > limits.FORMULA_LENGTH:
        raise InputError(f"the equation is longer than the limit of {limits.FORMULA_LENGTH} characters.")
    parts = _ARROW.split(text)
    if len(parts) != 3 or not parts[0].strip():
        raise InputError(
            f'{quoted(text)} is not an equation. It needs reactants and one arrow, as in "A + 2 H2 -> B" or "A <=> B".'
        )
    left, arrow, right = parts
    sides = _side(left, text), _side(right, text)
    terms = [found for term in f"{left}+{right}".split("+") if (found := _TERM.fullmatch(term.strip()))]
    spellings = tuple((found[3], _joined_count(found)) for found in terms)
    equation = Equation(*sides, arrow[0] in "<⇌⇄↔", spellings)
    if not equation.stoichiometry:
        raise InputError(f"{quoted(text)} changes nothing: its two sides are the same.")
    return equation


def _side(side: str, text: str) -> tuple[tuple[str, float], ...]:
    terms = []
    for term in side.split("+") if side.strip() else ():
        found = _TERM.fullmatch(term.strip())
        count = float(found[1] or 1) / float(found[2] or 1) if found else 0
        if not (found and count):
            what = quoted(term.strip()) if term.strip() else 'what stands beside a "+"'
            raise InputError(f'in {quoted(text)}, {what} is not a species or a multiple such as "2 H2". {NAMING}.')
        terms.append((found[3], count))
    return tuple(terms)


def _joined_count(term: re.Match[str]) -> str:
    count = term[0].removesuffix(term[3])
    return count if count[-1:].isdigit() or count.endswith(".") else ""


def are_opposite(one: Mapping[str, float], other: Mapping[str, float]) -> bool:
    """Whether two reactions, given by their net counts, undo one another."""
    if one.keys() != other.keys():
        return False
    ratios = [other[name] / count for name, count in one.items()]
    return all(ratio < 0 and math.isclose(ratio, ratios[0]) for ratio in ratios)


def most_made(directions: Sequence[dict[str, float]], key: str, product: str, plentiful: Collection[str]) -> float:
    """The most of `product` that one mole of `key` can give, by any mix of the reactions: a linear program.

    It is infinite if the `plentiful` species make the product with no key at all.
    """
    from scipy.optimize import linprog

    scarce = [name for name in dict.fromkeys(n for counts in directions for n in counts) if name not in plentiful]
    used = -np.array([[counts.get(name, 0.0) for counts in directions] for name in scarce])
    made = np.array([counts.get(product, 0.0) for counts in directions])
    best = linprog(-made, A_ub=used, b_ub=[float(name == key) for name in scarce])
    return -best.fun if best.success else np.inf
