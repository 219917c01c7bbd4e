"""Warnings of equations that can be solved as they stand, but are unlikely to be what was meant."""

from collections.abc import Collection, Mapping

from mureactor.cases.unchecked import UncheckedCase
from mureactor.inputs.formulas import Formula
from mureactor.inputs.text import quoted
from mureactor.process.chemistry.equations import Equation, are_opposite
from mureactor.process.chemistry.rate_shapes import constants_of, runs_backwards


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
