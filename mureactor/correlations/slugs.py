"""The exchange between slugs through the film, and the pressure drop of liquid-liquid slug flow."""

from mureactor.correlations.closure import Closure
from mureactor.correlations.reals import Real
from mureactor.correlations.taylor import BERCIC_PINTAR, FILM

JOVANOVIC = "Jovanović, Zhou, Rebrov, Nijhuis, Hessel and Schouten, Chem. Eng. Sci. 66 (2011) 42"

BYPASS = Closure("bypass", "", FILM.groups, optional=True)


@BYPASS.correlation(BERCIC_PINTAR, U=(0.007, 0.054))
def bercic_pintar(U: Real, *, intercept: Real | float = 0.492, slope: Real | float = 3.553) -> Real:
    """Share of the film that passes a slug without mixing with it.

        β = intercept + slope·U

    Args:
        U: Two-phase velocity: the sum of the superficial velocities [m/s].
        intercept: β at rest [-].
        slope: Its rise with the velocity [s/m].

    Returns:
        The by-pass, β [-].

    Range:
        U 0.007 to 0.054 m/s. It reaches 1 at 0.143 m/s.

    Example:
        By hand: 0.492 + 0.0995. The source's table 2 has 0.584, fitted to the run at this velocity.

        >>> round(bercic_pintar(0.028), 4)
        0.5915

    Source:
        Berčič and Pintar, Chem. Eng. Sci. 52 (1997) 3709, eq. 16.
    """
    return intercept + slope * U


def film_share(film: Real) -> Real:
    """Share of a round cross-section that the film on its wall takes.

        F = 1 − (1 − 2·δ/d)²

    Args:
        film: Film thickness over the diameter, δ/d [-].

    Returns:
        The share [-].

    Range:
        δ/d from 0 to 0.5.

    Example:
        By hand: 1 − 0.98².

        >>> round(film_share(0.01), 6)
        0.0396

    Source:
        Geometry, as in eq. 11 of Berčič and Pintar, Chem. Eng. Sci. 52 (1997) 3709.
    """
    return 1 - (1 - 2 * film) ** 2


def droplet_train_gradient(
    velocity: Real,
    diameter: Real,
    lengths: tuple[Real, Real],
    viscosities: tuple[Real, Real],
    tension: Real,
    curvature: Real,
) -> Real:
    """Pressure gradient of liquid-liquid slug flow over a stagnant film.

        −dP/dz = [32·U·(μ_drop·L_drop + μ_slug·L_slug)/d² + C·(3·Ca)^(2/3)·σ/d]/(L_drop + L_slug),  Ca = μ_slug·U/σ

    Args:
        velocity: Two-phase velocity, U [m/s].
        diameter: Channel diameter, d [m].
        lengths: Of the droplet and of the slug [m].
        viscosities: Of the droplet and of the slug [Pa·s].
        tension: Interfacial tension, σ [N/m].
        curvature: Curvature factor of the caps, C [-].

    Returns:
        The gradient [Pa/m].

    Range:
        Laminar slug flow in a round channel, with a thin film.

    Example:
        By hand: 19329.75 from the two liquids and 116.98 from the caps.

        >>> round(droplet_train_gradient(0.022, 8e-4, (1e-3, 3e-3), (0.069, 4.3e-4), 0.0048, 2.385), 1)
        19446.7

    Source:
        Jovanović et al., Chem. Eng. Sci. 66 (2011) 42, as eq. 28 of Munera Parra et al., Processes 2 (2014) 371, which
        lacks U in both viscous terms. Not checked against the original.
    """
    viscous = 32 * velocity * (viscosities[0] * lengths[0] + viscosities[1] * lengths[1]) / diameter**2
    caps = curvature * (3 * viscosities[1] * velocity / tension) ** (2 / 3) * tension / diameter
    return (viscous + caps) / (lengths[0] + lengths[1])
