"""A stock IDAES package as our units see it: a liquid or a gas of ours, whose properties follow that package's.

Every component of such a liquid is a solute. Its `flow_vol` stays that of the unit's inlet, and its concentrations are
molar flows over that; `swelling` turns both into the local ones.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from idaes.core import declare_process_block_class
from idaes.core.util.exceptions import ConfigurationError
from pyomo.common.config import ConfigValue
from pyomo.environ import units

from mureactor.inputs.quantities import pyomo_units
from mureactor.inputs.text import nearest, quoted
from mureactor.properties.base import (
    REFERENCE_PRESSURE,
    REFERENCE_TEMPERATURE,
    MissingPropertyError,
    PropertyPackage,
    is_gas,
)
from mureactor.properties.gas import GasPropertiesData
from mureactor.properties.liquid import LiquidPropertiesData
from mureactor.properties.stock_formulas import NoFormulaError, StockFormulas

# IDAES's standard names for the properties that change from place to place.
STANDARD = {
    "density": (("dens_mass_phase", "dens_mass"), "kg/m^3"),
    "viscosity": (("visc_d_phase", "visc_d"), "Pa*s"),
    "surface_tension": (("surf_tens_phase", "surf_tens"), "N/m"),
    "conductivity": (("therm_cond_phase", "therm_cond"), "W/(m*K)"),
    "diffusivity": (("diffus_phase_comp", "diffus_comp"), "m^2/s"),
}
_BY_SPECIES = ("diffusivity", "solubility", "partition", "diffusion_volume", "molar_mass")
_FLOW = units.mol / units.s
# Gauss's rule is exact for a heat capacity of the seventh degree in the temperature.
_GAUSS = np.polynomial.legendre.leggauss(4)

StockLiquid: Any
StockGas: Any


class Enthalpy:
    """The slopes of a package's enthalpy flow. `flows` map each species to its molar flow, with units."""

    def __init__(self, formulas: StockFormulas) -> None:
        try:
            terms = formulas.state.get_enthalpy_flow_terms(formulas.phase)
        except Exception as error:
            raise NoFormulaError("it has no enthalpy") from error
        self._formulas, flow = formulas, formulas.formula(terms, "W")
        self._by_temperature, self._by_pressure = (
            formulas.slope(flow, symbol) for symbol in (formulas.temperature, formulas.pressure)
        )
        self._by_flow = {name: formulas.slope(flow, symbol) for name, symbol in formulas.flows.items()}
        stated = (formulas.package.component(name) for name in ("temperature_ref", "pressure_ref"))
        self._temperature, self._pressure = [
            usual if own is None else formulas.in_si(own, unit)
            for own, usual, unit in zip(stated, (REFERENCE_TEMPERATURE, REFERENCE_PRESSURE), ("K", "Pa"), strict=True)
        ]

    def _at(self, formula: Any, temperature: Any, pressure: Any, flows: Mapping[str, Any]) -> Any:
        return self._formulas.evaluate(formula, temperature, pressure, lambda name: flows[name] / _FLOW)

    def capacity(self, temperature: Any, pressure: Any, flows: Mapping[str, Any], up_to: Any = None) -> Any:
        """The heat per kelvin, or its mean from there `up_to` another temperature."""
        if up_to is None:
            return self._at(self._by_temperature, temperature, pressure, flows) * units.W / units.K
        steps = zip(((_GAUSS[0] + 1) / 2).tolist(), (_GAUSS[1] / 2).tolist(), strict=True)
        return sum(w * self.capacity(temperature + x * (up_to - temperature), pressure, flows) for x, w in steps)

    def by_pressure(self, temperature: Any, pressure: Any, flows: Mapping[str, Any]) -> Any:
        return self._at(self._by_pressure, temperature, pressure, flows) * units.W / units.Pa

    def of_reaction(self, counts: Mapping[str, Any], temperature: Any, pressure: Any, flows: Mapping[str, Any]) -> Any:
        """From the partial molar enthalpies."""
        return self._at(self._change(counts), temperature, pressure, flows) * units.J / units.mol

    def of_formation(self, counts: Mapping[str, Any]) -> Any:
        """The same at the package's reference state, in an even mixture."""
        return (
            self._formulas.evaluate(self._change(counts), self._temperature, self._pressure, lambda _: 1.0)
            * units.J
            / units.mol
        )

    def _change(self, counts: Mapping[str, Any]) -> Any:
        return sum(count * self._by_flow[name] for name, count in counts.items())

    def molar_capacity(self, species: str) -> Any:
        """At the reference state."""
        found = self._formulas.evaluate(
            self._by_temperature, self._temperature, self._pressure, lambda name: float(name == species)
        )
        return found * units.J / (units.mol * units.K)


class LocalFluid:
    """A stock package at one place. `amounts` gives what is there of a species, in any one unit and without it."""

    def __init__(self, package: Any, temperature: Any, pressure: Any, amounts: Callable[[str], Any]) -> None:
        self._package, self._place, self._found = package, (temperature, pressure, amounts), dict[Any, Any]()

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._package, name)

    def need(self, name: str, species: str | None = None) -> Any:
        package = self._package
        if (formula := package.varying.get((name, species))) is None:
            return package.need(name, species)
        if (name, species) not in self._found:
            self._found[name, species] = package.formulas.evaluate(formula, *self._place) * pyomo_units(
                STANDARD[name][1]
            )
        return self._found[name, species]

    def volume(self) -> Any:
        """In m³ for each mole of `amounts`, without units."""
        return self._package.formulas.evaluate(self._package.volume, *self._place)


