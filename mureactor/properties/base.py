"""What the gas and the liquid package share."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from idaes.core import (
    Component,
    EnergyBalanceType,
    MaterialBalanceType,
    MaterialFlowBasis,
    PhysicalParameterBlock,
    StateBlock,
    StateBlockData,
)
from idaes.core.initialization import InitializerBase
from idaes.core.util.exceptions import ConfigurationError
from idaes.core.util.initialization import fix_state_vars, revert_state_vars
from pyomo.environ import Expression, Set, Var, units

from mureactor.correlations.constants import ATMOSPHERE
from mureactor.errors import InputError
from mureactor.inputs.quantities import pyomo_units
from mureactor.properties.measurement import not_negative, plain_number
from mureactor.solver.annotations import hint

BASE_UNITS = {"time": units.s, "length": units.m, "mass": units.kg, "amount": units.mol, "temperature": units.K}
REFERENCE_TEMPERATURE, REFERENCE_PRESSURE = 298.15 * units.K, ATMOSPHERE * units.Pa
# IDAES's standard properties that both fluids have, as expressions that are built when they are first asked for.
_ON_DEMAND = (
    *(f"flow_{basis}{part}" for basis in ("mol", "mass", "vol") for part in ("", "_phase")),
    *(f"{name}{part}_comp" for name in ("flow_mol", "mole_frac", "conc_mol") for part in ("", "_phase")),
    *(f"{name}{part}" for name in ("dens_mass", "dens_mol", "enth_mol", "cp_mol", "mw") for part in ("", "_phase")),
    "visc_d_phase",
)


class MissingPropertyError(ConfigurationError, InputError):
    """A unit needs a property that neither its package nor its options give."""


def single_phase(package: Any) -> str:
    if len(package.phase_list) != 1:
        raise ConfigurationError(
            f"{package.name} has the phases {', '.join(package.phase_list)}. These units take one package for each "
            "phase, with that phase alone in it."
        )
    return package.phase_list.first()


def is_gas(package: Any) -> bool:
    return package.get_phase(single_phase(package)).is_vapor_phase()


def add_constant(block: Any, name: str, given: Any, unit: str) -> None:
    """Add a number, or a map of numbers, as fixed variables, so that it can be freed and fitted. None adds nothing."""
    if given is None:
        return
    listed = dict(given) if isinstance(given, Mapping) else {None: given}
    index, what = [list(listed)] if isinstance(given, Mapping) else [], f"{block.name}, {name}"
    terms = {key: not_negative(own, pyomo_units(unit), what) for key, own in listed.items()}
    numbers = {key: plain_number(term) for key, term in terms.items()}
    if None in numbers.values():
        block.add_component(name, Expression(*index, initialize=terms if index else terms[None]))
    else:
        block.add_component(
            name, Var(*index, initialize=numbers if index else numbers[None], bounds=(0, None), units=pyomo_units(unit))
        )
        block.component(name).fix()


def add_species(package: Any, names: Sequence[str]) -> None:
    package.component_list = Set(initialize=names)
    for name in names:
        # A species may share its name with a property, or with one of a Pyomo block's own attributes.
        if not hasattr(package, name) and name not in package.config:
            package.add_component(name, Component(_component_list_exists=True))


class PropertyPackage(PhysicalParameterBlock):
    """`enthalpy` is None where the heat capacities are constants."""

    enthalpy: Any = None

    def has(self, name: str, species: str | None = None) -> bool:
        found = self.component(name)
        return found is not None and (species is None or species in found)

    def need(self, name: str, species: str | None = None) -> Any:
        """A property that the package may not have been given."""
        if not self.has(name, species):
            whose = f" for {species}" if species else ""
            raise MissingPropertyError(f"{self.name} was given no {name}{whose}, and a unit needs it.")
        return self.component(name) if species is None else self.component(name)[species]

    def at(self, temperature: Any, pressure: Any, amounts: Callable[[str], Any]) -> Any:
        """What to ask for the properties at one place. Constant ones are the same everywhere."""
        return self


def declare_properties(metadata: Any, state_variables: Sequence[str]) -> None:
    derived = {name: {"method": f"_add_{name}"} for name in _ON_DEMAND}
    metadata.add_properties(derived | {name: {"method": None} for name in state_variables})
    metadata.add_default_units(BASE_UNITS)


def trace_of(flow: Any) -> Any:
    """A molar flow as a positive number, so that a mixing rule has a value even where the stream is spent."""
    return abs(flow) / (units.mol / units.s) + 1e-30


class NothingToSolve(InitializerBase):
    """The state blocks have no constraints."""

    def initialization_routine(self, model: Any) -> None:
        return None


class StateMethods(StateBlock):
    default_initializer = NothingToSolve

    def fix_initialization_states(self) -> None:
        fix_state_vars(self)

    def initialize(self, state_args: Any = None, hold_state: bool = False, **_: Any) -> Any:
        flags = fix_state_vars(self, state_args)
        return flags if hold_state else self.release_state(flags)

    def release_state(self, flags: Any, **_: Any) -> None:
        if flags is not None:
            revert_state_vars(self, flags)


class State(StateBlockData):
    """A stream of one phase."""

    def build(self) -> None:
        super().build()
        self.temperature = Var(initialize=298.15, bounds=(0, None), units=units.K)
        self.pressure = Var(initialize=101325.0, units=units.Pa)
        hint(self.pressure, scale=1e3)

    def fluid(self) -> Any:
        """What to ask for this stream's properties."""
        return self.params.at(self.temperature, self.pressure, lambda name: trace_of(self.flows()[name]))

    def has_heat_capacity(self) -> bool:
        return self.params.has("heat_capacity")

    def heat_capacity_flow(self, up_to: Any = None, since: Any = None) -> Any:
        """Where it varies, `up_to` asks for its mean up to a temperature, from the stream's own or one `since`."""
        if (enthalpy := self.params.enthalpy) is None:
            return self._constant_capacity_flow()
        return enthalpy.capacity(self.temperature if since is None else since, self.pressure, self.flows(), up_to)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_add_") and name[5:] in _ON_DEMAND:
            return lambda: self._add_standard(name[5:])
        return super().__getattr__(name)

    def _add_standard(self, name: str) -> None:
        phase = self.params.phase_list.first()
        total = sum(flows := [self.get_material_flow_terms(phase, own) for own in self.params.component_list])
        by_species = dict(zip(self.params.component_list, flows, strict=True))
        formulas: dict[str, Callable[..., Any]] = {
            "flow_mol": lambda: total,
            "flow_mass": self.mass_flow,
            "flow_vol": self.volume_flow,
            "flow_mol_comp": by_species.__getitem__,
            "mole_frac_comp": lambda own: by_species[own] / total,
            "conc_mol_comp": lambda own: by_species[own] / self.volume_flow(),
            "dens_mass": lambda: self.mass_flow() / self.volume_flow(),
            "dens_mol": lambda: total / self.volume_flow(),
            "enth_mol": lambda: self.get_enthalpy_flow_terms(phase) / total,
            "cp_mol": lambda: self.heat_capacity_flow() / total,
            "mw": lambda: self.mass_flow() / total,
            "visc_d": lambda: self.params.need("viscosity"),
        }
        formula, phases = formulas[name.replace("_phase", "")], [self.params.phase_list] * ("_phase" in name)
        index = [*phases, *[self.params.component_list] * name.endswith("_comp")]
        self.add_component(name, Expression(*index, rule=lambda _, *key: formula(*key[len(phases) : len(index)])))

    def get_enthalpy_flow_terms(self, phase: str) -> Any:
        return self.heat_capacity_flow() * (self.temperature - REFERENCE_TEMPERATURE)

    def default_material_balance_type(self) -> Any:
        return MaterialBalanceType.componentTotal

    def default_energy_balance_type(self) -> Any:
        return EnergyBalanceType.enthalpyTotal

    def get_material_flow_basis(self) -> Any:
        return MaterialFlowBasis.molar
