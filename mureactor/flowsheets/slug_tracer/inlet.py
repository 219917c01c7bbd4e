"""A measured inlet signal, from the table that a case names."""

from functools import lru_cache
from pathlib import Path

import numpy as np

from mureactor.cases.offers import Signal
from mureactor.cases.reading import Reading
from mureactor.errors import InputError
from mureactor.inputs.table_headers import split_header
from mureactor.inputs.tables import read_table


def measured_inlet(reading: Reading) -> Signal:
    """Times in seconds, and the signal. A relative path starts at the case file, unless it was set from outside."""
    text, path = reading.text, Path(reading.values["tracer.file"])
    if text.path is not None and "tracer.file" not in text.changed:
        path = text.path.parent / path
    headers = tuple(reading.values.get(f"tracer.{name}_column") for name in ("time", "signal"))
    try:
        status = path.stat()
        version = status.st_ino, status.st_mtime_ns, status.st_size
    except (OSError, ValueError):
        version = (0, 0, 0)  # The reader says what is wrong.
    with reading.at("tracer.file"):
        return _read(path, version, *headers)


@lru_cache(maxsize=4)
def _read(path: Path, _version: tuple[int, ...], time_header: str | None, signal_header: str | None) -> Signal:
    aliases = {signal_header: "inlet_signal"} if signal_header else {}
    if time_header:
        header, unit = split_header(time_header)  # The unit may be one that the file leaves out.
        aliases[header] = f"time [{unit}]" if unit else "time"
    table = read_table(path, {"time": "s", "inlet_signal": None}, aliases)
    for name, key in (("time", "time_column"), ("inlet_signal", "signal_column")):
        if name not in table.columns:
            raise InputError(f"{path} has no column {name}. Name its header in tracer.{key}.")
    times, signal = table.columns["time"], table.columns["inlet_signal"]
    filled = np.isfinite(times) & np.isfinite(signal)
    times, signal, rows = times[filled], signal[filled], np.array(table.rows)[filled]
    if len(times) < 2:
        raise InputError(f"{path}: a signal needs at least two rows with both a time and a value.")
    if (falling := np.flatnonzero(np.diff(times) < 0)).size:
        raise InputError(f"{path}, row {rows[falling[0] + 1]}: the time falls. Sort the rows by time.")
    return times, signal
