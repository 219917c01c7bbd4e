"""The film, the slip and the friction of Taylor flow through a channel.

A unit cell is one bubble and one slug. The bubble is a cylinder, its body, between two hemispherical caps.
"""

from math import inf, pi

from mureactor.correlations.closure import Bias, Closure
from mureactor.correlations.maths import exp
from mureactor.correlations.reals import Real

MUNERA_PARRA = "Munera Parra, Antweiler, Nagpal and Agar, Processes 2 (2014) 371, doi:10.3390/pr2020371"
BERCIC_PINTAR = "Berčič and Pintar, Chem. Eng. Sci. 52 (1997) 3709, doi:10.1016/S0009-2509(97)00217-0"
DURAN_MARTINEZ = "Durán Martínez, Julcour, Billet and Larachi, Catal. Today 273 (2016) 121"
BRETHERTON = "Bretherton, J. Fluid Mech. 10 (1961) 166"


# Surface tension holds the bubbles' shape against gravity below this Eötvös number (Bretherton 1961).
CAPILLARY_EOTVOS = 3.37
HEMISPHERE_CURVATURE = 7.16  # Bretherton (1961)
# The greatest δ/d that a film's closure may give. Real films level off below 0.2, and at 3/14 a law in Ca^⅔ stops
# having a solution with the bubble's velocity over a stagnant film.
THICKEST_FILM = 0.21
# On the liquid's superficial velocity: where its inertia takes over, in the map of `gas_weber_limit`.
LIQUID_WEBER = 3.0

_FLOW = {
    "Ca": ("", "capillary number, on the bubble's velocity"),
    "Re": ("", "Reynolds number of the liquid, on the bubble's velocity and d"),
    "We": ("", "Weber number of the liquid, on the bubble's velocity and d"),
    "Ca_tp": ("", "capillary number, on the two-phase velocity"),
    "Re_tp": ("", "Reynolds number of the liquid, on the two-phase velocity and d"),
    "U": ("m/s", "two-phase velocity: the sum of the superficial velocities"),
    "U_B": ("m/s", "velocity of the bubble"),
    "u_l": ("m/s", "superficial velocity of the liquid"),
    "u_g": ("m/s", "local superficial velocity of the gas"),
    "d": ("m", "channel diameter; of a rectangle, the hydraulic one"),
    "mu": ("Pa*s", "local viscosity of the liquid"),
    "sigma": ("N/m", "surface tension"),
}
CELL_GROUPS = {
    **_FLOW,
    "Re_l": ("", "Reynolds number of the liquid, on its superficial velocity and d"),
    "Re_g": ("", "Reynolds number of the gas, on its superficial velocity, its own viscosity and d"),
    "delta": ("m", "film thickness"),
    "d_B": ("m", "bubble diameter"),
    "L_B": ("m", "length of the bubble's body, without its caps"),
    "L_S": ("m", "slug length, from one bubble's tail to the next one's nose"),
    "L_UC": ("m", "length of the unit cell"),
    "eps_G": ("", "gas share of the unit cell's volume"),
}
_SLIP = {
    "film": ("", "film thickness over the diameter"),
    **{name: CELL_GROUPS[name] for name in ("delta", "Ca_tp", "Re_tp", "U", "u_l", "u_g", "d", "mu", "sigma")},
}

FILM = Closure("film", "", _FLOW, optional=True, for_round_tubes=True)
SLIP = Closure("slip", "", _SLIP)
CURVATURE = Closure("curvature", "", _FLOW, for_round_tubes=True)
FRICTION = Closure(
    "friction", "Pa/m", {**CELL_GROUPS, "C": ("", "curvature factor of the caps")}, optional=True, for_round_tubes=True
)


def bubble_volume(bubble_diameter: Real, body_length: Real) -> Real:
    """Volume of a bubble: a cylinder between two hemispheres.

        V_B = π·d_B²·L_B/4 + π·d_B³/6

    Args:
        bubble_diameter: Bubble diameter, d_B [m].
        body_length: Length of the bubble's body, without its caps, L_B [m].

    Returns:
        The volume [m³].

    Range:
        L_B of 0 or more.

    Example:
        By hand, for a radius of 1 and a body of 3: 3·π + 4·π/3.

        >>> round(bubble_volume(2.0, 3.0), 4)
        13.6136

    Source:
        Geometry.
    """
    return pi / 4 * bubble_diameter**2 * (body_length + 2 / 3 * bubble_diameter)


