"""Friction, holdup, dispersion and mass transfer in a bed of particles."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

from mureactor.correlations.closure import Bias, Closure
from mureactor.correlations.maths import log10
from mureactor.correlations.reals import Operand, Real

CAO = "Cao, Radhakrishnan, bin Hasanudin and Gavriilidis, Ind. Eng. Chem. Res. 60 (2021), doi:10.1021/acs.iecr.1c00089"
LARKINS = "Larkins, White and Jeffrey, AIChE J. 7 (1961) 231"
ERGUN = "Ergun, Chem. Eng. Prog. 48 (1952) 89"
TORTUOSITY = 2**0.5  # of packed spheres (Delgado 2007)

_FLOW = {
    "Re_l": ("", "Reynolds number of the liquid, on its superficial velocity and d_p"),
    "Re_g": ("", "Reynolds number of the gas, on its superficial velocity, its own viscosity and d_p"),
    "chi": ("", "Lockhart-Martinelli parameter: the root of the liquid's Ergun gradient over the gas's"),
    "We_l": ("", "Weber number of the liquid, on its superficial velocity and d_p"),
    "voidage": ("", "void share of the bed"),
    "u_l": ("m/s", "superficial velocity of the liquid"),
    "u_g": ("m/s", "local superficial velocity of the gas"),
    "d_p": ("m", "particle diameter"),
}
_WETTED = {**_FLOW, "holdup": ("", "liquid share of the void")}
_SOLUTE = {
    **_WETTED,
    "Sc": ("", "Schmidt number of the solute"),
    "Pe_m": ("", "Péclet number of the solute, on the liquid's interstitial velocity and d_p"),
    "D_m": ("m^2/s", "molecular diffusivity of the solute"),
}

_GAS_DENSITY = {"rho_g": ("kg/m^3", "local density of the gas")}

FRICTION = Closure("friction", "", _WETTED, optional=True, conditions=_GAS_DENSITY)
HOLDUP = Closure("liquid_holdup", "", _FLOW, conditions=_GAS_DENSITY)
SHERWOOD = Closure("sherwood", "", _SOLUTE)
KSA = Closure("ksa", "1/s", _SOLUTE)
KLA = Closure("kla", "1/s", _SOLUTE)
DISPERSION = Closure("dispersion", "m^2/s", _SOLUTE, optional=True)
GAS_DISPERSION = Closure(
    "dispersion", "m^2/s", {**_WETTED, "D_m": ("m^2/s", "diffusivity in the gas, by Fuller's method")}, optional=True
)


def particle_area(voidage: Real, particle_diameter: Real) -> Real:
    """Surface of the particles in a bed of spheres.

        a = 6·(1 − ε)/d_p

    Args:
        voidage: Void share of the bed [-].
        particle_diameter: Particle diameter, d_p [m].

    Returns:
        Surface per bed volume [1/m].

    Range:
        Spheres of one size, or of this Sauter mean.

    Example:
        By hand: 6·0.6/0.001.

        >>> round(particle_area(0.4, 1e-3))
        3600

    Source:
        Geometry.
    """
    return 6 * (1 - voidage) / particle_diameter


def ergun_gradient(velocity: Real, density: Real, viscosity: Real, voidage: Real, particle_diameter: Real) -> Real:
    """Pressure gradient of one phase alone in a packed bed.

        −dP/dz = 150·μ·u·(1 − ε)²/(ε³·d_p²) + 1.75·ρ·u²·(1 − ε)/(ε³·d_p)

    Args:
        velocity: Superficial velocity, u [m/s].
        density: Density [kg/m³].
        viscosity: Dynamic viscosity [Pa·s].
        voidage: Void share of the bed [-].
        particle_diameter: Particle diameter, d_p [m].

    Returns:
        The gradient [Pa/m].

    Range:
        The data had Re/(1 − ε) of about 1 to 2500.

    Example:
        `fluids.Ergun(dp=8e-4, voidage=0.4, vs=1e-3, rho=1e3, mu=1e-3)` gives 1338.867.

        >>> round(ergun_gradient(1e-3, 1000, 1e-3, 0.4, 8e-4), 3)
        1338.867

    Source:
        Ergun, Chem. Eng. Prog. 48 (1952) 89. Not checked against the original.
    """
    solid = (1 - voidage) / particle_diameter
    return velocity * solid / voidage**3 * (150 * viscosity * solid + 1.75 * density * velocity)


# Larkins's column took 90 psig at most, which is air at 8.5 kg/m³. Wammes and Westerterp, Chem. Eng. Technol. 14
# (1991) 406, find that it is the gas's density that counts, and not the pressure.
_LARKINS_CHI, _LARKINS_DENSITY = (0.05, 30), (0, 8.5)
# Their runs had 3 mm particles and Re_l up to 48. The line between those and a micropacked bed is ours.
_MICROPACKED = 1e-3
_TRICKLE_BED = {"d_p": (_MICROPACKED, inf), "Re_l": (0, 50)}
_WAMMES = "In a trickle bed of 3 mm particles at raised pressure (Wammes and Westerterp 1991)"
_TRICKLE_FRICTION = Bias(
    _TRICKLE_BED, f"{_WAMMES} it is 42 % low on average. Fit it to a measured pressure drop, or give a number."
)
_TRICKLE_HOLDUP = Bias(_TRICKLE_BED, f"{_WAMMES} it is 45 % low on average. Give a measured holdup.")
_MICROPACKED_HOLDUP = Bias(
    {"d_p": (0, _MICROPACKED)},
    "It was measured on particles of millimetres. For the micropacked bed of Cao et al. (2021) it gives 0.17, where "
    "they quote 0.5 to 0.85. Give the holdup as a number.",
)


@FRICTION.correlation(LARKINS, biases=(_TRICKLE_FRICTION,), chi=_LARKINS_CHI, rho_g=_LARKINS_DENSITY)
def larkins(chi: Real, *, a: Real | float = 0.416, b: Real | float = 0.666) -> Real:
    """Friction of gas and liquid that flow together through a packed bed.

        log₁₀[δ/(δ_l + δ_g)] = a/((log₁₀ chi)² + b)

    Args:
        chi: Lockhart-Martinelli parameter: the root of the liquid's Ergun gradient over the gas's [-].
        a: Numerator of the exponent [-].
        b: Offset in its denominator [-].

    Returns:
        The two-phase pressure gradient, δ, over the sum of the two Ergun gradients [-].

    Range:
        chi 0.05 to 30; rho_g up to 8.5 kg/m³. It is 42 % low on average in the trickle bed of Wammes and Westerterp
        (1991).

    Example:
        By hand: 10^(0.416/1.666).

        >>> round(larkins(10.0), 4)
        1.7771

    Source:
        Larkins, White and Jeffrey, AIChE J. 7 (1961) 231. Not checked against the original; the ranges of density and
        size are worked out from pymrm-gallery's transcription.
    """
    return 10 ** (a / (log10(chi) ** 2 + b))


@HOLDUP.correlation(
    LARKINS,
    name="larkins",
    biases=(_MICROPACKED_HOLDUP, _TRICKLE_HOLDUP),
    d_p=(3e-3, 1e-2),
    chi=_LARKINS_CHI,
    rho_g=_LARKINS_DENSITY,
)
def larkins_holdup(chi: Real) -> Real:
    """Liquid holdup of gas and liquid that flow together through a bed of coarse particles.

        log₁₀ h = −0.774 + 0.525·log₁₀ chi − 0.109·(log₁₀ chi)²

    Args:
        chi: Lockhart-Martinelli parameter: the root of the liquid's Ergun gradient over the gas's [-].

    Returns:
        The liquid's share of the void, h [-].

    Range:
        chi 0.05 to 30; d_p 0.003 to 0.01 m; rho_g up to 8.5 kg/m³. It is far too low for a micropacked bed, and 45 %
        low on average in the trickle bed of Wammes and Westerterp (1991).

    Example:
        By hand: 10^(−0.774 + 0.525 − 0.109).

        >>> round(larkins_holdup(10.0), 4)
        0.4385

    Source:
        Larkins, White and Jeffrey, AIChE J. 7 (1961) 231. Not checked against the original; the ranges of density and
        size are worked out from pymrm-gallery's transcription.
    """
    return 10 ** (-0.774 + 0.525 * log10(chi) - 0.109 * log10(chi) ** 2)


@SHERWOOD.correlation(CAO, Re_l=(0.2, 1), Re_g=(0.3, 6), u_g=(0, 1))
def cao_2021(
    Re_l: Real, Re_g: Real, *, c: Real | float = 14.4, m: Real | float = 0.54, n: Real | float = -0.34
) -> Real:
    """Mass transfer from liquid to particle, with gas and liquid flowing through a micropacked bed.

        Sh = c·Re_l^m·Re_g^n

    Args:
        Re_l: Reynolds number of the liquid, on its superficial velocity and d_p [-].
        Re_g: Reynolds number of the gas, on its superficial velocity, its own viscosity and d_p [-].
        c: Leading factor [-].
        m: Exponent of Re_l [-].
        n: Exponent of Re_g [-].

    Returns:
        The Sherwood number, k_S·d_p/D_m [-].

    Range:
        Re_l 0.2 to 1; Re_g 0.3 to 6; u_g up to 1 m/s. It was measured on particles of 58 µm, and its scatter is ±15 %.

    Example:
        By hand: 14.4·0.68777·0.79004.

        >>> round(cao_2021(0.5, 2.0), 3)
        7.824

    Source:
        Cao et al., Ind. Eng. Chem. Res. 60 (2021), doi:10.1021/acs.iecr.1c00089, eq. 15.
    """
    return c * Re_l**m * Re_g**n


@SHERWOOD.correlation("Wakao and Funazkri, Chem. Eng. Sci. 33 (1978) 1375", Re_l=(3, 10_000))
def wakao_funazkri(Re_l: Real, Sc: Real, *, c: Real | float = 1.1, m: Real | float = 0.6) -> Real:
    """Mass transfer from liquid to particle, with liquid alone in the bed.

        Sh = 2 + c·Re_l^m·Sc^(1/3)

    Args:
        Re_l: Reynolds number of the liquid, on its superficial velocity and d_p [-].
        Sc: Schmidt number of the solute [-].
        c: Factor of the convective term [-].
        m: Exponent of Re_l [-].

    Returns:
        The Sherwood number, k_S·d_p/D_m [-].

    Range:
        Re_l 3 to 10000.

    Example:
        The manual of `ht` gives 95.40641 for the same law in heat transfer, `Nu_Wakao_Kagei(2000, 0.7)`.

        >>> round(wakao_funazkri(2000, 0.7), 5)
        95.40641

    Source:
        Wakao and Funazkri, Chem. Eng. Sci. 33 (1978) 1375. Not checked against the original.
    """
    return 2 + c * Re_l**m * Sc ** (1 / 3)


@SHERWOOD.correlation("Wilson and Geankoplis, Ind. Eng. Chem. Fundam. 5 (1966) 9", Re_l=(0.0016, 55))
def wilson_geankoplis(Re_l: Real, Sc: Real, voidage: Real, *, c: Real | float = 1.09) -> Real:
    """Mass transfer from liquid to particle, with liquid alone in creeping flow.

        Sh = (c/ε)·(Re_l·Sc)^(1/3)

    Args:
        Re_l: Reynolds number of the liquid, on its superficial velocity and d_p [-].
        Sc: Schmidt number of the solute [-].
        voidage: Void share of the bed [-].
        c: Leading factor [-].

    Returns:
        The Sherwood number, k_S·d_p/D_m [-].

    Range:
        Re_l 0.0016 to 55.

    Example:
        By hand: 1.09/0.4·20.

        >>> round(wilson_geankoplis(8, 1000, 0.4), 3)
        54.5

    Source:
        Wilson and Geankoplis, Ind. Eng. Chem. Fundam. 5 (1966) 9. Not checked against the original.
    """
    return c / voidage * (Re_l * Sc) ** (1 / 3)


def _offer_as_ksa(name: str) -> None:
    sherwood = SHERWOOD.correlations[name]

    def ksa(**named: Operand) -> Operand:
        own = {key: named[key] for key in (*sherwood.groups, *sherwood.constants) if key in named}
        return ksa_from_sherwood(sherwood.function(**own), named["D_m"], named["voidage"], named["d_p"])

    groups = tuple(dict.fromkeys([*sherwood.groups, "D_m", "voidage", "d_p"]))
    KSA.correlations[name] = replace(sherwood, function=ksa, groups=groups)


def ksa_from_sherwood(sherwood: Real, diffusivity: Real, voidage: Real, particle_diameter: Real) -> Real:
    """Volumetric coefficient of transfer from liquid to particle, from a Sherwood number.

        k_S·a = (Sh·D_m/d_p)·6·(1 − ε)/d_p

    Args:
        sherwood: Sherwood number, on the particle diameter [-].
        diffusivity: Molecular diffusivity of the solute, D_m [m²/s].
        voidage: Void share of the bed [-].
        particle_diameter: Particle diameter, d_p [m].

    Returns:
        k_S·a per bed volume [1/s].

    Range:
        That of the Sherwood number, for spheres.

    Example:
        By hand: 1e-5 m/s times 3600 1/m.

        >>> round(ksa_from_sherwood(10, 1e-9, 0.4, 1e-3), 6)
        0.036

    Source:
        A definition.
    """
    return sherwood * diffusivity / particle_diameter * particle_area(voidage, particle_diameter)


for _name in SHERWOOD.correlations:
    _offer_as_ksa(_name)


@DISPERSION.correlation(
    "Delgado, Chem. Eng. Res. Des. 85 (2007) 1245, as Cao et al. (2021) apply it", Pe_m=(4, inf), Re_l=(0, 10)
)
def delgado(Pe_m: Real, Sc: Real, D_m: Real, voidage: Real) -> Real:
    """Axial dispersion of a solute in the liquid of a packed bed.

        D_ax = ε·(D_m/τ)·Pe′/√(18·Pe′^−1.2 + 2.35·Sc^−0.38),  Pe′ = τ·Pe_m,  τ = √2

    Args:
        Pe_m: Péclet number of the solute, on the liquid's interstitial velocity and d_p [-].
        Sc: Schmidt number of the solute [-].
        D_m: Molecular diffusivity of the solute [m²/s].
        voidage: Void share of the bed [-].

    Returns:
        The dispersion coefficient, per bed cross-section [m²/s].

    Range:
        Pe_m above 4; Re_l up to 10. It comes from coarse beds with liquid alone.

    Example:
        By hand: 0.4·1e-9·1000/0.44490.

        >>> round(delgado(1000, 700, 1e-9, 0.4) * 1e7, 3)
        8.991

    Source:
        Delgado, Chem. Eng. Res. Des. 85 (2007) 1245, as eq. 11-13 of Cao et al., Ind. Eng. Chem. Res. 60 (2021),
        doi:10.1021/acs.iecr.1c00089. Not checked against the original.
    """
    peclet = Pe_m * TORTUOSITY
    return voidage * D_m / TORTUOSITY * peclet / (18 * peclet**-1.2 + 2.35 * Sc**-0.38) ** 0.5


@GAS_DISPERSION.correlation("Delgado, Heat Mass Transfer 42 (2006) 279, for gas alone; diffusivities by Fuller")
def fuller(D_m: Real, u_g: Real, d_p: Real, voidage: Real, holdup: Real) -> Real:
    """Axial dispersion in the gas of a packed bed: diffusion, plus mixing at a Péclet number of 2.

        D_ax = ε·(1 − holdup)·D_m/τ + u_g·d_p/2,  τ = √2

    Args:
        D_m: Diffusivity in the gas, as from `fuller_diffusivity` [m²/s].
        u_g: Local superficial velocity of the gas [m/s].
        d_p: Particle diameter [m].
        voidage: Void share of the bed [-].
        holdup: Liquid share of the void [-].

    Returns:
        The dispersion coefficient, per bed cross-section [m²/s].

    Range:
        Any velocity, since the two terms are the limits of slow and fast flow. It is for gas alone, and untested in
        two-phase flow.

    Example:
        By hand: 1.414e-5 + 5e-5.

        >>> round(fuller(1e-4, 1.0, 1e-4, 0.4, 0.5) * 1e5, 3)
        6.414

    Source:
        Delgado, Heat Mass Transfer 42 (2006) 279. Not checked against the original.
    """
    return voidage * (1 - holdup) * D_m / TORTUOSITY + u_g * d_p / 2


def fuller_diffusivity(
    temperature: Real, pressure: Real, molar_masses: Sequence[Real], volumes: Sequence[Real]
) -> Real:
    """Binary diffusivity in a gas at low pressure.

        D = 1.43e-7·T^1.75/(P·√M·(V₁^(1/3) + V₂^(1/3))²),  M = 2/(1/M₁ + 1/M₂)

    The equation has P in bar and M in g/mol; the arguments are in SI.

    Args:
        temperature: Temperature [K].
        pressure: Pressure [Pa].
        molar_masses: Molar masses of the two gases [kg/mol].
        volumes: Their diffusion volumes, as Fuller tabulates them [-].

    Returns:
        The diffusivity [m²/s].

    Range:
        Below about 10 bar, where it is typically within 5-10 %.

    Example:
        By hand, for helium and oxygen: 1.43e-7·21373.6/(1.01325·√7.11585·15.3883).

        >>> round(fuller_diffusivity(298, 101325, (4.003e-3, 32e-3), (2.67, 16.3)) * 1e5, 3)
        7.348

    Source:
        Fuller, Ensley and Giddings, J. Phys. Chem. 73 (1969) 3679. Not checked against the original.
    """
    grams = 2000 / (1 / molar_masses[0] + 1 / molar_masses[1])
    size = (volumes[0] ** (1 / 3) + volumes[1] ** (1 / 3)) ** 2
    return 1.43e-7 * temperature**1.75 / (pressure / 1e5 * grams**0.5 * size)
