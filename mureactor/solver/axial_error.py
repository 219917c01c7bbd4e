"""The error along the axis of a unit with reactions in a user's own model, whose number of elements is fixed."""

from contextlib import suppress

import numpy as np

from mureactor.solver.amounts import ABSENT
from mureactor.solver.axis import Mesh
from mureactor.solver.element import Element
from mureactor.solver.survey import Survey
from mureactor.solver.system import Array

# Errors at the outlet that are worth a warning, and that void a solution. The second leaves traces out.
TOLERANCE, HOPELESS, NO_TRACE = 1e-3, 0.05, 1e-2
MISFIRE = 0.02


def outlet_error(element: Element, rows: Array, mesh: Mesh) -> tuple[float, float]:
    """The error at a unit's outlet; and the same with traces left out, where that is known for certain.

    A smooth profile can be wrong, as when a seed has grown through many decades. In plug flow a survey shows it.
    """
    if not element.kinetics.is_back_mixed and (survey := Survey(element, rows)).march.is_whole:
        outlet = element.at_end(rows, -1)
        return survey.error(outlet), survey.error(outlet, NO_TRACE)
    with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
        # The leading error term of three-point Radau collocation.
        return float((element.growth(rows, mesh.edges) ** 6).sum() / 7200), 0.0
    return 0.0, 0.0


def is_misfired(element: Element, rows: Array, rough: float) -> bool:
    """Whether it may have ignited inside an element, or has given off the heat of more reactant than there was."""
    profiles = np.vstack([element.at_end(rows, 0)[:, element.flux], rows[0, element.columns[1:-1, element.flux]]])
    return bool(rough > MISFIRE or (profiles.min(axis=0) < -TOLERANCE * np.abs(profiles).max(axis=0) - ABSENT).any())