class _Stock(PropertyPackage):
    """`varying` has the formulas of the properties that the unit was not given, by name and species."""

    def _read_stock(self) -> None:
        self.formulas = formulas = self.config.formulas
        self.varying: dict[tuple[str, str | None], Any] = {}
        self._reasons: dict[tuple[str, str | None], str] = {}
        for name, (names, unit) in ((name, own) for name, own in STANDARD.items() if name in self.config):
            for species in self.species if name in _BY_SPECIES else [None]:
                try:
                    if not super().has(name, species):
                        self.varying[name, species] = formulas.named(names, unit, species)
                except NoFormulaError as error:
                    self._reasons[name, species] = str(error)
        self.volume = self._volume()
        if not self.config.is_heat_capacity_given:
            try:
                self.enthalpy = Enthalpy(formulas)
            except NoFormulaError as error:
                self._reasons["heat_capacity", None] = str(error)

    def _volume(self) -> Any:
        formulas = self.formulas
        with suppress(NoFormulaError):
            return formulas.named(["flow_vol_phase", "flow_vol"], "m^3/s")
        with suppress(NoFormulaError):
            return sum(formulas.flows.values()) / formulas.named(["dens_mol_phase", "dens_mol"], "mol/m^3")
        return None

    def _mass(self) -> Any:
        return sum(flow * self.formulas.molar_mass(name) for name, flow in self.formulas.flows.items())

    def has(self, name: str, species: str | None = None) -> bool:
        if name == "heat_capacity":
            return self.enthalpy is not None or self.config.is_heat_capacity_given
        return (name, species) in self.varying or super().has(name, species)

    def need(self, name: str, species: str | None = None) -> Any:
        if not self.has(name, species):
            raise self.missing(name, species, self._reasons.get((name, species), "it is no standard property"))
        return super().need(name, species)

    def missing(self, name: str, species: str | None, reason: str) -> MissingPropertyError:
        whose, option = f" of {species}" if species else "", self.config.prefix + name
        return MissingPropertyError(
            f"{self.parent_block().name} needs the {name}{whose}, which {self.formulas.package.name} does not give: "
            f"{reason}. Add it to that package, or give the unit the option {option}."
        )

    def at(self, temperature: Any, pressure: Any, amounts: Callable[[str], Any]) -> Any:
        return LocalFluid(self, temperature, pressure, amounts)


def _declare(config: Any) -> None:
    config.declare("formulas", ConfigValue(description="The StockFormulas of the package"))
    config.declare("prefix", ConfigValue(description="What the unit's options for this fluid start with"))
    config.declare("is_heat_capacity_given", ConfigValue(description="Whether that takes the place of its enthalpy"))


@declare_process_block_class("StockLiquid")
class StockLiquidData(_Stock, LiquidPropertiesData):
    CONFIG = LiquidPropertiesData.CONFIG()
    _declare(CONFIG)

    def build(self) -> None:
        super().build()
        self._read_stock()
        try:
            if self.volume is None:
                density = self.varying.get(("density", None))
                self.volume = self._mass() / (
                    self.need("density") / pyomo_units("kg/m^3") if density is None else density
                )
            elif not self.has("density"):
                self.varying["density", None] = self._mass() / self.volume
        except NoFormulaError:
            if self.volume is None:
                raise MissingPropertyError(
                    f"{self.parent_block().name} needs the volume of its liquid, and {self.formulas.package.name} "
                    "gives none of flow_vol, dens_mol and mw_comp as a formula of its molar flows."
                ) from None


@declare_process_block_class("StockGas")
class StockGasData(_Stock, GasPropertiesData):
    CONFIG = GasPropertiesData.CONFIG()
    _declare(CONFIG)

    def build(self) -> None:
        super().build()
        self._read_stock()

    def molar_heat_capacity(self, species: str) -> Any:
        return super().molar_heat_capacity(species) if self.enthalpy is None else self.enthalpy.molar_capacity(species)


def as_our_fluid(package: Any, given: Mapping[str, Any], prefix: str, unit: str) -> Any:
    """The block that stands for a stock `package` in the `unit` of that name, with the properties `given` to it."""
    if package.has_inherent_reactions:
        raise ConfigurationError(f"{unit}: {package.name} has inherent reactions, which these units do not solve.")
    try:
        formulas = StockFormulas(package)
    except NoFormulaError as error:
        raise MissingPropertyError(
            f"{unit} needs molar flows, and {package.name} has a mass basis, but {error}."
        ) from None
    options: dict[str, Any] = {
        "formulas": formulas,
        "prefix": prefix,
        "is_heat_capacity_given": "heat_capacity" in given,
    }
    for name, own in given.items():
        is_by_species = name in _BY_SPECIES or (name == "heat_capacity" and is_gas(package))
        options[name] = _by_species(own, formulas.species, name, f"{unit}, {prefix}{name}") if is_by_species else own
    if not is_gas(package):
        return StockLiquid(solutes=formulas.species, **options)  # noqa: F821
    masses = dict(options.get("molar_mass", {}))
    for name in (name for name in formulas.species if name not in masses):
        try:
            masses[name] = formulas.molar_mass(name) * pyomo_units("kg/mol")
        except NoFormulaError as error:
            raise MissingPropertyError(
                f"{unit} needs the molar_mass of {name}, which {package.name} does not give: {error}. Add it to that "
                f"package, or give the unit the option {prefix}molar_mass."
            ) from None
    return StockGas(**{**options, "molar_mass": {name: masses[name] for name in formulas.species}})  # noqa: F821


def _by_species(given: Any, species: tuple[str, ...], name: str, place: str) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        if name not in ("diffusivity", "heat_capacity"):
            raise ConfigurationError(f"{place} must be a map from species to values.")
        return dict.fromkeys(species, given)
    for own in (own for own in given if own not in species):
        raise ConfigurationError(f"{place}: the package has no component {quoted(own)}.{nearest(own, species)}")
    return dict(given)
