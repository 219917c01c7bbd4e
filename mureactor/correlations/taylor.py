"""Film, friction and mass transfer in Taylor flow through a round channel.

A unit cell is one bubble and one slug. The bubble is a cylinder, its body, between two hemispherical caps.
Every closure's transfer coefficient is per channel volume; one that its source gives per liquid volume is converted.
"""

from functools import partial
from math import inf, pi

from mureactor.correlations.closure import Bias, Closure
from mureactor.correlations.maths import exp
from mureactor.correlations.reals import Real

MUNERA_PARRA = "Munera Parra, Antweiler, Nagpal and Agar, Processes 2 (2014) 371, doi:10.3390/pr2020371"
BERCIC_PINTAR = "Berčič and Pintar, Chem. Eng. Sci. 52 (1997) 3709, doi:10.1016/S0009-2509(97)00217-0"
DURAN_MARTINEZ = "Durán Martínez, Julcour, Billet and Larachi, Catal. Today 273 (2016) 121"
BRETHERTON = "Bretherton, J. Fluid Mech. 10 (1961) 166"
VAN_BATEN = "van Baten and Krishna, Chem. Eng. Sci. 59 (2004) 2535"
DECOURSEY = "DeCoursey, Chem. Eng. Sci. 29 (1974) 1867"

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
    "d": ("m", "channel diameter"),
    "mu": ("Pa*s", "local viscosity of the liquid"),
    "sigma": ("N/m", "surface tension"),
}
_CELL = {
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
_SOLUTE = {
    **_CELL,
    "Sc": ("", "Schmidt number of the solute"),
    "Fo": ("", "Fourier number of the film, D_m·L_B/(U_B·delta²); the film saturates as it nears 1"),
    "Gz": ("", "Graetz number, U·d²/(D_m·length)"),
    "D_m": ("m^2/s", "molecular diffusivity of the solute"),
}

# The bubble's velocity is what this closure settles, so it takes no group that is built on it.
_SLIP = {
    "film": ("", "film thickness over the diameter"),
    **{name: _CELL[name] for name in ("delta", "Ca_tp", "Re_tp", "U", "u_l", "u_g", "d", "mu", "sigma")},
}

FILM = Closure("film", "", _FLOW, optional=True)
SLIP = Closure("slip", "", _SLIP)
CURVATURE = Closure("curvature", "", _FLOW)
FRICTION = Closure("friction", "Pa/m", {**_CELL, "C": ("", "curvature factor of the caps")}, optional=True)
MASS_TRANSFER = Closure("mass_transfer", "1/s", _SOLUTE, optional=True)
WALL_TRANSFER = Closure("wall_transfer", "1/s", _SOLUTE)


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


def caps_conductance(diffusivity: Real, velocity: Real, diameter: Real, bubble_diameter: Real) -> Real:
    """Mass transfer through both caps of a bubble, by penetration theory.

        k_L·A = (2·√2/π)·√(D_m·U_B/d)·π·d_B²

    Args:
        diffusivity: Molecular diffusivity of the solute, D_m [m²/s].
        velocity: Velocity of the bubble, U_B [m/s].
        diameter: Channel diameter, d [m].
        bubble_diameter: Bubble diameter, d_B [m].

    Returns:
        k_L·A of one bubble [m³/s].

    Range:
        Hemispherical caps, and a contact too short to saturate the liquid that passes them.

    Example:
        By hand: 2.8470e-4 m/s over 2.6494e-5 m².

        >>> round(caps_conductance(1e-9, 0.3, 3e-3, 2.904e-3) * 1e9, 3)
        7.543

    Source:
        van Baten and Krishna, Chem. Eng. Sci. 59 (2004) 2535, as eq. 17 and 19 of Munera Parra et al., Processes 2
        (2014) 371. Not checked against the original.
    """
    return 2 * 2**0.5 / pi * (diffusivity * velocity / diameter) ** 0.5 * pi * bubble_diameter**2


def film_conductance(diffusivity: Real, velocity: Real, bubble_diameter: Real, film_length: Real) -> Real:
    """Mass transfer into the film round a bubble's body, by penetration theory.

        k_L·A = (2/√π)·√(D_m·U_B/L_B)·π·d_B·L_B

    Args:
        diffusivity: Molecular diffusivity of the solute, D_m [m²/s].
        velocity: Velocity of the bubble, U_B [m/s].
        bubble_diameter: Bubble diameter, d_B [m].
        film_length: Length of the film, L_B [m].

    Returns:
        k_L·A of one bubble [m³/s].

    Range:
        A film far from saturated: D_m·L_B/(U_B·δ²) up to 0.1.

    Example:
        By hand: 2.6795e-4 m/s over 4.8535e-5 m².

        >>> round(film_conductance(1e-9, 0.3, 2.904e-3, 5.32e-3) * 1e9, 3)
        13.005

    Source:
        van Baten and Krishna, Chem. Eng. Sci. 59 (2004) 2535, as eq. 18 and 20 of Munera Parra et al., Processes 2
        (2014) 371. Not checked against the original.
    """
    return 2 * (pi * diffusivity * velocity * film_length) ** 0.5 * bubble_diameter


# The runs had U of 0.13 to 0.51 m/s. The region is ours: it ends where Berčič and Pintar's capillaries and the fast
# flows of Yue et al. (2007) begin.
_HIGH_IN_NARROW_CHANNELS = Bias(
    {"d": (0, 1.4e-3), "U": (0, 1)},
    "The published correlations give 4 to 16 times the k_L·a of 17 runs with CO₂ in a 1 mm square channel, and "
    "caps_and_film 13 times (Oxymoron9946/TaylorFlow_Auswertung). Where the absorption matters, fit a number or a "
    "constant to a measured rate.",
)
_kla_correlation = partial(MASS_TRANSFER.correlation, biases=(_HIGH_IN_NARROW_CHANNELS,))


@_kla_correlation(VAN_BATEN, Fo=(0, 0.1))
def caps_and_film(U_B: Real, d: Real, d_B: Real, L_B: Real, L_UC: Real, D_m: Real) -> Real:
    """Gas-liquid mass transfer through the caps and the film, from the bubble's own sizes.

        k_L·a = (caps_conductance + film_conductance)/(π·d²·L_UC/4)

    Args:
        U_B: Velocity of the bubble [m/s].
        d: Channel diameter [m].
        d_B: Bubble diameter [m].
        L_B: Length of the bubble's body, without its caps [m].
        L_UC: Length of the unit cell [m].
        D_m: Molecular diffusivity of the solute [m²/s].

    Returns:
        k_L·a per channel volume [1/s].

    Range:
        Fo up to 0.1. Like the other k_L·a correlations, it is far too high against CO₂ runs in a 1 mm square channel.

    Example:
        By hand, for the reference cell of Durán Martínez et al.: (7.543e-9 + 13.005e-9)/2.8274e-7. Their simulation
        gives about 0.08.

        >>> round(caps_and_film(0.3, 3e-3, 2.904e-3, 5.32e-3, 0.04, 1e-9), 5)
        0.07267

    Source:
        van Baten and Krishna, Chem. Eng. Sci. 59 (2004) 2535, as row B of table 3 in Durán Martínez et al., Catal.
        Today 273 (2016) 121, which has eps_G·L_UC for L_B under the film's root. Not checked against the original.
    """
    return (caps_conductance(D_m, U_B, d, d_B) + film_conductance(D_m, U_B, d_B, L_B)) / (pi / 4 * d**2 * L_UC)


@_kla_correlation(VAN_BATEN, Fo=(0, 0.1))
def van_baten_krishna(U_B: Real, d: Real, L_UC: Real, eps_G: Real, D_m: Real) -> Real:
    """Gas-liquid mass transfer through the caps and the film, with their sizes estimated from the holdup.

        k_L·a = (2·√2/π)·√(D_m·U_B/d)·4/L_UC + (2/√π)·√(D_m·U_B/(eps_G·L_UC))·4·eps_G/d

    Args:
        U_B: Velocity of the bubble [m/s].
        d: Channel diameter [m].
        L_UC: Length of the unit cell [m].
        eps_G: Gas share of the unit cell's volume [-].
        D_m: Molecular diffusivity of the solute [m²/s].

    Returns:
        k_L·a per channel volume [1/s].

    Range:
        Fo up to 0.1. Like the other k_L·a correlations, it is far too high against CO₂ runs in a 1 mm square channel.

    Example:
        By hand: 0.02847 from the caps and 0.05372 from the film.

        >>> round(van_baten_krishna(0.3, 3e-3, 0.04, 0.17, 1e-9), 5)
        0.08219

    Source:
        van Baten and Krishna, Chem. Eng. Sci. 59 (2004) 2535, as row C of table 3 in Durán Martínez et al., Catal.
        Today 273 (2016) 121. Not checked against the original.
    """
    film = film_conductance(D_m, U_B, d, eps_G * L_UC)
    return (caps_conductance(D_m, U_B, d, d) + film) / (pi / 4 * d**2 * L_UC)


@_kla_correlation("Vandu, Liu and Krishna, Chem. Eng. Sci. 60 (2005) 6430", d=(1e-3, 3e-3), Fo=(0, 0.1))
def vandu(u_g: Real, d: Real, L_UC: Real, D_m: Real, *, c: Real | float = 4.5) -> Real:
    """Gas-liquid mass transfer through the film alone, fitted to the absorption of air in water.

        k_L·a = (c/d)·√(D_m·u_g/L_UC)

    Args:
        u_g: Local superficial velocity of the gas [m/s].
        d: Channel diameter [m].
        L_UC: Length of the unit cell [m].
        D_m: Molecular diffusivity of the solute [m²/s].
        c: Leading factor [-].

    Returns:
        k_L·a per channel volume [1/s].

    Range:
        d 0.001 to 0.003 m; Fo up to 0.1. Like the other k_L·a correlations, it is far too high against CO₂ runs in a 1
        mm square channel.

    Example:
        By hand: 1500·3.5707e-5.

        >>> round(vandu(0.051, 3e-3, 0.04, 1e-9), 5)
        0.05356

    Source:
        Vandu, Liu and Krishna, Chem. Eng. Sci. 60 (2005) 6430, as row D of table 3 in Durán Martínez et al., Catal.
        Today 273 (2016) 121. Not checked against the original.
    """
    return c * (D_m * u_g / L_UC) ** 0.5 / d


@_kla_correlation("Shao, Gavriilidis and Angeli, Chem. Eng. J. 160 (2010) 873", d=(2.5e-4, 1e-3))
def shao(u_g: Real, d: Real, L_UC: Real, D_m: Real, *, c: Real | float = 3.0) -> Real:
    """Gas-liquid mass transfer in the form of `vandu`, fitted to simulations of CO₂ into caustic.

        k_L·a = (c/d)·√(D_m·u_g/L_UC)

    Args:
        u_g: Local superficial velocity of the gas [m/s].
        d: Channel diameter [m].
        L_UC: Length of the unit cell [m].
        D_m: Molecular diffusivity of the solute [m²/s].
        c: Leading factor [-].

    Returns:
        k_L·a per channel volume [1/s].

    Range:
        d 0.00025 to 0.001 m. Like the other k_L·a correlations, it is far too high against CO₂ runs in a 1 mm square
        channel.

    Example:
        By hand: 3000·3.5707e-5.

        >>> round(shao(0.051, 1e-3, 0.04, 1e-9), 5)
        0.10712

    Source:
        Shao, Gavriilidis and Angeli, Chem. Eng. J. 160 (2010) 873, as row F of table 3 in Durán Martínez et al., Catal.
        Today 273 (2016) 121. Not checked against the original.
    """
    return vandu(u_g, d, L_UC, D_m, c=c)


@_kla_correlation("Yue, Chen, Yuan, Luo and Gonthier, Chem. Eng. Sci. 62 (2007) 2096", U=(1, 12), d=(0, 1e-3))
def yue_2007(
    d: Real,
    Re_l: Real,
    Re_g: Real,
    Sc: Real,
    D_m: Real,
    *,
    c: Real | float = 0.084,
    m: Real | float = 0.213,
    n: Real | float = 0.937,
) -> Real:
    """Gas-liquid mass transfer of fast flow in a narrow channel.

        k_L·a = c·Re_g^m·Re_l^n·√Sc·D_m/d²

    Args:
        d: Channel diameter [m].
        Re_l: Reynolds number of the liquid, on its superficial velocity and d [-].
        Re_g: Reynolds number of the gas, on its superficial velocity, its own viscosity and d [-].
        Sc: Schmidt number of the solute [-].
        D_m: Molecular diffusivity of the solute [m²/s].
        c: Leading factor [-].
        m: Exponent of Re_g [-].
        n: Exponent of Re_l [-].

    Returns:
        k_L·a per channel volume [1/s].

    Range:
        U 1 to 12 m/s; d up to 0.001 m. Like the other k_L·a correlations, it is far too high against CO₂ runs in a 1 mm
        square channel.

    Example:
        By hand: 905.12·2e-9/667e-6².

        >>> round(yue_2007(667e-6, 300, 50, 500, 2e-9), 3)
        4.069

    Source:
        Yue, Chen, Yuan, Luo and Gonthier, Chem. Eng. Sci. 62 (2007) 2096, as row E of table 3 in Durán Martínez et al.,
        Catal. Today 273 (2016) 121. That table prints 0.912 for n, which is quoted as 0.937 elsewhere; at Re_l = 300
        ours is 15 % the higher. Not checked against the original.
    """
    return c * Re_g**m * Re_l**n * Sc**0.5 * D_m / d**2


@_kla_correlation("Yue et al., as eq. 22 of Munera Parra et al. (2014)", U_B=(0.4, 2), d=(0, 1e-3))
def yue_2009(U_B: Real, d: Real, L_B: Real, L_S: Real, D_m: Real, *, c: Real | float = 2.0) -> Real:
    """Gas-liquid mass transfer with short films in a narrow channel.

        k_L·a = (c/d)·√(D_m·U_B/(L_B + L_S))·(L_B/(L_B + L_S))^0.3

    Args:
        U_B: Velocity of the bubble [m/s].
        d: Channel diameter [m].
        L_B: Length of the bubble's body, without its caps [m].
        L_S: Slug length, from one bubble's tail to the next one's nose [m].
        D_m: Molecular diffusivity of the solute [m²/s].
        c: Leading factor [-].

    Returns:
        k_L·a per channel volume [1/s].

    Range:
        U_B 0.4 to 2 m/s; d up to 0.001 m. Like the other k_L·a correlations, it is far too high against CO₂ runs in a 1
        mm square channel.

    Example:
        By hand: 5000·7.0711e-4·0.93525.

        >>> round(yue_2009(0.5, 4e-4, 1.6e-3, 4e-4, 2e-9), 3)
        3.307

    Source:
        Yue et al., as eq. 22 of Munera Parra et al., Processes 2 (2014) 371, which multiplies it by the bubble's volume
        where we take the cell's. Not checked against the original.
    """
    return c / d * (D_m * U_B / (L_B + L_S)) ** 0.5 * (L_B / (L_B + L_S)) ** 0.3


_BERCIC_VELOCITY, _BERCIC_DIAMETER = (0.01, 0.4), (1.5e-3, 3.1e-3)


@_kla_correlation(BERCIC_PINTAR, U=_BERCIC_VELOCITY, d=_BERCIC_DIAMETER)
def bercic_pintar(
    U: Real, L_UC: Real, eps_G: Real, *, p1: Real | float = 0.111, p2: Real | float = 1.19, p3: Real | float = 0.57
) -> Real:
    """Gas-liquid mass transfer with long bubbles, fitted to the absorption of methane in water.

        k_L·a = (1 − eps_G)·p1·U^p2/((1 − eps_G)·L_UC)^p3

    The source's is per liquid volume, which is this one over 1 − eps_G. The constants are for U in m/s and L_UC in m.

    Args:
        U: Two-phase velocity: the sum of the superficial velocities [m/s].
        L_UC: Length of the unit cell [m].
        eps_G: Gas share of the unit cell's volume [-].
        p1: Leading factor [SI].
        p2: Exponent of the velocity [-].
        p3: Exponent of the slug's length [-].

    Returns:
        k_L·a per channel volume [1/s].

    Range:
        U 0.01 to 0.4 m/s; d 0.0015 to 0.0031 m. Like the other k_L·a correlations, it is far too high against CO₂ runs
        in a 1 mm square channel.

    Example:
        By hand, per liquid volume: 0.111·0.046577/0.19143. The 6.9 mg/L that the source's table 3 has for this run
        means 0.0255, if 22 mg/L saturates.

        >>> round(bercic_pintar(0.076, 0.11, 0.5) / 0.5, 5)
        0.02701

    Source:
        Berčič and Pintar, Chem. Eng. Sci. 52 (1997) 3709, eq. 6 and table 1.
    """
    return (1 - eps_G) * p1 * U**p2 / ((1 - eps_G) * L_UC) ** p3


@WALL_TRANSFER.correlation(BERCIC_PINTAR, name="bercic_pintar", U=_BERCIC_VELOCITY, d=_BERCIC_DIAMETER)
def bercic_pintar_wall(
    U: Real,
    L_UC: Real,
    eps_G: Real,
    *,
    p1: Real | float = 0.069,
    p2: Real | float = 0.63,
    p3: Real | float = 0.44,
    p4: Real | float = 0.105,
) -> Real:
    """Liquid-wall mass transfer in Taylor flow, fitted to a wall that dissolves.

        k_S·a = (1 − eps_G)·p1·U^p2/((1 − eps_G − p4·eps_G)·L_UC)^p3

    The source's is per liquid volume, which is this one over 1 − eps_G. The constants are for U in m/s and L_UC in m.

    Args:
        U: Two-phase velocity: the sum of the superficial velocities [m/s].
        L_UC: Length of the unit cell [m].
        eps_G: Gas share of the unit cell's volume [-].
        p1: Leading factor [SI].
        p2: Exponent of the velocity [-].
        p3: Exponent of the slug's length [-].
        p4: Share of the bubble's length that is taken off the slug's [-].

    Returns:
        k_S·a per channel volume [1/s].

    Range:
        U 0.01 to 0.4 m/s; d 0.0015 to 0.0031 m. It has no value once eps_G reaches 1/(1 + p4).

    Example:
        By hand, per liquid volume: 0.069·0.19720/0.26580.

        >>> round(bercic_pintar_wall(0.076, 0.11, 0.5) / 0.5, 5)
        0.05119

    Source:
        Berčič and Pintar, Chem. Eng. Sci. 52 (1997) 3709, eq. 7 and table 1.
    """
    return (1 - eps_G) * p1 * U**p2 / ((1 - eps_G - p4 * eps_G) * L_UC) ** p3


@WALL_TRANSFER.correlation(DURAN_MARTINEZ)
def stagnant_film(d: Real, delta: Real, D_m: Real) -> Real:
    """Liquid-wall mass transfer by diffusion through the film, which lines the whole wall.

        k_S·a = (4/d)·D_m/delta

    Args:
        d: Channel diameter [m].
        delta: Film thickness [m].
        D_m: Molecular diffusivity of the solute [m²/s].

    Returns:
        k_S·a per channel volume [1/s].

    Range:
        That of the film's thickness, in Taylor flow.

    Example:
        By hand: 1333.3 1/m times 2.0833e-5 m/s.

        >>> round(stagnant_film(3e-3, 48e-6, 1e-9), 5)
        0.02778

    Source:
        Durán Martínez et al., Catal. Today 273 (2016) 121.
    """
    return 4 / d * D_m / delta


@WALL_TRANSFER.correlation("The Graetz and Lévêque limits, joined by their cubes", Re_l=(0, 2100))
def graetz(Gz: Real, d: Real, D_m: Real) -> Real:
    """Liquid-wall mass transfer in laminar flow with no bubbles, as the mean over the length.

        k_S·a = 4·Sh·D_m/d²,  Sh = (3.66³ + 1.615³·Gz)^(1/3)

    Args:
        Gz: Graetz number, U·d²/(D_m·length) [-].
        d: Channel diameter [m].
        D_m: Molecular diffusivity of the solute [m²/s].

    Returns:
        k_S·a per channel volume [1/s].

    Range:
        Re_l up to 2100. It is exact in both limits and too high between them: against Graetz's problem solved
        numerically, by 1.5 % at Gz = 1, by 10 % at 15 to 50, and by 5 % at 1000.

    Example:
        By hand: a long tube has Sh = 3.66, and Gz = 1000 gives (49.03 + 4212.28)^(1/3).

        >>> [round(graetz(Gz, 1e-3, 1e-9) / 4e-3, 2) for Gz in (0, 1000)]
        [3.66, 16.21]

    Source:
        The limits of Graetz and of Lévêque. Joining them by their cubes is our choice.
    """
    return 4 * D_m / d**2 * (3.66**3 + 1.615**3 * Gz) ** (1 / 3)


def pseudo_first_order_enhancement(hatta_squared: Real) -> Real:
    """Gain in absorption from a reaction whose reagent is in excess.

        E = √(1 + Ha²)

    Args:
        hatta_squared: Square of the Hatta number, Ha² = k·c_reagent·D_m/k_L² [-].

    Returns:
        The enhancement factor, E: absorption with the reaction over that without [-].

    Range:
        Ha well below the instantaneous reaction's enhancement, so that the reagent is not drawn down at the surface.

    Example:
        By hand: √9.

        >>> pseudo_first_order_enhancement(8)
        3.0

    Source:
        Danckwerts's theory of surface renewal. Not checked against the original.
    """
    return (1 + hatta_squared) ** 0.5


def decoursey_enhancement(hatta_squared: Real, supply: Real) -> Real:
    """Gain in absorption from a reaction whose reagent must diffuse to the surface.

        E = −Ha²/(2·s) + √(Ha⁴/(4·s²) + (1 + s)·Ha²/s + 1)

    The root is rearranged so that it loses no digits as the reagent runs out.

    Args:
        hatta_squared: Square of the Hatta number, Ha² = k·c_reagent·D_m/k_L² [-].
        supply: Enhancement of an instantaneous reaction less 1, s = D_reagent·c_reagent/(ν·D_m·c*) [-].

    Returns:
        The enhancement factor, E: absorption with the reaction over that without [-].

    Range:
        An irreversible reaction of second order, at any Ha. It is an approximation that runs from √(1 + Ha²) to 1 + s.

    Example:
        By hand, from the root as written above: −12.5 + √282.25.

        >>> round(decoursey_enhancement(100, 4), 4)
        4.3003

    Source:
        DeCoursey, Chem. Eng. Sci. 29 (1974) 1867. Not checked against the original.
    """
    ratio = hatta_squared / supply
    return 1 + 2 * hatta_squared / (2 + ratio + ((2 + ratio) ** 2 + 4 * hatta_squared) ** 0.5)
