"""What a stationary point is: a minimum, or a place from which the objective falls, or one root of a continuum."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import maximum_bipartite_matching
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh, splu

from mureactor.solver.deadline import check_deadline
from mureactor.solver.kkt import ROUND_OFF, TOLERANCE, KktMatrix, Mask, Point, refine
from mureactor.solver.system import Array

# Past this many degrees of freedom, only the lowest curvature is sought.
DENSE = 300
# A curvature below this, in a program equilibrated to 1, says nothing by its sign.
FLAT = 1e-7
DIRECTIONS = 4
# In the unknowns' sizes.
DISTANCES, FAR = (1e-3, 3e-2, 1.0), 1e6
# An unknown that is zero, with no slope or curvature, gives no hint of its size.
BLIND_DISTANCES = tuple(10.0**power for power in (2, -5, 4, -7, 6, -9, 8, -11, 10, 12))


@dataclass(frozen=True)
class Surroundings:
    """`lower` is a feasible point with a lower objective. `level` is an unknown along which it stays the same.

    It `levels_off` if it only tends to that value.
    """

    lower: Array | None = None
    level: int | None = None
    levels_off: bool = False


def surroundings(point: Point, sizes: Array, has_grown: Mask, doubt: float = 0.0) -> Surroundings:
    """Tries the directions, along the limits that bind, in which the objective does not curve upwards.

    It also tries further out for each unknown that `has_grown` by decades: there the curvature may be only round-off.
    A change within the `doubt` about the point's objective counts as none.
    """
    nlp, here = point.nlp, point.nlp.objective(point.x)
    held = (nlp.low == nlp.high) | (point.pulls(sizes) > ROUND_OFF)
    held[nlp.count :] |= point.is_pressed
    sides = np.where(held & (nlp.low != nlp.high), np.where(point.values - nlp.low > nlp.high - point.values, 1, -1), 0)
    if doubt:
        # Such a point is only near its bounds, and a trace cannot be put on one.
        sides[nlp.count :] = 0
    found, feasibility, noise = Surroundings(), nlp.without_objective().held_at(sides), None

    def step(move: Array) -> tuple[Array, float, float] | None:
        """The feasible point that a move leads to, the objective's rise, and the share of the move that was lost."""
        moved = refine(Point(feasibility, np.clip(point.x + move, *nlp.bounds)), sides, sizes)
        if moved is None or np.abs((moved.x - point.x) / sizes).max() < np.abs(move / sizes).max() / 10:
            return None
        lost = np.abs((moved.x - point.x - move) / sizes).max() / np.abs(move / sizes).max()
        return moved.x, nlp.objective(moved.x) - here, lost

    for curvature, direction in _weak_directions(point, held, sizes, np.where(has_grown, point.x, 0.0)):
        if noise is None:
            terms = nlp.functions.magnitudes(nlp.row(point.x))[-1]
            noise = doubt + 10 * ROUND_OFF * (terms + np.abs(point.y) @ (abs(point.jacobian) @ point.reaches))
        direction = direction / np.abs(direction / sizes).max()
        rises = {1: list[bool](), -1: list[bool]()}
        is_blind = abs(curvature) < FLAT and not point.x[np.abs(direction / sizes) > 0.1].any()
        for distance, sign in product(DISTANCES + BLIND_DISTANCES if is_blind else DISTANCES, rises):
            if reached := step(sign * distance * direction):
                x, rise, lost = reached
                # A large constant in the objective hides a fall that the curvature shows.
                if rise < -noise or (not doubt and curvature < -FLAT and lost < 0.01 and rise <= 0):
                    return Surroundings(lower=x)
                if distance in DISTANCES:
                    rises[sign].append(not rise <= noise)
        for sign, seen in rises.items():
            if len(seen) == len(DISTANCES) and not any(seen):
                # A smooth function that is level for ever, on one side only, has run out of digits, as exp(-x) does.
                far = any(rises[-sign]) and not nlp.functions.magnitudes.has_kinks and step(sign * FAR * direction)
                levels_off = bool(far and far[1] <= noise and far[2] < 0.01)
                if levels_off or found.level is None:
                    found = Surroundings(None, int(np.abs(direction / sizes).argmax()), levels_off)
    return found


