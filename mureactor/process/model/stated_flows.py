"""The flows and the outlet's pressure of a reactor that stands alone, in whichever way its case states them."""

from typing import Any

from pyomo.environ import Constraint, Var, units

from mureactor.engine.builder import Builder
from mureactor.process import channels
from mureactor.process.model import geometry
from mureactor.process.model.channels import diameter as channel_diameter
from mureactor.process.model.parallel import Parallel
from mureactor.properties.gas import R
from mureactor.solver.annotations import hint
from mureactor.unit_models.base import MOLAR_FLOW


class StatedFlows:
    """Make it before the channels, and `close` it with them. A pressure at the inlet, or a velocity, is their mean."""

    def __init__(self, b: Builder, kind: str) -> None:
        self._b, self._kind, fs = b, kind, b.fs
        self._count = b["channels"] if b.has("channels") else 1
        self.given_pressure = b["outlet_pressure" if b.has("outlet_pressure") else "inlet.pressure"]
        self.outlet_pressure = self.given_pressure
        if not b.has("outlet_pressure"):
            fs.outlet_pressure = self.outlet_pressure = Var(initialize=1e5, units=units.Pa)
        if b.has("inlet.velocity") or b.has("residence_time"):
            fs.liquid_flow = Var(initialize=1e-11, bounds=(0, None), units=units.m**3 / units.s)
        if b.has("inlet.velocity"):
            fs.gas_flow = Var(initialize=1e-9, bounds=(0, None), units=MOLAR_FLOW)

    def flow(self, phase: str) -> Any:
        """To all channels."""
        b = self._b
        if (solved := b.fs.component(f"{phase}_flow")) is not None:
            return solved
        return b[f"{phase}.flow"] if b.has(f"{phase}.flow") else self._at_velocity(phase, b[f"{phase}.velocity"])

    def _at_velocity(self, phase: str, velocity: Any) -> Any:
        volume = self._count * geometry.cross_section(self._b, self._kind)[0] * velocity
        return volume * self.given_pressure / (R * self._b["temperature"]) if phase == "gas" else volume

    def close(self, parallel: Parallel) -> None:
        b, fs = self._b, self._b.fs
        if b.has("inlet.pressure"):
            fs.inlet_pressure = Constraint(expr=parallel.inlet_pressure() == b["inlet.pressure"])
        if b.has("residence_time"):
            held = parallel.total("liquid_volume", liquid_volume)
            fs.residence_time = Constraint(expr=fs.liquid_flow == self._count * held / b["residence_time"])
            share = 0.5 if "gas" in parallel.phases else 1
            hint(fs.liquid_flow, guess=share * self._count * geometry.void_volume(b, self._kind) / b["residence_time"])
        if not b.has("inlet.velocity"):
            return
        for name in ("velocity", "slug_length"):
            mean = parallel.total(f"inlet_{name}", lambda unit, name=name: unit.component(f"inlet_{name}"))  # type: ignore[misc]
            fs.add_component(f"inlet_{name}", Constraint(expr=mean == b[f"inlet.{name}"]))
        (bubble, slug), diameter = (b[path] for path in channels.LENGTHS), channel_diameter(b)
        per_length = b["inlet.velocity"] / (bubble + slug + diameter)
        hint(fs.gas_flow, guess=self._at_velocity("gas", per_length * (bubble + 2 / 3 * diameter)))
        hint(fs.liquid_flow, guess=self._at_velocity("liquid", per_length * (slug + diameter / 3)))


def liquid_volume(unit: Any) -> Any:
    """What one bed or channel holds."""
    return unit.area * unit.length * (unit.voidage if unit.NOUN == "bed" else 1) * unit.mean(lambda at: at.holdup)
