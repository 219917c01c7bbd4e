"""What a rate law does, found by trying it: there are too many ways to write one to tell from its text."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from mureactor.inputs import limits
from mureactor.inputs.formulas import Formula
from mureactor.process.chemistry.equations import Equation

Constants = tuple[tuple[str, float], ...]

# In mol/m^3. The extremes pass any equilibrium constant, and the steps between them avoid overflow.
_LEAN = (1e-90, 1e-30, 1e-12, 1e-6, 1e-3, 1.0)
_RICH = (1e-6, 1.0, 1e3, 1e6, 1e12, 1e30, 1e90)
_OTHERS = (1e-6, 1.0, 1e4)


def constants_of(rate: Formula, values: Mapping[str, float]) -> Constants:
    """Those of `values` that a rate uses. A term whose constant is 0 for now is still a term."""
    return tuple((name, values[name] or 1.0) for name in sorted(rate.names & values.keys()))


@lru_cache(maxsize=2 * limits.REACTIONS)
def runs_backwards(rate: Formula, equation: Equation, constants: Constants) -> bool:
    """Whether the rate is negative anywhere among few reactants and many products."""
    lean, rich, others = np.meshgrid(_LEAN, _RICH, _OTHERS)
    trial = dict.fromkeys(rate.names, others) | dict.fromkeys(equation.reactants, lean)
    return bool(np.any(rate.evaluate(trial | dict.fromkeys(equation.products, rich) | dict(constants)) < 0))


@lru_cache(maxsize=2 * limits.REACTIONS)
def promoters(rate: Formula, constants: Constants) -> frozenset[str]:
    """The species without which the rate is zero."""
    species = sorted(rate.names - dict(constants).keys())
    # Uneven values, so that the trial is not at an equilibrium.
    trial = {name: np.sqrt(np.pi + number) for number, name in enumerate(species)} | dict(constants)
    return frozenset(name for name in species if rate.evaluate(trial | {name: 0.0}) == 0 != rate.evaluate(trial))