def bubble_area(bubble_diameter: Real, body_length: Real) -> Real:
    """Surface of a bubble: a cylinder between two hemispheres.

        A = π·d_B·L_B + π·d_B²

    Args:
        bubble_diameter: Bubble diameter, d_B [m].
        body_length: Length of the bubble's body, without its caps, L_B [m].

    Returns:
        The surface [m²].

    Range:
        L_B of 0 or more.

    Example:
        Table 4 of Durán Martínez et al., Catal. Today 273 (2016) 121, has 7.50e-5 m² for its reference bubble.

        >>> f"{bubble_area(2.904e-3, 5.32e-3):.2e}"
        '7.50e-05'

    Source:
        Geometry, as in eq. 19 and 20 of Munera Parra et al., Processes 2 (2014) 371.
    """
    return pi * bubble_diameter * (bubble_diameter + body_length)


def gutter_share(width: Real, depth: Real) -> Real:
    """Share of a rectangular channel that a long bubble leaves to the liquid in the four corners.

        A_gutters/(w·h) = (4 − π)·r²/(w·h),  r = w·h/[w + h + √((w − h)² + π·w·h)]

    Args:
        width: Width of the channel, w [m].
        depth: Depth of the channel, h [m].

    Returns:
        The share of the cross-section [-].

    Range:
        A liquid that wets the wall, and a bubble slow enough to keep the shape that it has at rest.

    Example:
        By hand, for a square: 0.85841/(2 + √π)².

        >>> round(gutter_share(1.0, 1.0), 4)
        0.0603

    Source:
        Geometry: r is the radius at which the bubble's section has the least perimeter for its area.
    """
    radius = width * depth / (width + depth + ((width - depth) ** 2 + pi * width * depth) ** 0.5)
    return (4 - pi) * radius**2 / (width * depth)


@SLIP.correlation("The balance of volume over a film at rest", name="stagnant_film")
def stagnant_film_slip(film: Real) -> Real:
    """Velocity of a bubble over a film at rest, where the whole flow passes through the bubble's cross-section.

        U_B/U = 1/(1 − 2·δ/d)²

    Args:
        film: Film thickness over the diameter [-].

    Returns:
        The bubble's velocity over the two-phase velocity, U_B/U [-].

    Range:
        Any thickness, as long as the film is at rest.

    Example:
        By hand: 1/0.64.

        >>> round(stagnant_film_slip(0.1), 4)
        1.5625

    Source:
        The balance of volume.
    """
    return 1 / (1 - 2 * film) ** 2


_LEAK = Bias(
    {"film": (0.067, inf)},
    "Past δ/d = 0.067 its bubbles are more than 5 % too slow, and it leaks the slugs' liquid through the film. "
    "Use stagnant_film.",
)


@SLIP.correlation(MUNERA_PARRA, name="linearised", biases=(_LEAK,))
def linearised_slip(film: Real) -> Real:
    """Velocity of a bubble over a film at rest, to first order in the film's thickness.

        U_B/U = 1 + 4·δ/d

    Args:
        film: Film thickness over the diameter [-].

    Returns:
        The bubble's velocity over the two-phase velocity, U_B/U [-].

    Range:
        Thin films. Past δ/d = 0.067 it is more than 5 % below `stagnant_film_slip`.

    Example:
        By hand: 1 + 0.4.

        >>> round(linearised_slip(0.1), 4)
        1.4

    Source:
        Munera Parra et al., Processes 2 (2014) 371, eq. 5.
    """
    return 1 + 4 * film


def gas_weber_limit(liquid_weber: Real) -> Real:
    """Weber number of the gas up to which surface tension keeps slugs whole.

        We_g = 0.11·We_l^0.315

    Args:
        liquid_weber: Weber number of the liquid, on its superficial velocity [-].

    Returns:
        The gas's Weber number, on its superficial velocity [-].

    Range:
        We_l up to 3, in channels of about 1 mm.

    Example:
        By hand: 0.11·1.2440.

        >>> round(gas_weber_limit(2.0), 4)
        0.1368

    Source:
        Akbar, Plummer and Ghiaasiaan, Int. J. Multiphase Flow 29 (2003) 855. Not checked against the original.
    """
    return 0.11 * liquid_weber**0.315


