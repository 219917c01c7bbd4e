"""Let a back-mixed unit run from a given filling until it is steady, as the real one would.

This is pseudo-transient continuation (Kelley and Keyes, SIAM J. Numer. Anal. 35, 1998): the liquid is given an inertia
that fades as the steps grow. It ends on a stable state, where Newton's method lands on any or on none.
"""

import numpy as np

from mureactor.solver.element import Indices
from mureactor.solver.newton import Attempt, newton
from mureactor.solver.system import Array, System

STEPS = 400
# Steps in time, in residence times.
FIRST_STEP, STEADY = 1e-4, 1e4
# The most by which a concentration may change in a step, against the largest.
CHANGE = 0.05


def run_until_steady(system: System, balances: tuple[Indices, ...], unknowns: Array, parameters: Array) -> Attempt:
    """`balances` are the equations that get the inertia, and the column of the unknown that each one holds."""
    members = len(parameters)
    # A species that no rate depends on has no entry, and needs no inertia.
    inertia, held = system.jacobian_mask(*balances)
    amounts, is_held = system.amounts(members), np.zeros(system.size, dtype=bool)
    is_held[held] = True
    low, high, is_held = (system.spread(row, members) for row in (*system.bounds, is_held))
    time_step = FIRST_STEP
    with np.errstate(all="ignore"):
        for number in range(STEPS):
            scales = system.scales(unknowns, parameters)
            try:
                factors = system.factorise(unknowns, parameters, scales, inertia / time_step)
            except np.linalg.LinAlgError:
                break
            step = -factors.solve(system.residuals(unknowns, parameters))
            change = np.abs(step / scales)[is_held].max(initial=0.0) / CHANGE
            # The first step only makes the fluxes fit the filling.
            if change <= 2 or (not number and np.isfinite(change)):
                unknowns = np.clip(amounts.moved(unknowns, step), low, high)
            time_step *= float(np.clip(np.nan_to_num(1 / (change + 1e-9)), 0.2, 2.0))
            if not FIRST_STEP**3 < time_step < STEADY:
                break
    return newton(system, unknowns, parameters)
