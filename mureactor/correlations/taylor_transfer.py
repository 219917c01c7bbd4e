"""Mass transfer in Taylor flow: from the bubbles, to the wall, and as a reaction enhances it.

Every closure's transfer coefficient is per channel volume; one that its source gives per liquid volume is converted.
"""

from functools import partial
from math import pi

from mureactor.correlations.closure import Bias, Closure
from mureactor.correlations.reals import Real
from mureactor.correlations.taylor import BERCIC_PINTAR, CELL_GROUPS, DURAN_MARTINEZ

VAN_BATEN = "van Baten and Krishna, Chem. Eng. Sci. 59 (2004) 2535"
DECOURSEY = "DeCoursey, Chem. Eng. Sci. 29 (1974) 1867"

_SOLUTE = {
    **CELL_GROUPS,
    "Sc": ("", "Schmidt number of the solute"),
    "Fo": ("", "Fourier number of the film, D_m·L_B/(U_B·delta²); the film saturates as it nears 1"),
    "Gz": ("", "Graetz number, U·d²/(D_m·length)"),
    "D_m": ("m^2/s", "molecular diffusivity of the solute"),
}

# The bubble's velocity is what this closure settles, so it takes no group that is built on it.

MASS_TRANSFER = Closure(
    "mass_transfer", "1/s", _SOLUTE, optional=True, for_round_tubes=True, any_shape=("vandu", "yue_2007", "yue_2009")
)
WALL_TRANSFER = Closure("wall_transfer", "1/s", _SOLUTE, for_round_tubes=True)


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
