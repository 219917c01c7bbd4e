"""A process's units from top to bottom, with its feeds on the left, and on the right what leaves or goes round."""

from itertools import pairwise
from typing import Any

from matplotlib.patches import FancyBboxPatch

from mureactor.cases.offers import Diagram, Stream
from mureactor.engine.solution import Solution
from mureactor.reports.display import cell_text
from mureactor.reports.figures.style import BLUE, GREEN, GREY, ORANGE, WIDTH, label, legend, new_figure
from mureactor.studies.findings import amount

# In inches, as the axes are.
_LEFT, _RIGHT, _EXIT, _LANES, _SLOT, _GAP = 2.2, 3.6, 5.9, (6.05, WIDTH - 0.15), 0.46, 0.55
_COLOURS: dict[tuple[str, ...], str] = {("liquid",): BLUE, ("gas",): ORANGE, ("liquid", "gas"): GREEN}


def draw(solution: Solution) -> dict[str, Any]:
    if (diagram := solution.case.flowsheet.diagram_of(solution.case)) is None or not solution.results:
        return {}
    drawing = _Drawing(diagram, solution)
    figure = new_figure("The flowsheet and its streams", drawing.height + 0.8)
    axes = figure.subplots()
    axes.set(xlim=(0, WIDTH), ylim=(drawing.height, -0.15))
    axes.axis("off")
    drawing.onto(axes)
    for phases in dict.fromkeys(stream.phases for stream in diagram.streams):
        axes.plot([], [], color=_COLOURS[phases])[0].set_gid(" and ".join(phases))
    legend(axes, loc="upper left", bbox_to_anchor=(0, 0), ncols=3)
    return {"flowsheet": figure}


class _Drawing:
    def __init__(self, diagram: Diagram, solution: Solution) -> None:
        self._diagram, self._solution = diagram, solution
        names = list(diagram.units)
        pairs = {(s.source, s.target): s for s in reversed(diagram.streams)}
        self._straight = [pairs[pair] for pair in pairwise(names) if pair in pairs]
        self._aside = [s for s in diagram.streams if s not in self._straight and s.source in diagram.units]
        self._boxes: dict[str, tuple[float, float]] = {}
        self._levels: dict[tuple[str, str], float] = {}
        top = 0.0
        for name in names:
            feeds = [(s.name, "in") for s in diagram.streams if s.target == name and s.source not in diagram.units]
            others = [(s.name, "in") for s in self._aside if s.target == name]
            others += [(s.name, "out") for s in self._aside if s.source == name]
            height = _SLOT * max(len(feeds), len(others), 1.3)
            for side in (feeds, others):
                self._levels |= {end: top + height * (n + 0.5) / len(side) for n, end in enumerate(side)}
            self._boxes[name], top = (top, top + height), top + height + _GAP
        self.height = top - _GAP + 0.2

    def onto(self, axes: Any) -> None:
        middle = (_LEFT + _RIGHT) / 2
        for name, (top, bottom) in self._boxes.items():
            box = FancyBboxPatch((_LEFT, top), _RIGHT - _LEFT, bottom - top, "round,pad=0,rounding_size=0.06")
            box.set(facecolor="#f4f4f4", edgecolor=GREY, linewidth=0.9)
            axes.add_patch(box)
            words = f"{label(name[:36], 18)}\n{self._diagram.units[name]}"
            axes.text(middle, (top + bottom) / 2, words, ha="center", va="center", fontsize=9)
        round_about = [stream for stream in self._aside if stream.target]
        for stream in self._diagram.streams:
            if stream in self._straight:
                start, end = self._boxes[stream.source][1], self._boxes[stream.target][0]
                self._arrow(axes, stream, [(middle, start), (middle, end)], (middle + 0.1, (start + end) / 2))
            elif stream in round_about:
                start, end = self._levels[stream.name, "out"], self._levels[stream.name, "in"]
                lane = _LANES[0] + (_LANES[1] - _LANES[0]) * (round_about.index(stream) + 1) / (len(round_about) + 1)
                corners = [(_RIGHT, start), (lane, start), (lane, end), (_RIGHT, end)]
                self._arrow(axes, stream, corners, (_RIGHT + 0.1, start))
            elif stream in self._aside:
                level = self._levels[stream.name, "out"]
                self._arrow(axes, stream, [(_RIGHT, level), (_EXIT, level)], (_RIGHT + 0.1, level))
            elif stream.target:
                level = self._levels[stream.name, "in"]
                self._arrow(axes, stream, [(0, level), (_LEFT, level)], (0, level))

    def _arrow(self, axes: Any, stream: Stream, corners: list[tuple[float, float]], at: tuple[float, float]) -> None:
        colour = _COLOURS[stream.phases]
        axes.plot(*zip(*corners[:-1], strict=True), color=colour, linewidth=1.3)
        look = {"arrowstyle": "-|>", "color": colour, "linewidth": 1.3, "shrinkA": 0, "shrinkB": 0}
        axes.annotate("", corners[-1], corners[-2], arrowprops=look)
        above = f"{stream.name[:22]}{', pumped' if stream.is_pumped else ''}: {self._said(stream, 'temperature')}"
        axes.text(at[0], at[1] - 0.02, above, va="bottom", fontsize=7.5)
        below = self._said(stream, "liquid_flow", "gas_flow", "pressure")
        axes.text(at[0], at[1] + 0.04, below, va="top", fontsize=7.5, color=GREY)

    def _said(self, stream: Stream, *keys: str) -> str:
        solution, names = self._solution, [f"streams.{stream.name}.{key}" for key in keys]
        return ", ".join(cell_text(amount(solution[n], solution.spec(n))) for n in names if n in solution.results)
