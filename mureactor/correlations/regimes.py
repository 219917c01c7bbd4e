"""Flow regimes seen in a micropacked bed, and the coordinates of the maps for large trickle beds."""

from mureactor.correlations.constants import GRAVITY
from mureactor.correlations.reals import Real

# Cao et al. (2021): each regime's range of gas velocity, m/s, observed at one liquid velocity only.
OBSERVED_LIQUID_VELOCITY = 7.5e-3
OBSERVED_REGIMES = (
    ("liquid-dominated slug", 0.0, 0.40),
    ("sparse slug", 0.71, 2.43),
    ("gas-continuous with pulsing", 3.23, 4.19),
    ("gas-continuous", 8.48, float("inf")),
)
# Air and water at 20 °C, to which Baker refers his properties.
_AIR_DENSITY, _WATER_DENSITY, _WATER_VISCOSITY, _WATER_TENSION = 1.2, 998.0, 1e-3, 0.073


def observed_regime(gas_velocity: float) -> str:
    """Flow regime that was seen in a micropacked bed at a gas velocity.

        up to 0.40    liquid-dominated slug
        0.71 to 2.43  sparse slug
        3.23 to 4.19  gas-continuous with pulsing
        from 8.48     gas-continuous

    Args:
        gas_velocity: Superficial velocity of the gas [m/s].

    Returns:
        The regime's name, or "transition" between two of them [-].

    Range:
        One bed of 58 µm particles, at a superficial liquid velocity of 7.5 mm/s only.

    Example:
        From the table above.

        >>> observed_regime(0.5), observed_regime(1.0)
        ('transition', 'sparse slug')

    Source:
        Cao et al., Ind. Eng. Chem. Res. 60 (2021), doi:10.1021/acs.iecr.1c00089.
    """
    rounded = round(gas_velocity, 9)
    return next((name for name, low, high in OBSERVED_REGIMES if low <= rounded <= high), "transition")


def map_coordinates(
    liquid_flux: Real,
    gas_flux: Real,
    densities: tuple[Real, Real],
    viscosities: tuple[Real, Real],
    surface_tension: Real,
    hydraulic_diameter: Real,
) -> dict[str, Real]:
    """Coordinates on the flow maps of Baker, of Charpentier and Favier, and of Talmor.

        λ = √(ρ_g/ρ_air·ρ_l/ρ_water)      ψ = (σ_water/σ)·[μ_l/μ_water·(ρ_water/ρ_l)²]^(1/3)

        baker                x = L·ψ                       y = G/λ
        charpentier_favier   x = G/λ                       y = L·λ·ψ/G
        talmor               x = (1 + 1/Fr)/(We + 1/Re)    y = (G/ρ_g)/(L/ρ_l)

    Talmor's groups are on the sum of the fluxes, the sum of the superficial velocities and the mass-weighted viscosity.

    Args:
        liquid_flux: Superficial mass flux of the liquid, L [kg/(m²·s)].
        gas_flux: Superficial mass flux of the gas, G [kg/(m²·s)].
        densities: Of the liquid and of the gas [kg/m³].
        viscosities: Of the liquid and of the gas [Pa·s].
        surface_tension: Surface tension, σ [N/m].
        hydraulic_diameter: Of the bed, as from `bed_hydraulic_diameter` [m].

    Returns:
        Each coordinate, as "MAP.x" and "MAP.y". L·ψ and G/λ are fluxes [kg/(m²·s)], and the rest are numbers [-].

    Range:
        The maps are for pipes and large trickle beds. Wilhite et al. (2008) find their regimes wrong for a micropacked
        bed.

    Example:
        By hand, for the air and water at which λ = ψ = 1, each at 1 m/s: Fr = 407.9, We = 27.38 and Re = 1000.4.

        >>> found = map_coordinates(998.0, 1.2, (998.0, 1.2), (1e-3, 1.8e-5), 0.073, 1e-3)
        >>> [round(coordinate, 4) for coordinate in found.values()]
        [998.0, 1.2, 1.2, 831.6667, 0.0366, 1.0]

    Source:
        Baker, Oil Gas J. 53 (1954) 185; Charpentier and Favier, AIChE J. 21 (1975) 1213; Talmor, AIChE J. 23 (1977)
        868. Not checked against the originals. λ and ψ are as in the notation of Wilhite et al., AIChE J. 54 (2008),
        doi:10.1002/aic.11564.
    """
    (liquid_density, gas_density), (liquid_viscosity, gas_viscosity) = densities, viscosities
    density_factor = (gas_density / _AIR_DENSITY * liquid_density / _WATER_DENSITY) ** 0.5
    viscous = liquid_viscosity / _WATER_VISCOSITY * (_WATER_DENSITY / liquid_density) ** 2
    tension_factor = _WATER_TENSION / surface_tension * viscous ** (1 / 3)
    flux = liquid_flux + gas_flux
    velocity = liquid_flux / liquid_density + gas_flux / gas_density
    reynolds = hydraulic_diameter * flux**2 / (liquid_flux * liquid_viscosity + gas_flux * gas_viscosity)
    weber = hydraulic_diameter * flux * velocity / surface_tension
    froude = velocity**2 / (GRAVITY * hydraulic_diameter)
    return {
        "baker.x": liquid_flux * tension_factor,
        "baker.y": gas_flux / density_factor,
        "charpentier_favier.x": gas_flux / density_factor,
        "charpentier_favier.y": liquid_flux * density_factor * tension_factor / gas_flux,
        "talmor.x": (1 + 1 / froude) / (weber + 1 / reynolds),
        "talmor.y": gas_flux / gas_density / (liquid_flux / liquid_density),
    }


def bed_hydraulic_diameter(voidage: Real, particle_diameter: Real, column_diameter: Real) -> Real:
    """Hydraulic diameter of a packed column: four times the void over the wetted surface, the wall's included.

        d_h = 2·ε·D/(2 + 3·(1 − ε)·D/d_p)

    Args:
        voidage: Void share of the bed, ε [-].
        particle_diameter: Particle diameter, d_p [m].
        column_diameter: Inner diameter of the column, D [m].

    Returns:
        The diameter [m].

    Range:
        Spheres of one size.

    Example:
        By hand: 4·0.4/(3600 + 400), with the particles' and the wall's surface in 1/m.

        >>> round(bed_hydraulic_diameter(0.4, 1e-3, 1e-2), 9)
        0.0004

    Source:
        Geometry.
    """
    return 2 * voidage * column_diameter / (2 + 3 * (1 - voidage) * column_diameter / particle_diameter)