@FILM.correlation("Aussillous and Quéré, Phys. Fluids 12 (2000) 2367", Ca=(0, 1.4))
def aussillous_quere(Ca: Real) -> Real:
    """Thickness of the film round a long bubble, where inertia plays no part.

        δ/d = 0.67·Ca^(2/3)/(1 + 3.34·Ca^(2/3))

    Args:
        Ca: Capillary number, on the bubble's velocity [-].

    Returns:
        Film thickness over the diameter, δ/d [-].

    Range:
        Ca up to 1.4.

    Example:
        By hand: 0.0067/1.0334.

        >>> round(aussillous_quere(1e-3), 6)
        0.006483

    Source:
        Aussillous and Quéré, Phys. Fluids 12 (2000) 2367, as eq. 6 of Munera Parra et al., Processes 2 (2014) 371. Not
        checked against the original.
    """
    return 0.67 * Ca ** (2 / 3) / (1 + 3.34 * Ca ** (2 / 3))


@FILM.correlation(BRETHERTON, Ca=(0, 5e-3))
def bretherton(Ca: Real) -> Real:
    """Thickness of the film round a long bubble, in the limit of slow flow.

        δ/d = 0.67·Ca^(2/3)

    Args:
        Ca: Capillary number, on the bubble's velocity [-].

    Returns:
        Film thickness over the diameter, δ/d [-].

    Range:
        Ca up to 0.005.

    Example:
        By hand: 0.67·0.01.

        >>> round(bretherton(1e-3), 6)
        0.0067

    Source:
        Bretherton, J. Fluid Mech. 10 (1961) 166. Not checked against the original.
    """
    return 0.67 * Ca ** (2 / 3)


# The region is where it is more than 10 % above the simulation.
_THICK_IN_SLOW_FLOW = Bias(
    {"Ca_tp": (0, 0.08)},
    "Its film is 97 % too thick at Ca_tp = 0.001 and 44 % at 0.01, against a simulation that aussillous_quere and "
    "han_shikazono meet (comphy-lab/bretherton-drops-bubbles-fem).",
)


@FILM.correlation(
    "Irandoust and Andersson, as eq. 14 of Berčič and Pintar (1997)", biases=(_THICK_IN_SLOW_FLOW,), Ca_tp=(9.5e-4, 1.9)
)
def irandoust(Ca_tp: Real) -> Real:
    """Thickness of the film round a long bubble, as measured in vertical capillaries.

        δ/d = 0.18·[1 − exp(−3.1·Ca_tp^0.54)]

    Args:
        Ca_tp: Capillary number, on the two-phase velocity [-].

    Returns:
        Film thickness over the diameter, δ/d [-].

    Range:
        Ca_tp 0.00095 to 1.9. Against a simulation it is 97 % too thick at 0.001, and 44 % at 0.01.

    Example:
        By hand: 0.18·[1 − exp(−3.1·0.083176)].

        >>> round(irandoust(0.01), 5)
        0.04091

    Source:
        Irandoust and Andersson, as eq. 14 of Berčič and Pintar, Chem. Eng. Sci. 52 (1997) 3709. Not checked against the
        original.
    """
    return 0.18 * (1 - exp(-3.1 * Ca_tp**0.54))


@FILM.correlation("Han and Shikazono, Int. J. Heat Fluid Flow 30 (2009) 842", Ca=(0, 0.3), Re=(0, 2000))
def han_shikazono(Ca: Real, Re: Real, We: Real) -> Real:
    """Thickness of the film round a long bubble, with inertia.

        δ/d = 0.670·Ca^(2/3)/(1 + 3.13·Ca^(2/3) + 0.504·Ca^0.672·Re^0.589 − 0.352·We^0.629)

    Args:
        Ca: Capillary number, on the bubble's velocity [-].
        Re: Reynolds number of the liquid, on the bubble's velocity and d [-].
        We: Weber number of the liquid, on the bubble's velocity and d [-].

    Returns:
        Film thickness over the diameter, δ/d [-].

    Range:
        Ca up to 0.3; Re up to 2000. Far above that Re the formula has a pole, and the film is held at 0.5 there.

    Example:
        By hand: 0.031099/(1 + 0.14528 + 0.34390 − 0.352).

        >>> round(han_shikazono(0.01, 100, 1), 5)
        0.02735

    Source:
        Han and Shikazono, Int. J. Heat Fluid Flow 30 (2009) 842. Not checked against the original.
    """
    viscous = 0.670 * Ca ** (2 / 3)
    divisor = 1 + 3.13 * Ca ** (2 / 3) + 0.504 * Ca**0.672 * Re**0.589 - 0.352 * We**0.629
    return viscous / ((divisor + 2 * viscous + abs(divisor - 2 * viscous)) / 2)


