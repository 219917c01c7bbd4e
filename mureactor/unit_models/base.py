"""What every unit shares: ports, variables with units, an initialiser, a scaler and a report."""

from collections.abc import Iterable, Mapping
from typing import Any

from idaes.core import UnitModelBlockData
from idaes.core.initialization import ModularInitializerBase
from idaes.core.scaling import CustomScalerBase
from idaes.core.util.tables import create_stream_table_dataframe
from pyomo.common.config import ConfigValue
from pyomo.environ import Constraint, SolverFactory, Var, units

from mureactor.errors import InputError
from mureactor.inputs.quantities import pyomo_units
from mureactor.solver import plugin
from mureactor.solver.annotations import hint
from mureactor.solver.scaling import constraint_sizes, variable_sizes

DEFAULT_ELEMENTS = 20
MOLAR, MOLAR_FLOW = units.mol / units.m**3, units.mol / units.s


class UnitInitializer(ModularInitializerBase):
    """Solves the unit from its inlets, with no guess."""

    CONFIG = ModularInitializerBase.CONFIG()

    def initialization_routine(self, model: Any, **_: Any) -> Any:
        return SolverFactory(plugin.NAME).solve(model)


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


def add_variables(block: Any, variables: Mapping[str, tuple[str, float]]) -> None:
    """Add positive design variables from a map of name to (SI unit, starting value)."""
    for name, (unit, start) in variables.items():
        block.add_component(name, Var(initialize=start, bounds=(0, None), units=pyomo_units(unit)))


def equate(block: Any, name: str, pairs: Iterable[tuple[Any, Any]]) -> None:
    """Add one equation for each pair. Put a variable first, and the solver takes the other side as its guess."""
    listed = list(pairs)
    block.add_component(name, Constraint(range(len(listed)), rule=lambda _, n: listed[n][0] == listed[n][1]))


def composition(state: Any) -> Any:
    """The variables that say what a stream carries: a gas's flows, or a liquid's concentrations."""
    return state.flow_mol_comp if is_gas(state.params) else state.conc_mol_comp


def is_gas(package: Any) -> bool:
    return "Vap" in package.phase_list


def composition_scale(state: Any) -> Any:
    """A size against which a small flow or concentration counts as zero."""
    return 1e-3 * sum(abs(v) for v in composition(state).values()) + 1e-20 * composition(state).get_units()


class UnitModel(UnitModelBlockData):
    """A steady-state unit. `streams` maps each port's name to its state."""

    default_initializer = UnitInitializer
    default_scaler = UnitScaler
    REPORTED: tuple[str, ...] = ()

    def build(self) -> None:
        super().build()
        if len(self.flowsheet().time) != 1 or self.config.dynamic:
            raise InputError(f"{self.name} is a steady-state unit: use FlowsheetBlock(dynamic=False).")
        self.streams: dict[str, Any] = {}

    def required(self, name: str) -> Any:
        if self.config[name] is None:
            raise InputError(f"{self.name} needs the option {name}.")
        return self.config[name]

    def add_stream(self, name: str, package: Any, owner: Any = None) -> Any:
        """Add the state block `NAME_state` and the port `NAME`, to the unit or to one of its blocks."""
        owner = self if owner is None else owner
        states = package.build_state_block(self.flowsheet().time, defined_state="inlet" in name)
        owner.add_component(f"{name}_state", states)
        UnitModelBlockData.add_port(owner, name, states)
        self.streams[name if owner is self else f"{name} {owner.index()}"] = states
        state = states[self.flowsheet().time.first()]
        if package.species:
            hint(composition(state), scale=composition_scale(state))
        return state

    def state(self, name: str, owner: Any = None) -> Any:
        """The state behind a port."""
        return (self if owner is None else owner).component(f"{name}_state")[self.flowsheet().time.first()]

    def fix_inlets(self, inlets: Iterable[Any], fixed_pressures: int) -> None:
        """Fix inlet states, but the pressures only of the first few: the unit itself sets the others."""
        for number, state in enumerate(inlets):
            for name, variable in state.define_state_vars().items():
                if name != "pressure" or number < fixed_pressures:
                    variable.fix()

    def initialize_build(self, *_: Any, **__: Any) -> None:
        self.default_initializer().initialize(self)

    def _get_performance_contents(self, time_point: float = 0) -> dict[str, Any]:
        found = {name.replace("_", " ").capitalize(): self.component(name) for name in self.REPORTED}
        return {
            kind: {label: c for label, c in found.items() if c is not None and (c.ctype is Var) == (kind == "vars")}
            for kind in ("vars", "exprs")
        }

    def _get_stream_table_contents(self, time_point: float = 0) -> Any:
        return create_stream_table_dataframe(self.streams, time_point=time_point)
