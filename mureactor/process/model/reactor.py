"""Reactors with a user's own chemistry."""

from collections.abc import Mapping
from typing import Any

from pyomo.environ import Expression

from mureactor.engine.builder import Builder
from mureactor.engine.fluids import FluidModel
from mureactor.engine.scope import Scope
from mureactor.process.model import diffusion
from mureactor.process.model.parallel import Parallel, Supply
from mureactor.process.model.rates import reaction
from mureactor.process.reactor_keys import GAS, LIQUID
from mureactor.process.reactors import ReactorPlan
from mureactor.properties.gas import R
from mureactor.properties.reactions import ReactionPackage
from mureactor.solver.annotations import name_unit
from mureactor.unit_models.kinetics import peak

# The gas that a bed with none is fed, so that its composition has a value, as a share of what it could make.
_SEED = 1e-12


class Reactor(Parallel):
    """It uses `fs.PHASE`. `typical` has each species' concentration, and `gas_size` is that of a channel's gas.

    Give `gas_size`, for all channels, where the gas's own supply may be next to nothing.
    """

    def __init__(
        self,
        b: Builder,
        plan: ReactorPlan,
        supplies: Mapping[str, Supply],
        typical: Any,
        outlet_pressure: Any,
        gas_size: Any = None,
    ) -> None:
        self.plan, self.chemistry, self.typical = plan, plan.chemistry, typical
        count = b["channels"] if b.has("channels") else 1
        self.gas_size: Any = supplies["gas"].flow / count if "gas" in supplies else None
        self.is_sized = gas_size is not None or bool(plan.chemistry.seed)
        self.gas_size = self.gas_size if gas_size is None else gas_size / count
        if seed := plan.chemistry.seed:
            liquid = supplies["liquid"]
            self.gas_size = liquid.flow * typical[seed] / count
            gas, trace = supplies.get("gas", Supply(0, {}, liquid.temperature)), _SEED * count * self.gas_size
            amounts = {**gas.amounts, seed: gas.amounts.get(seed, 0) + trace}
            supplies = {**supplies, "gas": Supply(gas.flow + trace, amounts, gas.temperature)}
        super().__init__(b, plan.kind, plan.split, supplies, self._options, outlet_pressure)
        for unit in self.units if plan.likely_cause else ():
            name_unit(unit, unit.NOUN, plan.likely_cause)
        # A trace is held to a share of its peak. A process raises these to the peaks upstream.
        self.peaks = {name: peak(self.units[0], name) for name in plan.chemistry.species}
        # It is kept out of the model, since Pyomo cannot check the units of a maximum.
        self.highest_so_far = Expression(plan.chemistry.species, initialize=self.peaks)
        self.highest_so_far.construct()

    def volume_flow(self, phase: str) -> Any:
        """About that of the mean channel."""
        if phase != "gas":
            return self.flow(phase)
        pressure = self.b["outlet_pressure" if self.b.has("outlet_pressure") else "inlet.pressure"]
        return self.gas_size * R * self.temperature / pressure

    def size(self, species: str) -> Any:
        """A typical flow of a species through the mean channel."""
        phase = next(phase for phase, names in self.chemistry.carried.items() if species in names)
        return self.typical[species] * self.volume_flow(phase)

    def heat_capacity_flow(self) -> Any:
        """About that of the mean channel's liquids, or of a gas alone."""
        fs = self.b.fs
        if self.carrier == "gas":
            gas = self.supplies["gas"].amounts
            return sum(flow * fs.gas.heat_capacity[name] for name, flow in gas.items()) / self.count
        packages = {phase: fs.component(phase) for phase in self.phases if phase != "gas"}
        return sum(self.flow(phase) * own.density * own.heat_capacity for phase, own in packages.items())

    def _options(self, scope: Scope) -> dict[str, Any]:
        b, plan = self.b, self.plan
        options = {
            **{f"{phase}_properties": b.fs.component(phase) for phase in plan.chemistry.carried},
            "reaction_package": self._reactions(scope),
            "thermal": plan.thermal,
            **diffusion.options(b, scope, plan),
        }
        if plan.thermal != "isothermal":
            options["viscosity"] = FluidModel(b, LIQUID, None).local_viscosity()
            options["gas_viscosity"] = FluidModel(b, GAS, None).local_viscosity()
        is_sized = self.is_sized and plan.chemistry.has_liquid
        return options | ({"typical_gas_flow": self.gas_size} if is_sized else {})

    def _reactions(self, scope: Scope) -> Any:
        """One package serves all channels, unless a rate names an input that each has its own of."""
        b, steps = self.b, self.chemistry.steps
        is_own = scope.has_own({name for step in steps for name in step.rate.names})
        name = f"reactions_{self.scopes.index(scope)}" if is_own else "reactions"
        if b.fs.component(name) is None:
            reactions = {step.name: reaction(scope if is_own else b, step, self.chemistry.species) for step in steps}
            b.fs.add_component(
                name, ReactionPackage(property_package=b.fs.component(self.carrier), reactions=reactions)
            )
        return b.fs.component(name)
