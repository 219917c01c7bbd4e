"""Channels that are equal are solved once."""

import numpy as np

from mureactor.cases.case import Case
from mureactor.cases.formulas import Link
from mureactor.cases.paths import unit_prefix
from mureactor.inputs import limits

# Where a channel's value comes from. From `FORMULA` on, it is one of `own_formulas`.
COMMON, OWN, FORMULA = 0, 1, 2


def own_formulas(case: Case, path: str) -> list[Link]:
    """The formulas that single channels have for an input, each once."""
    return list(dict.fromkeys(case.reading.formulas.channel_links.get(path, {}).values()))


class Bank:
    """The parallel channels of one unit, in `count` groups. `of_channel` is each channel's group.

    By group, `first` is its lowest channel and `shares` its share of the channels; `values` has its own numbers, or
    NaN, and `sources` where they come from, both by path.
    """

    def __init__(self, case: Case, prefix: str) -> None:
        channels, paths = case.channel_count(prefix), [p for p in case.channel_values if unit_prefix(p) == prefix]
        self.values: dict[str, np.ndarray] = {}
        self.sources: dict[str, np.ndarray] = {}
        if not paths:
            self.of_channel, self.first, self.shares = np.zeros(channels, np.intp), np.zeros(1, np.intp), np.ones(1)
            self.count = 1
            return
        table = np.empty((channels, 2, len(paths)))
        # A channel that was set apart from the rest stays so, even at the common value: it can be varied alone.
        table[:, 0], table[:, 1] = np.nan, COMMON
        for column, path in enumerate(paths):
            own, numbers = case.channel_values[path], {k: n for n, k in enumerate(own_formulas(case, path), FORMULA)}
            table[list(own), 0, column] = list(own.values())
            table[list(own), 1, column] = OWN
            for channel, link in case.reading.formulas.channel_links.get(path, {}).items():
                table[channel, 1, column] = numbers[link]
        known: dict[bytes, int] = {}
        labels = [known.setdefault(row.tobytes(), len(known)) for row in table]
        if len(known) > limits.UNEQUAL_CHANNELS:
            problem = f"{len(known):,} differ, and the limit for that is {limits.UNEQUAL_CHANNELS:,}."
            raise case.error(f"{prefix}channels", problem)
        self.of_channel, self.count = np.array(labels, dtype=np.intp), len(known)
        self.first = np.unique(self.of_channel, return_index=True)[1]
        self.shares = np.bincount(self.of_channel) / channels
        self.values = {path: table[self.first, 0, column] for column, path in enumerate(paths)}
        self.sources = {path: table[self.first, 1, column] for column, path in enumerate(paths)}

    def pad(self, rows: int) -> None:
        """Add copies of the first group that stand for no channel."""
        if rows > self.count:
            copied = np.r_[np.arange(self.count), np.zeros(rows - self.count, np.intp)]
            self.first, self.shares = self.first[copied], np.r_[self.shares, np.zeros(rows - self.count)]
            self.values = {path: own[copied] for path, own in self.values.items()}
            self.sources = {path: own[copied] for path, own in self.sources.items()}


class Groups:
    """The rows of a compiled model. Each has one group of every unit's channels, so the `widest` bank sets how many."""

    def __init__(self, case: Case) -> None:
        self._case = case
        self._banks = {prefix: Bank(case, prefix) for prefix in dict.fromkeys(map(unit_prefix, case.channel_values))}
        self._rows = max((bank.count for bank in self._banks.values()), default=1)
        for bank in self._banks.values():
            bank.pad(self._rows)
        self.widest = max(self._banks.values(), key=lambda bank: bank.count, default=None) or self.bank("")

    def bank(self, path: str) -> Bank:
        """That of the unit to which a path belongs."""
        if (prefix := unit_prefix(path)) not in self._banks:
            self._banks[prefix] = Bank(self._case, prefix)
            self._banks[prefix].pad(self._rows)
        return self._banks[prefix]

    def __len__(self) -> int:
        return self._rows