def _weak_directions(point: Point, held: Mask, sizes: Array, suspect: Array) -> Iterator[tuple[float, Array]]:
    size, rows = point.nlp.size, point.jacobian[held]
    weight = point.objective_size(sizes) ** 0.5
    scales = KktMatrix(point.hessian, rows, np.r_[sizes / weight, weight / point.row_sizes(sizes)[held]]).scales
    own = sparse.diags(scales[:size])
    hessian, rows = own @ point.hessian @ own, sparse.diags(scales[size:]) @ rows @ own
    projection = KktMatrix(sparse.identity(size), rows, np.ones(len(scales)))

    def project(vector: Array) -> Array:
        check_deadline()
        return projection.solve(np.r_[vector, np.zeros(rows.shape[0])])[:size]

    outwards = suspect / scales[:size]
    if np.abs(along := project(outwards)).max() > 1e-4 * np.abs(outwards).max():
        yield 0.0, own @ along
    rng = np.random.default_rng(0)
    # Some of the rows may be redundant, so there may be more directions than their count leaves.
    columns = [project(rng.normal(size=size)) for _ in range(min(max(size - rows.shape[0], 0) + 10, size, DENSE))]
    if size - rows.shape[0] > DENSE - 10:
        operator = LinearOperator((size, size), lambda v: project(hessian @ project(np.ravel(v))) + np.ravel(v))
        with suppress(ArpackError):
            columns.append(project(eigsh(operator, 1, which="SA", v0=columns[0], tol=1e-4, maxiter=20)[1][:, 0]))
    basis, spans, _ = np.linalg.svd(np.column_stack(columns), full_matrices=False)
    basis = basis[:, spans > 1e-4]
    curvatures, vectors = np.linalg.eigh(basis.T @ (hessian @ basis))
    weak = basis @ vectors[:, curvatures < FLAT]
    for curvature, direction in zip(curvatures, weak.T[:DIRECTIONS], strict=False):
        yield curvature, own @ direction
    # A product of several unknowns at zero falls only if they all move.
    for mixed in (np.ones(size), *rng.normal(size=(2, size))) if weak.shape[1] > 1 else ():
        if (direction := weak @ (weak.T @ mixed)).any():
            yield 0.0, own @ direction


def is_singular(point: Point, sizes: Array) -> bool:
    """Whether the equations' Jacobian is square, and singular to within the round-off in its entries."""
    rows = point.nlp.low == point.nlp.high
    matrix = sparse.diags(1 / point.row_sizes(sizes)[rows]) @ point.jacobian[rows] @ sparse.diags(sizes)
    matrix.eliminate_zeros()
    if matrix.shape[0] != matrix.shape[1] or (maximum_bipartite_matching(matrix.tocsr()) < 0).any():
        return True
    rng, matrix = np.random.default_rng(0), matrix.tocsc()
    shaken, right_side = matrix.copy(), rng.normal(size=len(sizes))
    shaken.data *= 1 + 10 * ROUND_OFF * rng.normal(size=shaken.nnz)
    try:
        first, second = (splu(version).solve(right_side) for version in (matrix, shaken))
    except RuntimeError:
        return True
    return not np.abs(first - second).max() <= 0.01 * np.abs(first).max()


def undetermined(point: Point, sizes: Array) -> list[int]:
    """The unknowns that differ in another root close by, most of all first. A double root has none."""
    nlp = point.nlp
    if not nlp.size or not is_singular(point, sizes):
        return []
    for _, direction in _weak_directions(point, nlp.low == nlp.high, sizes, np.zeros(nlp.size)):
        for sign in (1, -1):
            trial = point.x + sign * DISTANCES[1] * direction / np.abs(direction / sizes).max()
            other = refine(Point(nlp, np.clip(trial, *nlp.bounds)), np.zeros(len(nlp.low)), sizes)
            if other is not None and (moved := np.abs((other.x - point.x) / sizes)).max() > DISTANCES[1] / 3:
                return np.argsort(-moved)[: (moved > 1e3 * TOLERANCE).sum()].tolist()
    return []
