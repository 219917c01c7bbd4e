"""Search from the case as given, and from more starts if that is asked for or fails."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mureactor.engine.solution import Solution
from mureactor.errors import InputError, SolveError
from mureactor.studies.optimise.problem import OptimisationProblem
from mureactor.studies.optimise.search import Optimum
from mureactor.studies.optimise.verification import verified_optimum

# So many more starts are tried before the search gives up, or calls the requirements impossible.
SPARE_STARTS = 4
# Designs that the model cannot take are skipped, up to this many in a row.
MOST_SKIPPED = 30
SAME_OPTIMUM = 1e-3


@dataclass(frozen=True)
class Searches:
    """`optima` has the best first, and `failures` the cause of each search that found none."""

    optima: list[Optimum]
    failures: list[str]

    @property
    def reaching_best(self) -> int:
        best, size = self.optima[0].rank[1], self.optima[0].size
        return sum(o.is_feasible and o.rank[1] - best <= SAME_OPTIMUM * size for o in self.optima)


def solved_starts(problem: OptimisationProblem, seed: int) -> Iterator[Solution]:
    """The case's own design, then random ones for ever. Raises the first cause if none can be solved."""
    generator, design = np.random.default_rng(seed), problem.design(problem.case)
    causes: list[InputError | SolveError] = []
    while len(causes) < MOST_SKIPPED:
        try:
            solution = problem.simulate(design)
        except (InputError, SolveError) as error:
            causes.append(error)
        else:
            causes = []
            yield solution
        design = problem.design_at(generator.random(len(problem.variables)))
    raise type(causes[0])(f"None of {MOST_SKIPPED} designs within [optimise.vary] could be solved. {causes[0]}")


def search_from(problem: OptimisationProblem, starts: Iterator[Solution], count: int) -> Searches:
    optima, failures = list[Optimum](), list[str]()
    for number in range(count + SPARE_STARTS):
        if number >= count and any(optimum.is_feasible for optimum in optima):
            break
        try:
            optima.append(verified_optimum(problem, next(starts)))
        except (InputError, SolveError) as error:
            failures.append(str(error))
        except KeyError as error:
            failures.append(f"No optimum was found: {error.args[0]} has no value at the start.")
        except StopIteration:
            break
    if not optima:
        raise SolveError(failures[0])
    optima.sort(key=lambda optimum: optimum.rank)
    return Searches(optima, failures)
