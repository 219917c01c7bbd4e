"""Parallel channels: the chip to scale, and each channel's flow."""

from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from mureactor.cases.paths import unit_prefix
from mureactor.engine.solution import Solution
from mureactor.reports.display import cell_text
from mureactor.reports.figures.style import BLUE, GREY, ORANGE, PALE, SKY, legend, new_figure
from mureactor.studies.findings import amount

WALL = 0.1  # mm between beds (Wilhite et al. 2008)
_COLOURS = {"gas": ORANGE, "liquid": BLUE}
_MOST_DRAWN = 128


def draw(solution: Solution) -> dict[str, Any]:
    flows = [phase for phase in _COLOURS if f"{phase}_flow" in solution.channel_results]
    if solution.case.flowsheet.is_etched_chip and not flows:
        figure = new_figure("The chip from above, to scale", 3.8)
        _plan(figure.subplots(), solution)
        return {"chip": figure}
    if solution.case.flowsheet.is_etched_chip:
        figure = new_figure("The chip from above, to scale, and each channel's flow", 6.0)
        plan, split = figure.subplots(2, height_ratios=[3, 2])
        _plan(plan, solution)
        _split(split, solution, flows)
        return {"chip": figure}
    figures = {}
    for prefix in dict.fromkeys(map(unit_prefix, solution.case.channel_values)):
        if flows := [phase for phase in _COLOURS if f"{prefix}{phase}_flow" in solution.channel_results]:
            figure = new_figure(f"Each channel's flow{f' in {prefix[:-1]}' if prefix else ''}", 3.2)
            _split(figure.subplots(), solution, flows, prefix)
            figures[f"{prefix}channels"] = figure
    return figures


def _plan(axes: Any, solution: Solution) -> None:
    case = solution.case
    count = min(case.channels, _MOST_DRAWN)

    def sizes(path: str) -> np.ndarray:
        return np.array([case.value(f"channel[{number}].{path}") for number in range(count)], dtype=float)

    widths, lengths = (
        1000 * sizes("bed.width" if "bed.width" in case.values else "bed.diameter"),
        1000 * sizes("bed.length"),
    )
    lefts = np.cumsum(widths + WALL) - widths - WALL
    _boxes(axes, lefts, widths, 0, lengths, facecolor=PALE, edgecolor=GREY, linewidth=0.3)
    for (phase, colour), (start, span) in zip(_COLOURS.items(), [(0.0, 0.66), (0.66, 0.34)], strict=True):
        parallel = np.minimum(sizes(f"distributor.{phase}.count"), 8).astype(int)
        bed = np.repeat(np.arange(count), parallel)
        place = np.concatenate([(np.arange(n) + 0.5) / n for n in parallel])
        narrow, long = (1000 * sizes(f"distributor.{phase}.{size}")[bed] for size in ("width", "length"))
        centres = lefts[bed] + widths[bed] * (start + span * place)
        _boxes(axes, centres - narrow / 2, narrow, -long, long, color=colour, linewidth=0.3)
    across = lefts[-1] + widths[-1]
    plenum = 1e6 * case.values["separator.pores"] * case.values["separator.pore_pitch"] ** 2 * count / case.channels
    _boxes(axes, 0.0, across, lengths.max(), plenum / across, color=SKY, linewidth=0)
    parts = {"gas restrictors": ORANGE, "liquid restrictors": BLUE, "beds": PALE, "separator": SKY}
    axes.legend(
        [Patch(color=c) for c in parts.values()], list(parts), loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4
    )
    axes.autoscale()
    axes.invert_yaxis()
    shown = "" if count == case.channels else f"; the first {count} of {case.channels} channels"
    axes.set(aspect="equal", xlabel=f"Across the chip [mm]{shown}", ylabel="Along the flow [mm]")


def _boxes(axes: Any, left: Any, width: Any, top: Any, height: Any, **look: Any) -> None:
    left, width, top, height = np.broadcast_arrays(*map(np.atleast_1d, (left, width, top, height)))
    corners = [(left, top), (left + width, top), (left + width, top + height), (left, top + height)]
    axes.add_collection(PolyCollection(list(np.transpose(corners, (2, 0, 1))), snap=False, **look))


def _split(axes: Any, solution: Solution, phases: list[str], prefix: str = "") -> None:
    widest = 1.0
    for phase, marker in zip(phases, "o.", strict=False):
        flows = solution.channel_results[f"{prefix}{phase}_flow"]
        excess = 100 * (flows / flows.mean() - 1)
        size = 6 if len(flows) <= _MOST_DRAWN else 2
        (points,) = axes.plot(excess, marker, color=_COLOURS[phase], markersize=size)
        spec = solution.spec(f"{prefix}channel[0].{phase}_flow")
        points.set_gid(f"{phase}, mean {cell_text(amount(float(flows.mean()), spec))}")
        widest = max(widest, np.abs(excess).max())
    axes.axhline(0, color=PALE, zorder=0)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(xlabel="Channel", ylabel="Flow above the mean [%]", ylim=(-1.15 * widest, 1.5 * widest))
    legend(axes, loc="upper right", ncols=2)
