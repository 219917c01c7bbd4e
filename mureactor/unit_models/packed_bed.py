"""A bed of particles with a liquid, a gas, or both flowing through it together. It takes any chemistry.

Ports: `liquid_inlet` and `liquid_outlet` with `liquid_properties`; `gas_inlet` and `gas_outlet` with `gas_properties`.
Gas alone has Ergun's gradient, and no film round the particles unless `ksa` or `sherwood` is given.

Fix `area` (the cross-section), `length`, `particle_diameter` and `voidage`; with both phases and no `holdup` option,
`liquid_holdup`; for an "interface" reaction, `interfacial_area`; for a rate per mass of catalyst,
`catalyst_loading`; and with `thermal="wall"`, `wall_temperature`, `heat_transfer_coefficient` and `perimeter`.
Either end's pressure may be the fixed one.

    liquid:   u·c′ = (D·c′)′ + k_L·a·(H·y·P − c) + Σ ν·r          Danckwerts ends
    surface:  k_S·a·(c − s) = −(1 − ε)·Σ ν·r_catalyst(s)
    gas:      ṅ′ = A·(Σ ν·r − k_L·a·(H·y·P − c))                   plug flow, unless `gas_dispersion`
    pressure: P′ = −friction·(δ_liquid + δ_gas)                    Ergun's gradients
    energy:   (ṁ·c_p + Σ ṅ·c_p)·T′ = −A·Σ ΔH·r − h·perimeter·(T − T_wall)

Rates and coefficients are per bed volume. An isothermal bed is at its liquid feed's temperature, and `heat_removed`
is what keeps it there. Closures take a correlation's name, a formula, a number in SI, a Pyomo expression or a
function of the groups. The number of `elements` is fixed: check a result by doubling it.

With `pore_diffusivity`, in m²/s, the reactions on the "catalyst" run inside the particles: see `particles`. A
reaction's effectiveness is then its `extent` over its `surface_extent`. The solver says if `radial_nodes` are too few.
"""

from typing import Any

from idaes.core import declare_process_block_class
from pyomo.common.config import PositiveInt
from pyomo.core.expr.numeric_expr import MaxExpression
from pyomo.environ import Constraint, Var, units

from mureactor.correlations import packed_bed as correlations
from mureactor.errors import InputError
from mureactor.properties.gas import R
from mureactor.solver.annotations import check, cite, hint, name_unit
from mureactor.solver.radius import DEFAULT_NODES
from mureactor.unit_models import particles
from mureactor.unit_models.axial import AxialUnit
from mureactor.unit_models.base import MOLAR, add_variables, option
from mureactor.unit_models.bed_point import BedPoint, GasBedPoint
from mureactor.unit_models.closures import is_none
from mureactor.unit_models.gas_point import watch_back_mixing, watch_inertia, watch_missing_film, watch_surface_heat

_CLOSURES = {
    "friction": correlations.FRICTION,
    "holdup": correlations.HOLDUP,
    "dispersion": correlations.DISPERSION,
    "gas_dispersion": correlations.GAS_DISPERSION,
    "kla": correlations.KLA,
    "ksa": correlations.KSA,
    "sherwood": correlations.SHERWOOD,
}

_NO_MIXING = 1e-30 * units.m**2 / units.s

PackedBed: Any


