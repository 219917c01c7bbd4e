"""The highest temperature in a bed or a channel, and its place."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from pyomo.core.expr.numeric_expr import MaxExpression
from pyomo.environ import Expr_if, units
from scipy.interpolate import KroghInterpolator

from mureactor.engine.solution import Solution
from mureactor.solver.axis import NODES

# The peak lies between the mesh's points, so each element's cubic is read at so many places; more, for its position.
_PLACES, _FINE_PLACES = 12, 400
_END_SLOPE = np.array([3.0, 2.0, 1.0, 0.0]) @ np.linalg.inv(np.vander(np.r_[0.0, NODES]))
_REACH = 0.1
_NO_FALL = 1e-9 * units.K


def hottest(unit: Any) -> Any:
    """An element's inside counts only if it ends falling. As a rise dies away, its cubic overshoots the limit."""
    mesh, temperature = unit.mesh, unit.axis.temperature
    if unit.NOUN == "tank":
        return temperature[1]
    peaks = [temperature[0]]
    for element in range(mesh.elements):
        points = mesh.points[3 * element : 3 * element + 4]
        inside = [sum(w * temperature[z] for w, z in zip(row, points, strict=True)) for row in _cubic(_PLACES).tolist()]
        is_falling = mesh.slope("temperature", points[-1]) * unit.axis.width[element] < -_NO_FALL
        peaks.append(Expr_if(is_falling, MaxExpression(inside), temperature[points[-1]]))
    return MaxExpression(peaks)


def _cubic(count: int) -> np.ndarray:
    """The weights on an element's four values that give its cubic at so many even places."""
    return np.vander(np.linspace(0, 1, count + 1)[1:], 4) @ np.linalg.inv(np.vander(np.r_[0.0, NODES]))


def find(solution: Solution, prefix: str, axis: str = "position") -> None:
    """Add the hottest channel's peak and its place. On a plateau that is where the plateau starts."""
    assert solution.meshes is not None
    fine, peaks = solution.meshes.fine, solution.channel_results[f"{prefix}hot_spot.temperature"]
    positions, columns = fine.model.profile_tables[f"{prefix}profiles"]
    row = fine.outputs[fine.groups.bank(prefix).of_channel[peaks.argmax()]]
    along = next(where for spec, where in columns if spec.path == "temperature")
    elements = (sliding_window_view(row[where], 4)[::3] for where in (positions, along))
    places, temperatures = (np.r_[own[0, 0], (own @ _cubic(_FINE_PLACES).T).ravel()] for own in elements)
    solution.results[f"{prefix}hot_spot.temperature"] = float(peaks.max())
    # Only where the temperature stays at its peak does round-off decide which place is the hottest.
    slack = 1e-6 * np.ptp(temperatures)
    reached = temperatures >= (peaks.max() - slack if temperatures[-1] >= peaks.max() - slack else temperatures.max())
    place = float(places[reached.argmax()])
    is_inside = temperatures[-1] < peaks.max() - slack and place > 0
    solution.results[f"{prefix}hot_spot.{axis}"] = _sharpened(place, row[positions], row[along]) if is_inside else place


def _sharpened(place: float, positions: np.ndarray, temperatures: np.ndarray) -> float:
    """A peak's place from the values and slopes at the three nearest edges, where collocation is at its best."""
    edges, widths = positions[3::3], np.diff(positions[::3])
    slopes = sliding_window_view(temperatures, 4)[::3] @ _END_SLOPE / widths
    first = int(np.clip(np.abs(edges - place).argmin() - 1, 0, len(edges) - 3))
    near, width = slice(first, first + 3), widths[min(int(np.searchsorted(edges, place)), len(widths) - 1)]
    data = np.column_stack([temperatures[3::3][near] - temperatures.max(), slopes[near] * width]).ravel()
    curve = KroghInterpolator(np.repeat((edges[near] - place) / width, 2), data)
    offsets = np.linspace(-_REACH, _REACH, 1001)
    best = int(curve(offsets).argmax())
    # Beside a kink the curve is worse than the element's own.
    return place + width * offsets[best] if 0 < best < len(offsets) - 1 and edges[0] < place else place
