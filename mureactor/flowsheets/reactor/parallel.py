"""The beds or channels of a reactor, and the feeds that are split over them."""

from collections.abc import Callable
from math import pi
from typing import Any

from pyomo.environ import Constraint, Var, units

from mureactor.engine.builder import Builder, Scope
from mureactor.flowsheets import _beds, _channels, _manifolds
from mureactor.flowsheets.reactor.packages import gas_fractions
from mureactor.properties.gas import R
from mureactor.solver.annotations import hint, mark_repeated
from mureactor.unit_models import PackedBed, TaylorChannel
from mureactor.unit_models.base import MOLAR, MOLAR_FLOW

# A mean that is only reported gets a scale so large that it has no say in Newton's steps. It is added up at the end.
_BYSTANDER = 1e6
# The gas that a bed with none is fed, so that its composition has a value, as a share of what it could make.
_SEED = 1e-12


class Parallel:
    """`units` has a bed or a channel for each of `scopes`. Where nothing can differ, one unit stands for all."""

    def __init__(self, b: Builder, packages: dict[str, Any]) -> None:
        self.b, self.is_bed, self.is_split = b, b.option("_unit") == "bed", b.option("_is_split")
        self.scopes: list[Scope] = list(b.channels) if self.is_split else [b]
        common = {**packages, "thermal": b.option("thermal"), "inlet_pressure": "equal", "elements": b.elements}
        self.seed = b.option("_chemistry").seed
        common |= {"typical_gas_flow": self.gas_size()} if self.seed else {}
        options = {number: common | self._closures(scope) for number, scope in enumerate(self.scopes)}
        block = (PackedBed if self.is_bed else TaylorChannel)(range(len(options)), initialize=options)
        b.fs.add_component(b.option("_unit"), block)
        if self.is_split:
            mark_repeated(block)
        self.units = list(block.values())
        self.phases = self.units[0].phases
        self._means: dict[str, Any] = {}
        self.outlet_pressure = b["outlet_pressure"] if b.has("outlet_pressure") else self._add_outlet_pressure()
        if b.has("inlet.velocity"):
            self._add_flows()
        for scope, unit in zip(self.scopes, self.units, strict=True):
            self._bind(scope, unit)
        for phase in self.phases:
            self._add_feed(phase)

    def mean(self, name: str, term: Callable[[Any], Any], size: Any) -> Any:
        """The mean over all channels of `term(unit)`, which is about `size`, for results. Each name is made once."""
        return (
            self.total(name, [term(unit) for unit in self.units], _BYSTANDER * size)
            if name not in self._means
            else self._means[name]
        )

    def total(self, name: str, terms: list[Any], scale: Any) -> Any:
        """The same for a mean that an equation needs."""
        self._means[name] = _manifolds.channel_mean(self.b, f"mean {name}", terms, scale) if self.is_split else terms[0]
        return self._means[name]

    def _closures(self, scope: Scope) -> dict[str, Any]:
        if not self.is_bed:
            return _channels.flow_options(scope)
        transfer = {name: scope.closure(f"bed.{name}") for name in ("dispersion", "kla", "ksa", "sherwood")}
        return _beds.flow_options(scope) | transfer

    def _bind(self, scope: Scope, unit: Any) -> None:
        scope.bind(unit.state("liquid_outlet").pressure, self.outlet_pressure)
        if not self.is_bed:
            _channels.bind_geometry(scope, unit)
            if unit.has_gas:
                _channels.bind_length(scope, unit)
            return
        _beds.bind_geometry(scope, unit)
        if unit.component("catalyst_loading") is not None:
            scope.bind(unit.catalyst_loading, "bed.catalyst_loading")
        if unit.component("perimeter") is not None:
            scope.bind(unit.perimeter, _beds.cross_section(scope)[1])

    def flow(self, phase: str) -> Any:
        """The feed of the mean channel."""
        b = self.b
        if phase == "gas" and self.seed:
            return _SEED * self.gas_size()
        if b.has("inlet.velocity"):
            return b.fs.component(f"{phase}_flow")
        if b.has(f"{phase}.flow"):
            return b[f"{phase}.flow"] / b["channels"]
        area = _beds.cross_section(b)[0] if self.is_bed else pi / 4 * b["channel.diameter"] ** 2
        return b[f"{phase}.velocity"] * area * (self._molar_density() if phase == "gas" else 1)

    def _molar_density(self) -> Any:
        return self.b[self.b.option("_pressure")] / (R * self.b["temperature"])

    def _add_outlet_pressure(self) -> Any:
        """All channels share it. The given pressure at the inlet is their mean."""
        fs, inlets = self.b.fs, [unit.axis.pressure[0] for unit in self.units]
        fs.outlet_pressure = Var(initialize=1e5, units=units.Pa)
        fs.inlet_pressure = Constraint(expr=self.total("inlet_pressure", inlets, None) == self.b["inlet.pressure"])
        return fs.outlet_pressure

    def _add_flows(self) -> None:
        """The mean channel's, such that the means of the velocity and of the slug's length are the given ones."""
        b, fs, diameter = self.b, self.b.fs, self.b["channel.diameter"]
        fs.gas_flow = Var(initialize=1e-9, bounds=(0, None), units=MOLAR_FLOW)
        fs.liquid_flow = Var(initialize=1e-11, bounds=(0, None), units=units.m**3 / units.s)
        for name in ("velocity", "slug_length"):
            mean = self.total(f"inlet_{name}", [unit.component(f"inlet_{name}") for unit in self.units], None)
            fs.add_component(f"inlet_{name}", Constraint(expr=mean == b[f"inlet.{name}"]))
        bubble, slug = (b[path] for path in _channels.LENGTHS)
        volume = pi / 4 * diameter**2 * b["inlet.velocity"] / (bubble + slug + diameter)
        hint(fs.gas_flow, guess=volume * (bubble + 2 / 3 * diameter) * self._molar_density())
        hint(fs.liquid_flow, guess=volume * (slug + diameter / 3))

    def gas_size(self) -> Any:
        """A typical flow of gas in one channel."""
        if not self.seed:
            return self.flow("gas")
        return self.flow("liquid") * self.b.fs.typical_concentration[self.seed]

    def _add_feed(self, phase: str) -> None:
        b, flow = self.b, self.flow(phase)
        if b.option("_has_distributor") and not (phase == "gas" and self.seed):
            ports = [unit.component(f"{phase}_inlet") for unit in self.units]
            distributor = _manifolds.add_distributor(b, phase, b.fs.component(phase), ports)
            self._bind_feed(b, phase, distributor.state("inlet"), flow * b["channels"])
            return
        factors: list[Any] = [1]
        if self.is_split:
            shares = [scope[f"{phase}.share"] for scope in self.scopes]
            mean = self.total(f"{phase}_share", shares, None)
            factors = [1 + b["unevenness"] * (share / mean - 1) for share in shares]
        for scope, unit, factor in zip(self.scopes, self.units, factors, strict=True):
            self._bind_feed(scope, phase, unit.state(f"{phase}_inlet"), factor * flow)

    def _bind_feed(self, scope: Scope, phase: str, feed: Any, flow: Any) -> None:
        scope.bind(feed.temperature, "temperature")
        if phase == "gas":
            fractions = gas_fractions(self.b)
            for name, variable in feed.flow_mol_comp.items():
                scope.bind(variable, flow * fractions[name] if name in fractions else 0 * MOLAR_FLOW)
            return
        scope.bind(feed.flow_vol, flow)
        for name, variable in feed.conc_mol_comp.items():
            scope.bind(variable, f"liquid.feed.{name}" if scope.has(f"liquid.feed.{name}") else 0 * MOLAR)
