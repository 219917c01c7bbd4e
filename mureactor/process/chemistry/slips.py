"""Warnings of equations that can be solved as they stand, but are unlikely to be what was meant."""

from collections.abc import Collection, Mapping
from contextlib import suppress

import numpy as np

from mureactor.cases.unchecked import UncheckedCase
from mureactor.correlations.constants import GAS_CONSTANT
from mureactor.inputs.formulas import Formula
from mureactor.inputs.text import quoted
from mureactor.process.chemistry.equations import Equation, are_opposite
from mureactor.process.chemistry.network import Chemistry
from mureactor.process.chemistry.rate_shapes import constants_of, runs_backwards

_TRACE = 1e-12


def warn_of_joined_counts(case: UncheckedCase, equations: Mapping[str, Equation], known: Collection[str]) -> None:
    """Is "4AP" 4-aminophenol? It is four of AP beyond doubt if AP is `known`, or also stands by itself."""
    apart = {name for equation in equations.values() for name, count in equation.spellings if not count}
    for reaction, equation in equations.items():
        for name, count in dict.fromkeys(equation.spellings):
            if name not in apart and name not in known:
                case.warn(
                    "joined_coefficient",
                    f'In the reaction {quoted(reaction)}, "{count}{name}" is read as {count} of {name}, a name that '
                    f'never stands by itself. If that is meant, write "{count} {name}". If it is one species, give it '
                    f'a name that starts with a letter, such as "{name}_{count.replace(".", "_").replace("/", "_")}".',
                )


def warn_of_one_way_equilibria(
    case: UncheckedCase, equations: Mapping[str, Equation], rates: Mapping[str, Formula], constants: Mapping[str, float]
) -> None:
    for name, equation in equations.items():
        if not equation.is_reversible or runs_backwards(rates[name], equation, constants_of(rates[name], constants)):
            continue
        if not any(are_opposite(equation.stoichiometry, other.stoichiometry) for other in equations.values()):
            case.warn(
                "no_reverse_term",
                f"The reaction {quoted(name)} is written as reversible, but its rate has no reverse term, so it runs "
                'one way only and past any equilibrium. Give the net rate, as in "k * (A - B / K)", or write "->".',
            )


def endless_at_feed(case: UncheckedCase, chemistry: Chemistry) -> str:
    """What to say, should the solve fail, of a rate that divides by a species which is not fed. Else nothing."""
    formulas, written = case.reading.formulas, case.reading.values
    for step in chemistry.steps:
        known = {
            name: written.get(path, case.numbers.get(path)) for name, path in formulas.paths_of(step.rate.names).items()
        }
        known |= {"T": 500.0, "P": 1e5, "R": GAS_CONSTANT}
        known |= {name: 1.0 if name in chemistry.fed else _TRACE for name in chemistry.species}
        for name in (name for name in chemistry.species if name in step.rate.names and name not in chemistry.fed):
            with suppress(ArithmeticError, ValueError, KeyError, TypeError), np.errstate(all="ignore"):
                if abs(step.rate.evaluate(known | {name: _TRACE**2})) > 10 * abs(step.rate.evaluate(known)):
                    return (
                        f"the rate of {quoted(step.name)} grows without end where there is no {name}, and none is fed. "
                        "Feed a trace of it, such as a billionth of the feed"
                    )
    return ""
