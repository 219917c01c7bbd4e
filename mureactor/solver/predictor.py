"""Predict the next solution from the last few, while the parameters move along a line."""

from dataclasses import dataclass

import numpy as np

from mureactor.solver.system import Array

KEPT = 4
# The longest step, in last steps, for which a polynomial is a better start than the last solution.
REACH = 2.5


@dataclass(frozen=True)
class Predictor:
    """Solutions at `places` of one parameter, the last at the end. That parameter is `index` in the flattened array."""

    index: int = -1
    places: tuple[float, ...] = ()
    solutions: tuple[Array, ...] = ()

    def extended(self, before: Array, after: Array, solution: Array) -> "Predictor":
        """With the `solution` at `before`, for a move to `after`. It goes on only if the same one parameter does."""
        moved = np.flatnonzero(before != after)
        if len(moved) != 1:
            return NO_PREDICTOR
        index = int(moved[0])
        place, target = before.item(index), after.item(index)
        if index != self.index or not 0 < (target - place) / (place - self.places[-1]) <= REACH:
            return Predictor(index, (place,), (solution,))
        return Predictor(index, (*self.places[1 - KEPT :], place), (*self.solutions[1 - KEPT :], solution))

    def predict(self, parameters: Array) -> Array | None:
        """Lagrange's polynomial through the solutions."""
        if len(self.places) < 2:
            return None
        target, weights = parameters.item(self.index), []
        for place in self.places:
            weight = 1.0
            for other in self.places:
                weight *= 1.0 if other == place else (target - other) / (place - other)
            weights.append(weight)
        return np.dot(weights, self.solutions)


NO_PREDICTOR = Predictor()
