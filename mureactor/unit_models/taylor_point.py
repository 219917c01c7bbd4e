"""The conditions at one point of a channel with bubbles: Taylor flow, free spheres, or liquid whose gas has gone."""

from functools import cached_property
from typing import Any

from pyomo.environ import Expr_if, units, value

from mureactor.correlations import taylor_transfer
from mureactor.correlations.maths import soft_abs
from mureactor.properties.gas import R
from mureactor.properties.reactions import positive_part
from mureactor.unit_models.channel_point import LiquidPoint
from mureactor.unit_models.closures import Lazy
from mureactor.unit_models.taylor_cell import TaylorCell

# A concentration below this share of its scale counts as run out.
RUN_OUT = 1e-6
# The share of the gas that stays as nuclei where all of it could dissolve. It keeps a composition, and can grow again.
LAST_GAS = 1e-6
# Up to the first of these times that share there are no bubbles to report, and up to the second none that act.
_GONE, _FEW = 10, 50
# A trace, as a share of saturation. Holding an enhanced solute below it would change nothing, and stiffen the solve.
TRACE = 1e-4
# Equal to 1, as `PER_PASCAL` is.
_PER_JOULE = units.Pa * units.m**3 / units.J


class TaylorPoint(LiquidPoint):
    """In Taylor flow everything is the `cell`'s. Past its end the bubbles go on as spheres at the same frequency.

    They keep the cell's k_L on their shrinking surface. The slip, the friction and the transfer to the wall pass from
    the cell's to the liquid's own, as the cell's `weight` falls from 1 to 0.
    """

    def __init__(self, unit: Any, z: float) -> None:
        super().__init__(unit, z)
        self._last_gas = LAST_GAS * unit.typical_gas_flow
        # Newton may pass through a negative flow on its way.
        self.positive_gas_flow = soft_abs(self.gas_flow, self._last_gas)
        self.mole_fraction = {name: flow / self.positive_gas_flow for name, flow in self.gas_flows.items()}
        self.partial_pressure = {name: share * self.pressure for name, share in self.mole_fraction.items()}
        self.gas_velocity = self.superficial(self.positive_gas_flow)
        self.velocity = self.liquid_velocity + self.gas_velocity
        self.cell = cell = TaylorCell(self)
        self.film, self.film_thickness, self.groups = cell.film, cell.film_thickness, cell.groups
        self.weight = cell.fill**2
        if unit.config.typical_gas_flow is not None:
            # A spent feed makes so few bubbles that even the nuclei would be a share of a cell's gas.
            self.weight = self.weight / (1 + (_FEW * self._last_gas / self.positive_gas_flow) ** 4)
        self.bubble_velocity = self.velocity * self._blend(cell.slip, 1)
        self.holdup = 1 - self.gas_velocity / self.bubble_velocity
        self.cell_length = self.bubble_velocity / unit.frequency
        self.bubble_length = positive_part(cell.body)

    def superficial(self, gas_flow: Any) -> Any:
        """The velocity of a molar flow of gas here."""
        return gas_flow * R * self.temperature / (self.pressure * self.unit.area) * _PER_JOULE

    def _solute_groups(self, name: str) -> Lazy:
        """Those of the liquid, with none of the cell's."""
        return Lazy({**self._makers(), **self._solute_makers(lambda: self.liquid.need("diffusivity", name))})

    def _blend(self, in_taylor_flow: Any, in_liquid: Any) -> Any:
        return self.weight * in_taylor_flow + (1 - self.weight) * in_liquid

    def if_gas(self, quantity: Any) -> Any:
        """A quantity of the bubbles, or 0 where there are none."""
        return quantity * Expr_if(self.gas_flow >= _GONE * self._last_gas, 1, 0)

    @cached_property
    def bubble_diameter(self) -> Any:
        """The cell's, until the bubble has no body. It then keeps its shape, which in a round tube is a sphere."""
        return self.if_gas(self.cell.bubble_diameter * self.cell.fill ** (1 / 3))

    @cached_property
    def nose_to_tail(self) -> Any:
        return self.bubble_length + self.bubble_diameter

    @cached_property
    def slug_length(self) -> Any:
        """0 where spheres overlap along the channel, and where there have been no bubbles."""
        has_had_gas = 1 - (1 - self.if_gas(1)) * (1 - self.unit.points[0].if_gas(1))
        return positive_part((self.cell_length - self.nose_to_tail) / self.cell_length) * self.cell_length * has_had_gas

    @cached_property
    def gas_density(self) -> Any:
        amounts = {name: abs(flow) + RUN_OUT * self._last_gas for name, flow in self.gas_flows.items()}
        molar_mass = sum(amount * self.gas.molar_mass[name] for name, amount in amounts.items()) / sum(amounts.values())
        return molar_mass * self.pressure / (R * self.temperature)

    @cached_property
    def weber(self) -> dict[str, Any]:
        """Each phase's, on its own superficial velocity and density."""
        liquid = self.liquid.need("density") * self.liquid_velocity**2
        momentum = {"liquid": liquid, "gas": self.gas_density * self.gas_velocity**2}
        return {
            phase: flux * self.unit.diameter / self.liquid.need("surface_tension") for phase, flux in momentum.items()
        }

    @cached_property
    def friction(self) -> Any:
        return self._blend(self.cell.friction, self.laminar_friction)

    @cached_property
    def _surface_left(self) -> Any:
        """The bubbles' surface per channel volume, over the cell's."""
        return self.cell.fill ** (2 / 3) * self.cell.bubble_velocity / self.bubble_velocity

    @cached_property
    def interfacial_area(self) -> Any:
        """Per channel volume."""
        return self._surface_left * self.cell.interfacial_area

    @cached_property
    def kla(self) -> Lazy:
        """Gas to liquid with no reaction, per channel volume."""
        return Lazy({s: lambda s=s: self._surface_left * self.cell.kla[s] for s in self.liquid.species})  # type: ignore[misc]

    @cached_property
    def ksa(self) -> Lazy:
        return Lazy({s: lambda s=s: self._wall_transfer(s) for s in self.liquid.species})  # type: ignore[misc]

    def _wall_transfer(self, solute: str) -> Any:
        """A correlation of Taylor flow gives way to Graetz's. Whatever else the user chose is kept, if it can be."""
        closure, groups, known = self.unit.closure("wall_transfer"), self._solute_groups(solute), self.liquid
        in_cell = self.cell.ksa[solute]
        if closure.is_constant:
            return in_cell
        if closure.takes_only(groups):
            return closure(groups)
        if not known.has("diffusivity", solute):
            return in_cell
        return self._blend(in_cell, taylor_transfer.graetz(groups["Gz"], groups["d"], groups["D_m"]))

    @cached_property
    def saturation(self) -> dict[str, Any]:
        return {name: self.liquid.solubility[name] * self.partial_pressure[name] for name in self.unit.volatile}

    @cached_property
    def physical_absorption(self) -> dict[str, Any]:
        return {s: self.kla[s] * (full - self.concentration[s]) for s, full in self.saturation.items()}

    @cached_property
    def enhancement(self) -> dict[str, Any]:
        return {s: self.unit.enhancement[self.z, s] if s in self.unit.enhanced else 1.0 for s in self.unit.volatile}

    def reagents(self, solute: str) -> dict[str, Any]:
        """The moles of each other reactant that one mole of an enhanced solute takes."""
        counts = self.unit.reactions[self.unit.enhanced[solute]].stoichiometry
        return {name: n / counts[solute] for name, n in counts.items() if name != solute and value(n) < 0}

    def _present(self, name: str) -> Any:
        """A reagent's concentration, kept positive."""
        fed = abs(self.inlet.conc_mol_comp[name]) + RUN_OUT * self.unit.solute_scale()
        return soft_abs(self.concentration[name], RUN_OUT * fed)

    def _saturated(self, solute: str) -> Any:
        fed = abs(self.unit.points[0].saturation[solute]) + RUN_OUT**2 * self.liquid.solubility[solute] * self.pressure
        return soft_abs(self.saturation[solute], TRACE * fed)

    def rate_constant(self, solute: str) -> Any:
        """Of an enhanced solute's reaction, taken as first order in it."""
        reaction, saturated = self.unit.reactions[self.unit.enhanced[solute]], self._saturated(solute)
        present = {**self.concentration, **{name: self._present(name) for name in self.reagents(solute)}}
        rate = self.intrinsic_rate(reaction, {**present, solute: saturated})
        return -reaction.stoichiometry[solute] * rate / saturated

    def hatta_squared(self, solute: str) -> Any:
        """With k_L averaged over the bubble."""
        coefficient = self.cell.kla[solute] / self.cell.interfacial_area
        return self.rate_constant(solute) * self.liquid.need("diffusivity", solute) / coefficient**2

    def theoretical_enhancement(self, solute: str) -> Any:
        if not (reagents := self.reagents(solute)):
            return taylor_transfer.pseudo_first_order_enhancement(self.hatta_squared(solute))
        arriving = self.liquid.need("diffusivity", solute) * self._saturated(solute)
        demand = sum(
            n * arriving / (self.liquid.need("diffusivity", s) * self._present(s)) for s, n in reagents.items()
        )
        return taylor_transfer.decoursey_enhancement(self.hatta_squared(solute), 1 / demand)

    def _has_reagents(self, solute: str) -> Any:
        """1, until a reagent runs out. Below zero it is negative, which brings an undershoot back."""
        sign = 1.0
        for name in self.reagents(solute):
            sign = sign * self.concentration[name] / self._present(name)
        return sign

    @cached_property
    def absorption(self) -> dict[str, Any]:  # type: ignore[override]
        """From the gas, per channel volume."""
        rates = dict(self.physical_absorption)
        for name in self.unit.enhanced:
            rates[name] = rates[name] * (1 + self._has_reagents(name) * (self.enhancement[name] - 1))
        return rates

    def _rate(self, name: str) -> Any:
        rate = super()._rate(name)
        for solute in [solute for solute, reaction in self.unit.enhanced.items() if reaction == name]:
            factor = self.enhancement[solute]
            rate = rate / soft_abs(1, TRACE * self.unit.points[0].rate_constant(solute) / self.cell.kla[solute])
            # By surface renewal, only 1/E² of what dissolves gets through to the bulk.
            reacted = self._has_reagents(solute) * (factor - 1 / factor) * self.physical_absorption[solute]
            reacted = self.absorption[solute] if self.unit.config.empty_bulk else reacted
            rate = rate - reacted / self.unit.reactions[name].stoichiometry[solute]
        return rate
