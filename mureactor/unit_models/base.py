"""What every unit shares: ports, variables with units, an initialiser, a scaler and a report."""

from collections.abc import Iterable, Mapping
from typing import Any

from idaes.core import PhysicalParameterBlock, UnitModelBlockData
from idaes.core.initialization import InitializationStatus, ModularInitializerBase
from idaes.core.scaling import CustomScalerBase
from idaes.core.util.exceptions import ConfigurationError, InitializationError
from idaes.core.util.tables import create_stream_table_dataframe
from pyomo.common.config import ConfigValue
from pyomo.environ import Constraint, Param, SolverFactory, Var, check_optimal_termination, units, value

from mureactor.errors import InputError
from mureactor.inputs.quantities import pyomo_units
from mureactor.inputs.text import nearest, quoted
from mureactor.properties.base import PropertyPackage, is_gas
from mureactor.properties.measurement import is_expression
from mureactor.properties.stock_fluids import as_our_fluid
from mureactor.solver import plugin
from mureactor.solver.annotations import hint
from mureactor.solver.scaling import constraint_sizes, variable_sizes
from mureactor.unit_models import stock_ports

DEFAULT_ELEMENTS = 20
MOLAR, MOLAR_FLOW = units.mol / units.m**3, units.mol / units.s
# Of the expressions that units report.
_UNITS = {
    **dict.fromkeys(["pressure_drop", "breakthrough_pressure", "mean_outlet_pressure"], "Pa"),
    **dict.fromkeys(["heat_release", "heat_removed", "duty"], "W"),
    **dict.fromkeys(["load", "maldistribution", "reynolds", "nusselt"], ""),
    "residence_time": "s",
    "diameter": "m",
}
GAS_PROPERTIES = {"viscosity", "heat_capacity", "diffusivity", "molar_mass", "diffusion_volume"}
LIQUID_PROPERTIES = {
    *("viscosity", "heat_capacity", "diffusivity", "density"),
    *("surface_tension", "conductivity", "solubility", "partition"),
}


class UnitInitializer(ModularInitializerBase):
    """Solves the unit from its inlets, with no guess."""

    CONFIG = ModularInitializerBase.CONFIG()

    def initialization_routine(self, model: Any, **_: Any) -> Any:
        results = SolverFactory(plugin.NAME).solve(model)
        if not check_optimal_termination(results):
            self._update_summary(model, "status", InitializationStatus.Failed)
            raise InitializationError(f"{model.name} failed to initialize: {results.solver.message}")
        return results


class UnitScaler(CustomScalerBase):
    """Scales by the sizes that the unit states and the values that it has. Use it after initialising."""

    def variable_scaling_routine(self, model: Any, overwrite: bool = False, submodel_scalers: Any = None) -> None:
        for variable, size in variable_sizes(model).values():
            self.set_variable_scaling_factor(variable, 1 / size, overwrite=overwrite)

    def constraint_scaling_routine(self, model: Any, overwrite: bool = False, submodel_scalers: Any = None) -> None:
        for constraint, size in constraint_sizes(model, variable_sizes(model)):
            self.set_constraint_scaling_factor(constraint, 1 / size, overwrite=overwrite)


def option(config: Any, name: str, description: str, default: Any = None, domain: Any = None) -> None:
    config.declare(name, ConfigValue(default=default, domain=domain, description=description))


def property_options(config: Any, prefix: str, *names: str) -> None:
    """Declare the properties that a unit may be given for a stock package, which may lack them."""
    for name in names:
        option(
            config,
            prefix + name,
            f"In place of a stock package's; see {'Gas' if prefix == 'gas_' else 'Liquid'}Properties",
        )


def is_function(given: Any) -> bool:
    return callable(given) and not is_expression(given)


def add_variables(block: Any, variables: Mapping[str, tuple[str, float]], highest: float | None = None) -> None:
    """Add positive design variables from a map of name to (SI unit, starting value)."""
    for name, (unit, start) in variables.items():
        block.add_component(name, Var(initialize=start, bounds=(0, highest), units=pyomo_units(unit)))


def equate(block: Any, name: str, pairs: Iterable[tuple[Any, Any]]) -> None:
    """Add one equation for each pair. Put a variable first, and the solver takes the other side as its guess."""
    listed = list(pairs)
    block.add_component(name, Constraint(range(len(listed)), rule=lambda _, n: listed[n][0] == listed[n][1]))


def composition(state: Any) -> Any:
    """The variables that say what a stream carries: a gas's flows, or a liquid's concentrations."""
    return state.flow_mol_comp if is_gas(state.params) else state.conc_mol_comp


def composition_scale(state: Any) -> Any:
    """A size against which a small flow or concentration counts as zero."""
    return 1e-3 * sum(abs(v) for v in composition(state).values()) + 1e-20 * composition(state).get_units()


def _start_from(states: list[Any], values: Mapping[str, Any], place: str) -> None:
    """Each value goes to every one of the states that has such a variable, unless that is fixed."""
    for name, given in values.items():
        known = [variables for state in states if name in (variables := state.define_state_vars())]
        if not known:
            names = {own for state in states for own in state.define_state_vars()}
            raise ConfigurationError(f"{place}: no inlet has the state variable {quoted(name)}.{nearest(name, names)}")
        for index, number in given.items() if isinstance(given, Mapping) else [(None, given)]:
            components = [variables[name] for variables in known]
            members = [own[key] for own in components for key in own if index is None or key == index]
            if not members:
                raise ConfigurationError(f"{place}: no inlet has {name}[{index!r}].")
            for member in (member for member in members if not member.fixed):
                member.set_value(number)


