"""One supply split over parallel branches, each behind its own restrictors. It takes a gas or a liquid.

Ports: `inlet`, and `branch[k].outlet` for each of `branches`.

Fix, for each branch, the restrictors' `width`, `depth`, `length` and `count` (in parallel). `multiplicity`, fixed at
1, is the number of equal branches that it stands for. The outlet pressures then set the split and the inlet pressure.

    liquid: P_in − P_out = R·Q            gas: P_in² − P_out² = 2·R·ṅ·R_g·T        (laminar, isothermal)

With `tree=True`, also fix `tree_width`, `tree_depth` and `tree_length`: the size of every segment of a tree that
halves the flow at each level. It is taken to split evenly, so it adds a resistance common to all branches.
"""

from typing import Any

from idaes.core import declare_process_block_class
from pyomo.common.config import In, PositiveInt
from pyomo.environ import Block, Constraint, Expression, Var

from mureactor.correlations import ducts
from mureactor.properties.base import is_gas
from mureactor.properties.gas import R
from mureactor.solver.annotations import add_total, check, hint, mark_repeated, name_unit
from mureactor.unit_models.base import UnitModel, add_variables, composition, equate, option, property_options

MACH_LIMIT = 0.3
_SIZES = {"width": ("m", 25e-6), "depth": ("m", 20e-6), "length": ("m", 2.5e-3)}
# Keeps the slope of a standard deviation finite where the branches are equal.
_TINY = 1e-10

Distributor: Any


