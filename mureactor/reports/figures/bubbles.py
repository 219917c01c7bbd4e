"""Bubbles at stations along a Taylor-flow channel."""

from typing import Any

import numpy as np
from matplotlib.patches import Polygon, Rectangle

from mureactor.cases.paths import unit_prefix
from mureactor.correlations.ducts import hydraulic_diameter
from mureactor.engine.solution import Solution
from mureactor.reports.display import cell_text
from mureactor.reports.figures.style import GREY, SKY, new_figure
from mureactor.studies.findings import Amount

_SHAPE = ("bubble_length", "slug_length", "nose_to_tail")
# Closer at the inlet, where most of the gas dissolves.
_STATIONS = (0.0, 0.05, 0.15, 0.3, 0.6, 1.0)
_CELLS_SHOWN = 3
# In diameters: a longer stretch would be a hairline if it were drawn to scale.
_LONGEST_TO_SCALE = 45


def draw(solution: Solution) -> dict[str, Any]:
    tables = {name: frame for name, (frame, _) in solution.profile_tables.items() if name.endswith("profiles")}
    shaped = {unit_prefix(name): frame for name, frame in tables.items() if all(own in frame for own in _SHAPE)}
    return {f"{prefix}bubbles": _stations(solution, prefix, frame) for prefix, frame in shaped.items()}


def _diameter(solution: Solution, prefix: str) -> float:
    """A rectangle is drawn as the round tube that its closures see."""
    width, depth, diameter = (solution.case.value(f"{prefix}channel[0].{n}") for n in ("width", "depth", "diameter"))
    return hydraulic_diameter(width, depth) if width else diameter


def _stations(solution: Solution, prefix: str, frame: Any) -> Any:
    several = "channel" in frame
    frame = frame[frame["channel"] == 0] if several else frame
    diameter = 1000 * _diameter(solution, prefix)
    places = np.array(_STATIONS) * frame["position"].max()
    body, slug, whole = (1000 * np.interp(places, frame["position"], frame[name]) for name in _SHAPE)
    radius = (whole - body) / 2
    cell = body + slug + 2 * radius
    window = max(_CELLS_SHOWN * cell.max(), 14 * diameter)
    to_scale = window <= _LONGEST_TO_SCALE * diameter
    which = f"{'channel 0' if several else 'the channel'}{f' of {prefix[:-1]}' if prefix else ''}"
    title = f"Bubbles along {which}, {'to scale' if to_scale else 'width stretched'}"
    figure = new_figure(title, max(2.2, 1.1 + 54 * diameter / window) if to_scale else 3.4)
    axes = figure.subplots()
    centres = -1.6 * diameter * np.arange(len(places))
    arc = np.linspace(-np.pi / 2, np.pi / 2, 24)
    for centre, length, r, period in zip(centres, body, radius, cell, strict=True):
        axes.add_patch(Rectangle((0, centre - diameter / 2), window, diameter, facecolor=SKY, edgecolor=GREY, lw=0.6))
        outline = np.c_[np.r_[length + r * np.cos(arc), -r * np.cos(arc)], centre + r * np.sin(np.r_[arc, -arc])]
        for tail in np.arange(r + (period - length - 2 * r) / 2, window + r, period)[: 300 if r else 0]:
            axes.add_patch(Polygon(outline + np.array([tail, 0]), facecolor="white", edgecolor=GREY, linewidth=0.4))
    axes.set_yticks(centres, [cell_text(Amount(place, "m", "mm", digits=3)) for place in places])
    axes.set(
        xlim=(0, window), ylim=(centres[-1] - 0.7 * diameter, 0.7 * diameter), aspect="equal" if to_scale else "auto"
    )
    axes.set(xlabel="Length [mm]", ylabel="From the inlet")
    axes.spines["left"].set_visible(False)
    return figure
