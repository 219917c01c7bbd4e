"""Laminar flow and heat transfer in small ducts and pores."""

from math import pi

from mureactor.correlations.maths import FUNCTIONS, soft_abs, tanh
from mureactor.correlations.reals import Real

WILHITE = "Wilhite, Jensen, Hill, Velásquez-García, Epstein and Livermore, AIChE J. 54 (2008), doi:10.1002/aic.11564"
SIEDER_TATE = "Sieder and Tate, Ind. Eng. Chem. 28 (1936) 1429"
LAMINAR_REYNOLDS = 2100
# Below this, Sieder-Tate falls under the Nusselt number of fully developed flow, 3.66.
SMALLEST_GRAETZ = (3.66 / 1.86) ** 3

_ODD_TERMS = (1, 3, 5, 7)
_ODD_REMAINDER = sum(n**-5 for n in range(9, 2001, 2))


def rectangular_resistance(viscosity: Real, width: Real, depth: Real, length: Real) -> Real:
    """Hydraulic resistance of a rectangular duct, by the exact series.

        R = 12·μ·L / (w·h³·[1 − 192·h/(π⁵·w)·Σ tanh(n·π·w/(2·h))/n⁵]),  n = 1, 3, 5, …

    It is summed with the longer side as w, where its tail is a constant; the other way round it would need thousands of
    terms.

    Args:
        viscosity: Dynamic viscosity [Pa·s].
        width: Width of the duct [m].
        depth: Depth of the duct [m].
        length: Length of the duct [m].

    Returns:
        Pressure drop over volume flow [Pa·s/m³].

    Range:
        Developed laminar flow, so Re up to 2100, at any ratio of the sides.

    Example:
        Poisson's equation, solved by finite differences, gives 28.45415 for a square and 8.745782 for sides of 2 and 1.

        >>> round(rectangular_resistance(1, 1, 1, 1), 4), round(rectangular_resistance(1, 1, 2, 1), 5)
        (28.4542, 8.74578)

    Source:
        Shah and London, Laminar Flow Forced Convection in Ducts (1978). Not checked against the original.
    """
    gap = soft_abs(width - depth, 1e-7 * depth)
    return _series_resistance(viscosity, (width + depth + gap) / 2, (width + depth - gap) / 2, length)


def _series_resistance(viscosity: Real, long: Real, short: Real, length: Real) -> Real:
    series = sum(tanh(n * pi / 2 * long / short) / n**5 for n in _ODD_TERMS) + _ODD_REMAINDER
    return 12 * viscosity * length / (long * short**3 * (1 - 192 / pi**5 * short / long * series))


def pipe_resistance(viscosity: Real, diameter: Real, length: Real) -> Real:
    """Hydraulic resistance of a round pipe (Hagen-Poiseuille).

        R = 128·μ·L/(π·d⁴)

    Args:
        viscosity: Dynamic viscosity [Pa·s].
        diameter: Inner diameter [m].
        length: Length of the duct [m].

    Returns:
        Pressure drop over volume flow [Pa·s/m³].

    Range:
        Developed laminar flow, so Re up to 2100.

    Example:
        `fluids.one_phase_dP` gives 407.4367 Pa for 1e-8 m³/s of water in a pipe 1 mm wide and 1 m long.

        >>> round(pipe_resistance(1e-3, 1e-3, 1.0) * 1e-8, 4)
        407.4367

    Source:
        Wilhite et al., AIChE J. 54 (2008), doi:10.1002/aic.11564, eq. 1c.
    """
    return 128 * viscosity * length / (pi * diameter**4)


