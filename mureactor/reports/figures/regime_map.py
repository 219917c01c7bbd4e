"""The operating point among the flow regimes."""

from typing import Any

import numpy as np

from mureactor.correlations import regimes, taylor
from mureactor.engine.solution import Solution
from mureactor.reports.figures.style import BLUE, GREEN, ORANGE, PURPLE, RED, SKY, legend, new_figure, plain_log_ticks

_SLOWEST_OBSERVED = 0.04  # m/s of gas (Cao et al. 2021)


def draw(solution: Solution) -> dict[str, Any]:
    results = solution.results
    if results.get("weber.liquid") and results.get("weber.gas"):
        return {"regime": _taylor_map(results["weber.gas"], results["weber.liquid"])}
    if results.get("outlet.gas_velocity") and results.get("liquid_velocity"):
        return {"regime": _bed_map(results["outlet.gas_velocity"], results["liquid_velocity"])}
    return {}


def _bed_map(gas_velocity: float, liquid_velocity: float) -> Any:
    figure = new_figure("Regimes in a micropacked bed (Cao et al. 2021). They were seen at one liquid velocity only")
    axes, level = figure.subplots(), 1000 * regimes.OBSERVED_LIQUID_VELOCITY
    for (name, low, high), colour in zip(regimes.OBSERVED_REGIMES, (BLUE, GREEN, ORANGE, PURPLE), strict=True):
        span = [max(low, _SLOWEST_OBSERVED), high if np.isfinite(high) else 1.1 * low]
        axes.plot(span, [level, level], color=colour, linewidth=9, solid_capstyle="butt", gid=name)
    _finish(axes, (gas_velocity, 1000 * liquid_velocity), (0.02, 20), (1, 100), "this case, at the outlet")
    axes.set(xlabel="Superficial gas velocity [m/s]", ylabel="Superficial liquid velocity [mm/s]")
    return figure


def _taylor_map(gas_weber: float, liquid_weber: float) -> Any:
    figure = new_figure("Where surface tension keeps the flow segmented (Akbar et al. 2003)")
    axes = figure.subplots()
    _finish(axes, (gas_weber, liquid_weber), (1e-4, 100), (1e-3, 100), "this case, at the inlet")
    liquid = np.geomspace(axes.get_ylim()[0], taylor.LIQUID_WEBER, 30)
    region = axes.fill_betweenx(liquid, axes.get_xlim()[0], taylor.gas_weber_limit(liquid), color=SKY, alpha=0.4, lw=0)
    region.set_gid("Taylor or bubbly flow")
    legend(axes, loc="upper right")
    axes.set(xlabel="Weber number of the gas [–]", ylabel="Weber number of the liquid [–]")
    return figure


def _finish(
    axes: Any, point: tuple[float, float], across: tuple[float, float], up: tuple[float, float], name: str
) -> None:
    axes.plot(*point, "D", color=RED, markeredgecolor="white", markersize=8, zorder=3, gid=name)
    for side, value, (low, high) in zip("xy", point, (across, up), strict=True):
        low, high = min(low, value / 3), max(high, value * 3)
        axes.set(**{f"{side}scale": "log", f"{side}lim": (low, high)})
        plain_log_ticks(getattr(axes, f"{side}axis"), np.log10(high / low))
    legend(axes, loc="upper left", ncols=2)
