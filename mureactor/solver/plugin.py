"""`SolverFactory("mureactor")`: Newton for a square Pyomo model, Ipopt for any other, with nothing to download."""

import io
import logging
import re
import sys
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, redirect_stdout
from os import PathLike
from typing import Any, Self, TextIO

import numpy as np
from pyomo.common.collections import Bunch
from pyomo.environ import Constraint, Objective, SolverFactory, TerminationCondition, minimize
from pyomo.opt import SolverResults

from mureactor.solver.components import untranslated
from mureactor.solver.deadline import TimeLimitError, time_limit
from mureactor.solver.duals import SUFFIXES
from mureactor.solver.options import keyword_notes, parse_options, read_options
from mureactor.solver.results import Outcome, attach_solution, imported_suffixes, load, new_results
from mureactor.solver.solving import Solve
from mureactor.version import __version__

NAME = "mureactor"
_LOG = logging.getLogger(NAME)


@SolverFactory.register(NAME, doc="Newton and Ipopt through CasADi")
class Solver:
    """A Pyomo solver for continuous models. `options` go to Ipopt. A solve that fails leaves the model as it was."""

    def __init__(self, **settings: Any) -> None:
        self.name = NAME
        self.options = Bunch(**settings.get("options", {}))
        # IDAES passes settings for the NL writer here; no file is written.
        self.config = Bunch(writer_config=Bunch())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        pass

    def available(self, exception_flag: bool = False) -> bool:
        return True

    def license_is_valid(self) -> bool:
        return True

    def warm_start_capable(self) -> bool:
        return True

    def version(self) -> tuple[int, ...]:
        """That of mureactor."""
        return tuple(map(int, re.findall(r"\d+", __version__)[:3]))

    def set_options(self, options: str | Mapping[str, Any]) -> None:
        self.options.update(parse_options(options) if isinstance(options, str) else dict(options))

    def solve(
        self,
        model: Any,
        tee: bool = False,
        options: Mapping[str, Any] | None = None,
        *,
        options_string: str = "",
        solver_options: Mapping[str, Any] | None = None,
        load_solutions: bool = True,
        timelimit: float | None = None,
        logfile: str | PathLike[str] | None = None,
        suffixes: Iterable[str] = (),
        **keywords: Any,
    ) -> SolverResults:
        """Solve a model or one of its blocks.

        Parameters
        ----------
        tee, logfile
            Write the log to `sys.stdout`, and to a file.
        options, solver_options, options_string
            Ipopt's options for this solve, over those in `self.options`.
        load_solutions
            If false, the model is left alone until `model.solutions.load_from(results)`.
        timelimit
            Seconds of wall time.
        suffixes
            Names of suffixes to compute, besides those that the model declares for import.
        """
        began = time.perf_counter()
        given = {**self.options, **(solver_options or {}), **(options or {}), **parse_options(options_string or "")}
        chosen = read_options(given, timelimit)
        if not model.is_constructed():
            raise ValueError(f"{model.name} is abstract: solve the model that its create_instance() returns")
        objectives = list(model.component_data_objects(Objective, active=True))
        if len(objectives) > 1:
            raise ValueError(f"{model.name} has {len(objectives)} active objectives; the solver takes one")
        is_logged, solve = bool(tee or logfile), None
        ipopt = {**chosen.ipopt, "print_level": chosen.ipopt.get("print_level", 5) if is_logged else 0}
        say = print if is_logged else _LOG.debug
        with _log_to(bool(tee), logfile), time_limit(chosen.seconds), np.errstate(all="ignore"):
            try:
                if refusal := untranslated(model):
                    outcome = Outcome(TerminationCondition.error, refusal)
                else:
                    solve = Solve(model, next(iter(objectives), None), ipopt, say)
                    if chosen.faults and not solve.system.is_square:
                        raise ValueError(chosen.faults[0])
                    outcome = solve.run(with_duals=bool({*imported_suffixes(model), *suffixes} & set(SUFFIXES)))
            except TimeLimitError:
                outcome = Outcome(TerminationCondition.maxTimeLimit, f"The limit of {chosen.seconds:g} s was reached.")
            is_optimal = outcome.condition == TerminationCondition.optimal
            warnings = [*outcome.warnings, *chosen.notes, *chosen.faults, *keyword_notes(keywords)]
            # A caller who does not read the results must still hear that the model was not solved.
            for warning in warnings if is_optimal else [f"Not solved: {outcome.message}", *warnings]:
                _LOG.warning(warning)
            if warnings:
                outcome.message = " ".join([outcome.message.rstrip(".") + ".", *warnings])
            say(f"{NAME}: {outcome.condition}: {outcome.message}")
        results = new_results(outcome, NAME)
        if is_optimal and load_solutions:
            load(model, outcome)
        elif is_optimal:
            attach_solution(results, outcome, objectives)
        _describe(results, model, objectives, solve, outcome)
        results.solver.time = results.solver.wallclock_time = time.perf_counter() - began
        return results


def _describe(results: SolverResults, model: Any, objectives: list[Any], solve: Solve | None, outcome: Outcome) -> None:
    problem = results.problem
    problem.name, problem.number_of_objectives = model.name, len(objectives)
    problem.number_of_constraints = sum(1 for _ in model.component_data_objects(Constraint, active=True))
    if solve:
        problem.number_of_variables = solve.system.size + len(solve.system.eliminated)
        problem.number_of_continuous_variables = problem.number_of_variables
        results.solver.iterations = solve.search.iterations
    for objective in objectives:
        problem.sense = objective.sense
        if outcome.objective is not None:
            # A local optimum bounds the best one from one side only.
            setattr(problem, "upper_bound" if objective.sense == minimize else "lower_bound", outcome.objective)


class _Streams(io.TextIOBase):
    def __init__(self, streams: list[TextIO]) -> None:
        self._streams = streams

    def write(self, text: str) -> int:
        for stream in self._streams:
            stream.write(text)
        return len(text)


@contextmanager
def _log_to(tee: bool, logfile: str | PathLike[str] | None) -> Iterator[None]:
    """CasADi sends Ipopt's lines to `sys.stdout`, so that is what a log file must stand in for."""
    with ExitStack() as stack:
        if logfile:
            file = stack.enter_context(open(logfile, "w", encoding="utf-8"))
            stack.enter_context(redirect_stdout(_Streams([file, sys.stdout] if tee else [file])))
        yield
