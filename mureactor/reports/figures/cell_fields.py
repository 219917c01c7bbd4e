"""The finite-element cell: streamlines and concentration round the bubble."""

from typing import Any

import numpy as np
from matplotlib.tri import Triangulation

from mureactor.engine.solution import Solution
from mureactor.reports.figures.style import BLUE, new_figure


def draw(solution: Solution) -> dict[str, Any]:
    if "cell" not in solution.details:
        return {}
    fields = solution.details["cell"].fields
    along, radius = 1000 * fields.points.T
    mesh = Triangulation(along, radius, fields.triangles)
    figure = new_figure("One cell in the bubble's frame; the bubble (white) travels to the right", 5.2)
    flow, solute = figure.subplots(2, sharex=True)
    stream = fields.stream_function
    flow.tripcolor(mesh, np.zeros(len(along)), cmap="Blues", vmin=-0.1, vmax=1, rasterized=True)
    levels = np.unique(
        np.r_[np.linspace(stream.min(), stream.max(), 14)[1:-1], 0.02 * stream.min(), 0.02 * stream.max()]
    )
    flow.tricontour(mesh, stream, levels=levels, colors=BLUE, linewidths=0.7, linestyles="solid")
    shades = solute.tripcolor(mesh, fields.concentration, shading="gouraud", cmap="viridis")
    figure.colorbar(shades, ax=solute, location="bottom", aspect=50, label="Concentration [mol/m³]")
    for axes, title in ((flow, "Streamlines"), (solute, "Concentration")):
        axes.set(ylabel="Radius [mm]", xlim=(along.min(), along.max()), ylim=(0, radius.max()))
        axes.set_title(f"{title}, with the radius stretched", loc="left", fontsize=9.5)
    solute.set_xlabel("Position [mm]")
    return {"fields": figure}