def round_pipe_resistance(viscosity: Real, width: Real, depth: Real, length: Real) -> Real:
    """Hydraulic resistance of a rectangular duct, taken as a round pipe of its hydraulic diameter.

        R = 128·μ·L/(π·d_h⁴)

    Args:
        viscosity: Dynamic viscosity [Pa·s].
        width: Width of the duct [m].
        depth: Depth of the duct [m].
        length: Length of the duct [m].

    Returns:
        Pressure drop over volume flow [Pa·s/m³].

    Range:
        Developed laminar flow. It is 43 % above `rectangular_resistance` for a square, and more for a flat duct.

    Example:
        By hand, for a square of side 1: 128/π.

        >>> round(round_pipe_resistance(1, 1, 1, 1), 3)
        40.744

    Source:
        Wilhite et al., AIChE J. 54 (2008), doi:10.1002/aic.11564, eq. 1a.
    """
    return pipe_resistance(viscosity, hydraulic_diameter(width, depth), length)


RESISTANCES = {"rectangular": rectangular_resistance, "round_pipe": round_pipe_resistance}


def hydraulic_diameter(width: Real, depth: Real) -> Real:
    """Hydraulic diameter of a rectangle: four times its area over its perimeter.

        d_h = 2·w·h/(w + h)

    Args:
        width: Width of the duct [m].
        depth: Depth of the duct [m].

    Returns:
        The diameter [m].

    Range:
        Any rectangle.

    Example:
        By hand: 4·3/8.

        >>> hydraulic_diameter(3.0, 1.0)
        1.5

    Source:
        A definition.
    """
    return 2 * width * depth / (width + depth)


def equal_area_diameter(width: Real, depth: Real) -> Real:
    """Diameter of the circle that has a rectangle's area.

        d = √(4·w·h/π)

    Args:
        width: Width of the duct [m].
        depth: Depth of the duct [m].

    Returns:
        The diameter [m].

    Range:
        Any rectangle.

    Example:
        By hand: an area of π is a circle of radius 1.

        >>> round(equal_area_diameter(pi, 1.0), 9)
        2.0

    Source:
        A definition.
    """
    return (4 * width * depth / pi) ** 0.5


def sieder_tate(graetz: Real) -> Real:
    """Mean Nusselt number of laminar, developing flow in a pipe whose wall is at one temperature.

        Nu = 1.86·Gz^(1/3)

    The factor for the viscosity at the wall is left out.

    Args:
        graetz: Graetz number, Gz = Re·Pr·D/L [-].

    Returns:
        The Nusselt number, on the diameter [-].

    Range:
        Re up to 2100, and Gz above 7.6, where it passes the 3.66 of developed flow. Where the velocity profile is
        parabolic from the inlet on, it is up to 22 % above Graetz's exact solution.

    Example:
        The manual of `ht` gives 41.36603 for `laminar_entry_Seider_Tate(Re=1e5, Pr=1.1, L=5, Di=0.5)`.

        >>> round(sieder_tate(1e5 * 1.1 * 0.5 / 5), 5)
        41.36603

    Source:
        Sieder and Tate, Ind. Eng. Chem. 28 (1936) 1429, as eq. 3 of Wilhite et al., AIChE J. 54 (2008),
        doi:10.1002/aic.11564. Not checked against the original.
    """
    return 1.86 * graetz ** (1 / 3)


def capillary_pressure(surface_tension: Real, contact_angle: Real, diameter: Real) -> Real:
    """Pressure that pushes gas through a wetted round pore (Young-Laplace).

        ΔP = 4·σ·cos θ/d

    Args:
        surface_tension: Surface tension, σ [N/m].
        contact_angle: Contact angle, through the liquid, θ [rad].
        diameter: Pore diameter [m].

    Returns:
        The gas's pressure less the liquid's [Pa].

    Range:
        A straight pore that the liquid wets, so θ below π/2. Past that the result is negative.

    Example:
        By hand, for the source's pores: 4·0.073/25e-6. That is 117 mbar, which it prints as 117 torr.

        >>> round(capillary_pressure(0.073, 0.0, 25e-6))
        11680

    Source:
        Wilhite et al., AIChE J. 54 (2008), doi:10.1002/aic.11564, eq. 2.
    """
    return 4 * surface_tension * FUNCTIONS["cos"](contact_angle) / diameter
