"""A limit on wall time, which the solver's loops look at."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from time import monotonic

_DEADLINE = ContextVar("deadline", default=math.inf)


class TimeLimitError(Exception):
    """The time given to `time_limit` has run out."""


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    token = _DEADLINE.set(monotonic() + seconds)
    try:
        yield
    finally:
        _DEADLINE.reset(token)


def check_deadline() -> float:
    """The seconds that are left. Raises `TimeLimitError` if there are none."""
    left = _DEADLINE.get() - monotonic()
    if left <= 0:
        raise TimeLimitError
    return left