@declare_process_block_class("Distributor")
class DistributorData(UnitModel):
    CONFIG = UnitModel.CONFIG()
    option(CONFIG, "property_package", "GasProperties, LiquidProperties or a stock package")
    property_options(CONFIG, "", "viscosity", "density", "molar_mass", "heat_capacity")
    option(CONFIG, "branches", "Number of branches", 1, PositiveInt)
    option(CONFIG, "resistance", "The restrictors' formula", "rectangular", In(list(ducts.RESISTANCES)))
    option(CONFIG, "tree", "Whether to add a bifurcation tree", False, bool)
    REPORTED = ("maldistribution", "mean_outlet_pressure")

    def build(self) -> None:
        super().build()
        package = self.add_package("property_package")
        self.phase = "gas" if is_gas(package) else "liquid"
        name_unit(self, f"{self.phase} distributor", "a restrictor is nearly blocked, or far wider than the others")
        self.add_stream("inlet", package)
        self.branch = Block(range(self.config.branches))
        mark_repeated(self.branch)
        for branch in self.branch.values():
            add_variables(branch, {**_SIZES, "count": ("", 1), "multiplicity": ("", 1), "share": ("", 1)})
            branch.count.fix()
            branch.multiplicity.fix()
        self._add_split()
        self._add_tree()
        for branch in self.branch.values():
            self._add_restrictors(branch)
        self._add_mean("mean_outlet_pressure", lambda branch: self.state("outlet", branch).pressure)

    def _add_mean(self, name: str, term: Any, scale: Any = None) -> Any:
        terms = (branch.multiplicity / self.channels * term(branch) for branch in self.branch.values())
        return add_total(self, name, terms, scale)

    def _add_split(self) -> None:
        branches = list(self.branch.values())
        add_total(self, "channels", (branch.multiplicity for branch in branches))
        add_total(self, "shares", (branch.multiplicity * branch.share for branch in branches))
        self.all_flow_is_shared = Constraint(expr=self.shares == 1)
        self._add_mean("variance", lambda branch: (branch.share * self.channels - 1) ** 2, scale=1)
        self.maldistribution = Expression(expr=(self.variance + _TINY**2) ** 0.5 - _TINY)
        cause = (
            f"the {self.phase} stops or flows backwards in a channel, because the pressure there reaches the "
            f"{self.phase}'s supply pressure. Make the channels more alike, or the {self.phase} restrictors narrower"
        )
        hint([branch.share for branch in branches], guess=1 / self.channels, cause=cause)

    def _add_tree(self) -> None:
        inlet = self.state("inlet")
        self.manifold_pressure = Var(initialize=101325.0, units=inlet.pressure.get_units())
        drop = 0
        if self.config.tree:
            add_variables(self, {f"tree_{name}": size for name, size in _SIZES.items()})
            # Level n has 2^n segments in parallel.
            resistance = self._resistance(self.tree_width, self.tree_depth, self.tree_length) * (1 - 1 / self.channels)
            drop = self._drop(resistance * inlet.total_flow(), inlet.pressure, self.manifold_pressure)
        self.tree_drop = Constraint(expr=inlet.pressure == self.manifold_pressure + drop)

    def _resistance(self, width: Any, depth: Any, length: Any) -> Any:
        viscosity = self.state("inlet").fluid().need("viscosity")
        return ducts.RESISTANCES[self.config.resistance](viscosity, width, depth, length)

    def _drop(self, resistance_times_flow: Any, before: Any, after: Any) -> Any:
        if self.phase == "liquid":
            return resistance_times_flow
        return 2 * resistance_times_flow * R * self.state("inlet").temperature / (before + after)

    def _add_restrictors(self, branch: Any) -> None:
        inlet = self.state("inlet")
        outlet = self.add_stream("outlet", inlet.params, branch)
        carried = zip(composition(outlet).values(), composition(inlet).values(), strict=True)
        if self.phase == "gas":
            flows = [(after, branch.share * before) for after, before in carried]
        else:
            flows = [(outlet.flow_vol, branch.share * inlet.flow_vol), *carried]
        equate(branch, "split", [*flows, (outlet.temperature, inlet.temperature)])
        branch.resistance = Expression(expr=self._resistance(branch.width, branch.depth, branch.length) / branch.count)
        load, supply = branch.resistance * outlet.total_flow(), self.manifold_pressure
        branch.pressure_drop = Expression(expr=self._drop(load, supply, outlet.pressure))
        branch.friction = Constraint(expr=supply == outlet.pressure + branch.pressure_drop)
        if self.phase == "gas":
            hint(supply, guess=(outlet.pressure**2 + 2 * load * R * inlet.temperature) ** 0.5)
        self._watch_flow(branch, outlet)

    def _watch_flow(self, branch: Any, outlet: Any) -> None:
        area = branch.width * branch.depth * branch.count
        diameter = ducts.hydraulic_diameter(branch.width, branch.depth)
        fluid = outlet.fluid()
        if self.phase == "gas" or fluid.has("density"):
            reynolds = outlet.mass_flow() / area * diameter / fluid.need("viscosity")
            message = (
                f"The laminar duct formula is used in the {self.phase} restrictors at Re = {{value:.3g}}, outside "
                "its range, up to {high:g}."
            )
            check(branch, "out_of_range", reynolds, message, high=ducts.LAMINAR_REYNOLDS)
        if self.phase == "gas":
            molar_heat = outlet.heat_capacity_flow() / outlet.total_flow()
            stiffness = molar_heat / (molar_heat - R) * R * outlet.temperature
            sound = (stiffness * outlet.total_flow() / outlet.mass_flow()) ** 0.5
            branch.mach = Expression(expr=outlet.volume_flow() / area / sound)
            message = (
                "The gas leaves its restrictors at Mach {value:.2g}. Above {high:g} its inertia matters, and the true "
                "supply pressure is higher than this one."
            )
            check(branch, "high_mach", branch.mach, message, high=MACH_LIMIT)

    def fix_initialization_states(self) -> None:
        outlets = [self.port_state("outlet", branch) for branch in self.branch.values()]
        pressure_driven = all(outlet.pressure.fixed for outlet in outlets)
        self.fix_inlets([self.port_state("inlet")], 0 if pressure_driven else 1)
        if not pressure_driven:
            channels = sum(branch.multiplicity.value for branch in self.branch.values())
            for branch in list(self.branch.values())[1:]:
                branch.share.fix(1 / channels)