@CURVATURE.correlation("Jovanović et al., Chem. Eng. Sci. 66 (2011) 42, as Munera Parra et al. fit it", U=(0, 1.69))
def jovanovic(U: Real) -> Real:
    """Curvature factor of a bubble's caps, which is 7.16 for hemispheres.

        C = 10.04 − 4.17·U,  with U in m/s

    Args:
        U: Two-phase velocity: the sum of the superficial velocities [m/s].

    Returns:
        The factor, C [-].

    Range:
        U up to 1.69 m/s. That is ours: it is where the line stays within the measured 3 to 10.

    Example:
        By hand: 10.04 − 2.085.

        >>> round(jovanovic(0.5), 3)
        7.955

    Source:
        Munera Parra et al., Processes 2 (2014) 371, eq. 26: their fit to the values of Jovanović et al., Chem. Eng.
        Sci. 66 (2011) 42.
    """
    return 10.04 - 4.17 * U


@FRICTION.correlation("Warnier, de Croon, Rebrov and Schouten, Microfluid. Nanofluid. 8 (2010) 33", Re_tp=(0, 160))
def warnier(Ca: Real, U: Real, d: Real, mu: Real, sigma: Real, d_B: Real, L_S: Real, L_UC: Real, C: Real) -> Real:
    """Pressure gradient of Taylor flow: Poiseuille flow in the slug and round the caps, and the bubble's own drop.

        −dP/dz = [32·mu·U·(L_S + d_B/3)/d² + C·(sigma/d)·(3·Ca)^(2/3)/(1 + 3.34·Ca^(2/3))]/L_UC

    Args:
        Ca: Capillary number, on the bubble's velocity [-].
        U: Two-phase velocity: the sum of the superficial velocities [m/s].
        d: Channel diameter [m].
        mu: Local viscosity of the liquid [Pa·s].
        sigma: Surface tension [N/m].
        d_B: Bubble diameter [m].
        L_S: Slug length, from one bubble's tail to the next one's nose [m].
        L_UC: Length of the unit cell [m].
        C: Curvature factor of the caps [-].

    Returns:
        The gradient [Pa/m].

    Range:
        Re_tp up to 160.

    Example:
        By hand: 53.76 Pa over the slug and 43.09 Pa over the bubble, in 5 mm.

        >>> round(warnier(0.01, 0.72, 1e-3, 1e-3, 0.072, 1e-3, 2e-3, 5e-3, 7.16))
        19370

    Source:
        Warnier, de Croon, Rebrov and Schouten, Microfluid. Nanofluid. 8 (2010) 33, as eq. 7-10 of Munera Parra et al.,
        Processes 2 (2014) 371. Not checked against the original.
    """
    bubble = C * sigma / d * (3 * Ca) ** (2 / 3) / (1 + 3.34 * Ca ** (2 / 3))
    return (32 * mu * U * (L_S + d_B / 3) / d**2 + bubble) / L_UC


@FRICTION.correlation(
    "Kreutzer, Kapteijn, Moulijn, Kleijn and Heiszwolf, AIChE J. 51 (2005) 2428", Re_tp=(150, 1400), Ca_tp=(2e-3, 0.04)
)
def kreutzer(Re_tp: Real, Ca_tp: Real, u_l: Real, d: Real, mu: Real, L_S: Real, *, a: Real | float = 0.17) -> Real:
    """Pressure gradient of Taylor flow with inertia, from a friction factor on the liquid's share of the length.

        −dP/dz = (u_l/U)·2·f·ρ·U²/d,  f = (16/Re_tp)·[1 + a·(d/L_S)·(Re_tp/Ca_tp)^0.33]

    Args:
        Re_tp: Reynolds number of the liquid, on the two-phase velocity and d [-].
        Ca_tp: Capillary number, on the two-phase velocity [-].
        u_l: Superficial velocity of the liquid [m/s].
        d: Channel diameter [m].
        mu: Local viscosity of the liquid [Pa·s].
        L_S: Slug length, from one bubble's tail to the next one's nose [m].
        a: Factor of the bubbles' term [-].

    Returns:
        The gradient [Pa/m].

    Range:
        Re_tp 150 to 1400; Ca_tp 0.002 to 0.04.

    Example:
        By hand, for water at U = 0.5 m/s, where f = 0.075492: 0.5·2·f·1000·0.25/0.001.

        >>> round(kreutzer(500, 0.007, 0.25, 1e-3, 1e-3, 5e-3))
        18873

    Source:
        Kreutzer, Kapteijn, Moulijn, Kleijn and Heiszwolf, AIChE J. 51 (2005) 2428. Not checked against the original.
    """
    return 32 * mu * u_l / d**2 * (1 + a * d / L_S * (Re_tp / Ca_tp) ** 0.33)
