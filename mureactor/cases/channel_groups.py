"""Channels that are equal are solved once."""

import numpy as np

from mureactor.cases.case import Case
from mureactor.inputs import limits


class Groups:
    """`of_channel` is each channel's group; `first` each group's lowest channel; `values` each group's, by path."""

    def __init__(self, case: Case) -> None:
        count, paths = case.channels, list(case.channel_values)
        if not paths:
            self.of_channel, self.first, self.shares = np.zeros(count, np.intp), np.zeros(1, np.intp), np.ones(1)
            self.values: dict[str, np.ndarray] = {}
            return
        table = np.empty((count, len(paths)))
        for column, path in enumerate(paths):
            own = case.channel_values[path]
            # NaN keeps a channel that was set apart from the rest, even at the common value: it can be varied alone.
            table[:, column] = np.nan
            table[list(own), column] = list(own.values())
        known: dict[bytes, int] = {}
        labels = [known.setdefault(row.tobytes(), len(known)) for row in table]
        if len(known) > limits.UNEQUAL_CHANNELS:
            raise case.error(
                "channels", f"{len(known):,} differ, and the limit for that is {limits.UNEQUAL_CHANNELS:,}."
            )
        self.of_channel = np.array(labels, dtype=np.intp)
        self.first = np.unique(self.of_channel, return_index=True)[1]
        self.shares = np.bincount(self.of_channel) / count
        self.values = {path: table[self.first, column] for column, path in enumerate(paths)}

    def __len__(self) -> int:
        return len(self.first)
