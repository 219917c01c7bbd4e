"""Where a model's checks stand among the outputs of a system, and which of them a solve breaks."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from mureactor.solver.annotations import Check
from mureactor.solver.system import Array

# An optimum that sits on a limit is inside it.
SLACK = 1e-7


class Broken(NamedTuple):
    """A check with its `place` in the table, the row of outputs that breaks it most, and by how much."""

    check: Check
    place: int
    row: int
    excess: float
    message: str


class CheckTable:
    """`add` appends expressions to a system's outputs and returns their place. `values` has that of each check."""

    def __init__(self, checks: Sequence[Check], add: Callable[[Sequence[Any]], slice]) -> None:
        self.checks, start = list(checks), add([]).start
        self.values = [add(check.values) for check in checks]
        self._all_values = slice(start, add([]).start)
        sizes = [len(check.values) for check in checks]
        self._check_of_value = np.repeat(np.arange(len(checks)), sizes)
        self._low = np.repeat([check.low for check in checks], sizes)
        self._high = np.repeat([check.high for check in checks], sizes)
        self._details = [
            {name: add(detail if isinstance(detail, list) else [detail]) for name, detail in check.details.items()}
            for check in checks
        ]

    def broken(self, outputs: Array) -> Iterator[Broken]:
        """`outputs` has a row for each repeated block."""
        values = outputs[:, self._all_values]
        slack = SLACK * np.where(np.isfinite(values), np.abs(values), 0.0)
        outside = (values + slack < self._low) | (values - slack > self._high)
        if not outside.any():
            return
        for number in np.unique(self._check_of_value[outside.any(axis=0)]).tolist():
            check, own = self.checks[number], outputs[:, self.values[number]]
            with np.errstate(invalid="ignore"):
                excess = np.nan_to_num(np.fmax(check.low - own, own - check.high), nan=-np.inf)
            row, place = np.unravel_index(excess.argmax(), excess.shape)
            if check.first:
                place = (excess[row] > 0).argmax()
            details = {
                name: outputs[row, min(where.start + place, where.stop - 1)]
                for name, where in self._details[number].items()
            }
            message = check.message.format(value=own[row, place], low=check.low, high=check.high, **details)
            yield Broken(check, number, int(row), float(excess.max()), message)