@declare_process_block_class("PackedBed")
class PackedBedData(AxialUnit):
    CONFIG = AxialUnit.CONFIG()
    option(CONFIG, "friction", "Closure: two-phase gradient over the sum of the Ergun gradients", "larkins")
    option(CONFIG, "holdup", "Closure: liquid share of the void; None for the variable liquid_holdup")
    option(CONFIG, "dispersion", "Closure: axial dispersion of the solutes", "none")
    option(CONFIG, "gas_dispersion", "Closure: axial dispersion in the gas", "none")
    option(CONFIG, "kla", "Closure: gas-liquid transfer")
    option(CONFIG, "ksa", "Closure: liquid-solid transfer")
    option(CONFIG, "sherwood", "Closure: liquid-solid Sherwood number, in place of ksa")
    option(CONFIG, "pore_diffusivity", "Effective diffusivity in the particles, or a map by species; None for none")
    option(CONFIG, "radial_nodes", "Nodes along a particle's radius", DEFAULT_NODES, PositiveInt)
    REPORTED = ("length", "area", "particle_diameter", "voidage", "pressure_drop", "heat_release", "heat_removed")
    NOUN, LOCATIONS, SURFACE = "bed", ("liquid", "gas", "catalyst", "particle_surface", "interface"), "catalyst"
    CONTENTS = (("liquid",), ("gas",), ("liquid", "gas"))

    @property
    def has_film(self) -> bool:
        return self.has_liquid or self.config.ksa is not None or self.config.sherwood is not None

    def build(self) -> None:
        super().build()
        name_unit(self, "packed bed", "a rate is too steep to follow, or the bed is too tight for these flows")
        cite(self, correlations.ERGUN)
        self._add_geometry()
        in_pores = particles.species_in_pores(self)
        # The solver checks the radius only where it also watches the kinetics.
        self.has_kinetics = self.has_kinetics or bool(in_pores)
        self._add_axis()
        self._add_dispersed_variables()
        self._add_closures(_CLOSURES)
        point: Any = BedPoint if self.has_liquid else GasBedPoint
        if in_pores:
            particles.add_variables(self, in_pores)
            point = particles.PorousPoint if self.has_liquid else particles.PorousGasPoint
        self.points = {z: point(self, z) for z in self.mesh.points}
        self._add_pressure()
        self.add_species_balances()
        if in_pores:
            particles.add_balances(self)
        if not is_none(self.config.dispersion):
            self._add_liquid_dispersion()
        if self.has_gas and not is_none(self.config.gas_dispersion):
            self._add_gas_dispersion(self.gas_scale() / self.state("gas_inlet").total_flow())
        self._add_energy()
        self._watch()

    def _add_geometry(self) -> None:
        config = self.config
        add_variables(self, {"area": ("m^2", 1e-6), "length": ("m", 0.01), "particle_diameter": ("m", 1e-4)})
        add_variables(self, {"voidage": ("", 0.4)}, highest=1)
        if self.has_gas and self.has_liquid and config.holdup is None:
            add_variables(self, {"liquid_holdup": ("", 0.5)}, highest=1)
        if any(reaction.location == "interface" for reaction in self.reactions.values()):
            add_variables(self, {"interfacial_area": ("1/m", 1000)})
        if any(reaction.per_mass for reaction in self.reactions.values()):
            add_variables(self, {"catalyst_loading": ("kg/m^3", 1000)})
        if config.thermal == "wall":
            add_variables(self, {"perimeter": ("m", 4e-3)})

    def _add_dispersed_variables(self) -> None:
        config, points = self.config, self.axis.points
        if not is_none(config.dispersion):
            if not self.has_liquid:
                raise InputError(f"{self.name}: dispersion is a liquid's. For gas alone, give gas_dispersion.")
            self.dispersed_concentration = Var(points, self.active_solutes, units=MOLAR, initialize=1.0)
        if self.has_gas and not is_none(config.gas_dispersion):
            self.dispersed_fraction = Var(points, self.species_in("gas"), initialize=0.1)

    def _add_liquid_dispersion(self) -> None:
        mesh, flux = self.mesh, self.axis.flux
        profiles = {name: {z: self.concentration(z, name) for z in mesh.points} for name in self.active_solutes}

        def law(_: Any, z: float, name: str) -> Any:
            profile = profiles[name]
            if not z:
                return profile[0] == mesh.start_value(profile)
            at = self.points[z]
            mixing = self.mixing_homotopy * at.dispersion[name] / (at.liquid_velocity * self.length)
            return profile[z] - flux[z, name] == mixing * mesh.upstream_slope(profile, z, flux[1, name])

        self.liquid_dispersion = Constraint(mesh.points, self.active_solutes, rule=law)

    def washout(self) -> Any:
        """The slowest mode of dispersion between Danckwerts's ends decays faster than both 1 and Bo/4."""
        at = self.points[1]
        if not self.has_liquid and not is_none(self.config.gas_dispersion):
            velocity, mixing = at.gas_velocity, list(at.gas_dispersion.values())
        elif not is_none(self.config.dispersion) and self.active_solutes:
            velocity, mixing = self.liquid_velocity, [at.dispersion[name] for name in self.active_solutes]
        else:
            return None
        return MaxExpression([1.0, velocity * self.length / (4 * MaxExpression(mixing) + _NO_MIXING)])

    def _add_gas_dispersion(self, scale: Any) -> None:
        mesh, species, outlet = self.mesh, self.species_in("gas"), self.points[1]
        profiles = {name: {z: self.dispersed_fraction[z, name] for z in mesh.points} for name in species}
        laws = {(0.0, name): profile[0] == mesh.start_value(profile) for name, profile in profiles.items()}
        for z in mesh.inner:
            point = self.points[z]
            capacity = self.area * point.pressure / (R * point.temperature * self.length * point.positive_gas_flow)
            mixed = {}
            for name, profile in profiles.items():
                slope = mesh.upstream_slope(profile, z, outlet.gas_flows[name] / outlet.positive_gas_flow)
                mixed[name] = self.mixing_homotopy * point.gas_dispersion[name] * capacity * slope
            # Unequal coefficients would move the mixture as a whole; the bulk flow makes that up.
            drift = sum(mixed.values())
            for name, profile in profiles.items():
                share = point.gas_flows[name] / point.positive_gas_flow
                laws[z, name] = profile[z] - share == mixed[name] - share * drift
        self.gas_dispersion = Constraint(mesh.points, species, rule=lambda _, z, name: laws[z, name])
        for name, profile in profiles.items():
            hint(list(profile.values()), guess=self.gas_flow(0, name) / self.points[0].gas_flow, scale=scale)

    def _watch(self) -> None:
        if not self.has_liquid:
            self._watch_gas()
        elif self.has_gas and self.config.holdup is not None:
            holdups = [self.points[z].holdup for z in self.mesh.inner]
            message = "The liquid holdup comes out as {value:.3g}, and must lie between 0 and 1."
            check(self, "holdup", holdups, message, low=0, high=1, role="refusal")
        for closure in self.closures.values():
            closure.watch()

    def _watch_gas(self) -> None:
        if self.config.friction != "none":
            watch_inertia(self, self.voidage)
        # A sphere in still gas has a Sherwood number of 2.
        least = correlations.ksa_from_sherwood(2.0, 1.0, self.voidage, self.particle_diameter)
        watch_missing_film(self, least, 'bed.sherwood, such as "wakao_funazkri", or bed.ksa')
        watch_surface_heat(self, least)
        if is_none(self.config.gas_dispersion):
            velocity = self.points[0].gas_velocity
            watch_back_mixing(
                self, lambda own: correlations.fuller(own, velocity, self.particle_diameter, self.voidage, 0)
            )
