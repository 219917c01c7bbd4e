"""How many parallel channels a path belongs to. Each unit of a process has its own number."""

from mureactor.cases.case import Case
from mureactor.cases.paths import unit_prefix


def count_path(path: str) -> str:
    """The input that counts the channels of the unit that an input or a result belongs to."""
    return f"{unit_prefix(path)}channels"


def channel_counts(case: Case) -> dict[str, int]:
    """By their input, for every unit that may have parallel channels."""
    return {path: case.channel_count(path) for path in case.inputs if path == count_path(path)}


def all_channels(case: Case) -> int:
    """Of all units together: a measure of the work in one solve, and of its results."""
    return sum(channel_counts(case).values()) or 1
