"""Each table of profiles against its first column. Columns of one family, such as mole fractions, share a panel."""

from typing import Any

from mureactor.cases.paths import unit_prefix
from mureactor.cases.schema import Output
from mureactor.engine.solution import Solution
from mureactor.reports.figures.style import Ruler, legend, new_figure
from mureactor.studies.findings import Scale

_MOST_CHANNELS = 40
_MOST_PANELS = 10


def draw(solution: Solution) -> dict[str, Any]:
    tables = solution.profile_tables.items()
    return {name: _table(name, frame, specs) for name, (frame, specs) in tables if len(specs) > 1 and len(frame) > 1}


def _family(spec: Output) -> tuple[str, str]:
    """The name that a panel gets, and the column's own within it."""
    head, _, tail = spec.path.partition(".")
    return (tail, head) if tail == "response" else (head, tail)


def _table(name: str, frame: Any, specs: list[Output]) -> Any:
    axis, panels = specs[0], dict[tuple[str, str | None], list[Output]]()
    for spec in specs[1:]:
        panels.setdefault((_family(spec)[0], spec.unit), []).append(spec)
    shown = list(panels.items())[:_MOST_PANELS]
    columns = 2 if len(shown) > 1 else 1
    rows = -(-len(shown) // columns)
    channels = [part for _, part in frame.groupby("channel")] if "channel" in frame else [frame]
    title = f"Profiles along {prefix[:-1]}" if (prefix := unit_prefix(name)) else _words(name)
    if len(channels) > 1:
        every = -(-len(channels) // _MOST_CHANNELS)
        title += ", a line for each channel that differs" if every == 1 else f", for one channel in {every}"
        channels = channels[::every]
    figure = new_figure(title, 0.5 + (2.4 * rows if columns > 1 else 2.9))
    across = Ruler(Scale(_words(axis.path), axis.unit or "", axis.display), frame[axis.path])
    for number, ((family, unit), members) in enumerate(shown, 1):
        axes = figure.add_subplot(rows, columns, number)
        words = _words(family if len(members) > 1 else members[0].path)
        up = Ruler(Scale(words, unit or "", members[0].display), *(frame[spec.path] for spec in members))
        for colour, spec in enumerate(members):
            for part in channels:
                width = 1.6 if len(channels) == 1 else 0.9
                (line,) = axes.plot(across(part[axis.path]), up(part[spec.path]), color=f"C{colour}", linewidth=width)
            if len(members) > 1:
                line.set_gid(_family(spec)[1] or spec.path)
        across.mark(axes, "x")
        up.mark(axes, "y", 28)
        legend(axes, ncols=1 + len(members) // 7)
    return figure


def _words(path: str) -> str:
    head, dot, tail = path.partition(".")
    tail = tail.replace("_", " ") if tail.islower() else tail
    return head.replace("_", " ").capitalize() + (f", {tail}" if dot else "")
