"""The functions of `import mureactor`. Wherever one takes a case, a file's or an example's name will do.

Each study takes `settings` as `load` does. It raises `InputError` for bad input, and `SolveError` where there is no
solution. A study's own modules are imported when it is first used.
"""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mureactor.cases.case import Case
from mureactor.flowsheets import load_case
from mureactor.reports.result import Result
from mureactor.studies import simulate as _simulate

Source = Case | str | os.PathLike[str]
Settings = Mapping[str, Any] | None


def load(case: Source, settings: Settings = None) -> Case:
    """A case, with `settings` such as {"bed.length": "5 mm"} in place of its own keys. None removes a key."""
    return case.with_settings(settings or {}) if isinstance(case, Case) else load_case(case, settings)


def simulate(case: Source, settings: Settings = None, *, solver: str | None = None) -> Result:
    """Solve a case."""
    return Result(_simulate.simulate(load(case, settings).with_solver(solver)))


def fit(case: Source, data: str | os.PathLike[str], settings: Settings = None, *, solver: str | None = None) -> Result:
    """Fit the parameters in the case's [fit] table to the runs in the file `data`."""
    from mureactor.studies.fit import fit as study

    return Result(study(load(case, settings).with_solver(solver), Path(data)))


def optimise(
    case: Source,
    settings: Settings = None,
    *,
    solver: str | None = None,
    workers: int = 1,
    scheduler: str | None = None,
) -> Result:
    """Solve the case's [optimise] table."""
    from mureactor.studies.optimise import optimise as study

    return Result(study(load(case, settings).with_solver(solver), _long_run(workers, scheduler)))


def design(case: Source, settings: Settings = None, *, solver: str | None = None) -> Result:
    """Size a singlet-oxygen chip for the throughput in the case's [design] table."""
    from mureactor.studies.design import design as study

    return Result(study(load(case, settings).with_solver(solver)))


def sweep(
    case: Source,
    vary: Mapping[str, Any] | None = None,
    settings: Settings = None,
    *,
    solver: str | None = None,
    workers: int = 1,
    scheduler: str | None = None,
) -> Result:
    """Solve at every combination in `vary`, which maps a path to a range such as "1 mm..4 mm:4", or to a list."""
    from mureactor.studies.sweep import sweep as study

    return Result(study(load(case, settings).with_solver(solver), vary, _long_run(workers, scheduler)))


def tolerance(
    case: Source,
    settings: Settings = None,
    *,
    samples: int = 1000,
    seed: int = 1,
    solver: str | None = None,
    workers: int = 1,
    scheduler: str | None = None,
) -> Result:
    """Draw the inputs from the case's [tolerance] table."""
    from mureactor.studies.tolerance import tolerance as study

    return Result(study(load(case, settings).with_solver(solver), samples, seed, _long_run(workers, scheduler)))


def stability(case: Source, settings: Settings = None, *, solver: str | None = None) -> Result:
    """Trace pressure drop against flow over the case's [stability] range."""
    from mureactor.studies.stability import stability as study

    return Result(study(load(case, settings).with_solver(solver)))


def cool_down(case: Source, settings: Settings = None, *, solver: str | None = None) -> Result:
    """The chip's temperature against time, from switching on the coolant."""
    from mureactor.studies.cool_down import cool_down as study

    return Result(study(load(case, settings).with_solver(solver)))


def _long_run(workers: int, scheduler: str | None) -> Any:
    from mureactor.studies.long_runs.run import LongRun

    return LongRun(workers, scheduler)