class UnitModel(UnitModelBlockData):
    """A steady-state unit. `streams` maps each port's name to its state.

    Its equations are written in the states of our own packages. Behind a port on a stock package lies one of those too.
    """

    default_initializer = UnitInitializer
    default_scaler = UnitScaler
    REPORTED: tuple[str, ...] = ()
    # The properties whose options hold with any package, and may be functions of a point.
    LOCAL_PROPERTIES: tuple[str, ...] = ()

    def build(self) -> None:
        super().build()
        if len(self.flowsheet().time) != 1 or self.config.dynamic:
            raise InputError(f"{self.name} is a steady-state unit: use FlowsheetBlock(dynamic=False).")
        self.streams: dict[str, Any] = {}

    def required(self, name: str) -> Any:
        if self.config[name] is None:
            raise InputError(f"{self.name} needs the option {name}.")
        return self.config[name]

    def add_package(self, name: str, prefix: str = "", phase: str | None = None) -> Any:
        """The package of that option, or the block that stands for a stock one. `prefix` starts its own options."""
        package, config = self.required(name), self.config
        if not isinstance(package, PhysicalParameterBlock):
            raise ConfigurationError(f"{self.name}: {name} must be a property package that is part of the model.")
        if phase is not None and is_gas(package) != (phase == "gas"):
            raise ConfigurationError(
                f"{self.name}: {package.name} holds no {'gas' if phase == 'gas' else 'liquid'}, so it cannot be {name}."
            )
        given = self.given_properties(prefix)
        if isinstance(package, PropertyPackage):
            for own in (own for own in given if own not in self.LOCAL_PROPERTIES):
                raise ConfigurationError(
                    f"{self.name}: {prefix}{own} is for a stock package. Give {own} to {package.name}."
                )
            return package
        for own in given.keys() - (GAS_PROPERTIES if is_gas(package) else LIQUID_PROPERTIES):
            raise ConfigurationError(f"{self.name}: {config[name].name} is a fluid that takes no {own}.")
        self.add_component(f"{prefix}fluid", inner := as_our_fluid(package, given, prefix, self.name))
        return inner

    def given_properties(self, prefix: str) -> dict[str, Any]:
        """The constants among those options."""
        found = {name: self.config.get(prefix + name) for name in sorted(GAS_PROPERTIES | LIQUID_PROPERTIES)}
        given = {name: own.value() for name, own in found.items() if own is not None and own.value() is not None}
        return {name: own for name, own in given.items() if not (name in self.LOCAL_PROPERTIES and is_function(own))}

    def add_stream(self, name: str, package: Any, owner: Any = None) -> Any:
        """Add the state block `NAME_state` and the port `NAME`, to the unit or to one of its blocks."""
        owner, time = self if owner is None else owner, self.flowsheet().time
        stock = getattr(package, "formulas", None)
        options = {"has_phase_equilibrium": False, "defined_state": "inlet" in name}
        states = (stock.package if stock else package).build_state_block(time, **options)
        owner.add_component(f"{name}_state", states)
        UnitModelBlockData.add_port(owner, name, states)
        self.streams[name if owner is self else f"{name} {owner.index()}"] = states
        if stock:
            owner.add_component(f"{name}_inner", package.build_state_block(time, **options))
            stock_ports.tie(owner, name, self.port_state(name, owner), self.state(name, owner))
        state = self.state(name, owner)
        if package.species:
            hint(composition(state), scale=composition_scale(state))
        return state

    def port_state(self, name: str, owner: Any = None) -> Any:
        """The state behind a port."""
        return (self if owner is None else owner).component(f"{name}_state")[self.flowsheet().time.first()]

    def state(self, name: str, owner: Any = None) -> Any:
        """The same as the unit's equations see it."""
        inner = (self if owner is None else owner).component(f"{name}_inner")
        return self.port_state(name, owner) if inner is None else inner[self.flowsheet().time.first()]

    def fix_inlets(self, inlets: Iterable[Any], fixed_pressures: int) -> None:
        """Fix inlet states, but the pressures only of the first few: the unit itself sets the others."""
        for number, state in enumerate(inlets):
            for name, variable in state.define_state_vars().items():
                if name != "pressure" or number < fixed_pressures:
                    variable.fix()

    def initialize_build(self, state_args: Mapping[str, Any] | None = None, *_: Any, **more: Any) -> None:
        """`state_args` are values for the inlets' free states. Where inlets differ, give `PHASE_state_args`."""
        inlets = {name: states for name, states in self.streams.items() if "inlet" in name}
        given = {name.removesuffix("state_args"): own for name, own in more.items() if name.endswith("_state_args")}
        for prefix, values in {"": state_args, **given}.items():
            states = [own[self.flowsheet().time.first()] for name, own in inlets.items() if name.startswith(prefix)]
            _start_from(states, values or {}, f"{self.name}, {prefix}state_args")
        self.default_initializer().initialize(self)

    def _get_performance_contents(self, time_point: float = 0) -> dict[str, Any]:
        contents: dict[str, Any] = {"vars": {}, "exprs": {}}
        for name in (name for name in self.REPORTED if self.component(name) is not None):
            label, component = name.replace("_", " ").capitalize(), self.component(name)
            if component.ctype is Var:
                contents["vars"][label] = component
            else:
                # IDAES would work out the units of every term at every point, which can take a minute.
                contents["exprs"][label] = shown = Param(initialize=value(component), units=pyomo_units(_UNITS[name]))
                shown.construct()
        return contents

    def _get_stream_table_contents(self, time_point: float = 0) -> Any:
        return create_stream_table_dataframe(self.streams, time_point=time_point)
