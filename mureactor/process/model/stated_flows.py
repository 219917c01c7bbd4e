"""The flows and the outlet's pressure of a reactor that stands alone, in whichever way its case states them."""

from collections.abc import Sequence
from typing import Any

from pyomo.environ import Constraint, Var, units

from mureactor.engine.builder import Builder
from mureactor.process.droplets import DROPLET_LENGTHS
from mureactor.process.model import geometry
from mureactor.process.model.channels import diameter as channel_diameter
from mureactor.process.model.parallel import Parallel
from mureactor.properties.gas import R
from mureactor.solver.annotations import hint
from mureactor.unit_models.base import MOLAR_FLOW

# A batch is solved as a stream of batches. Nothing that is reported depends on these.
_BATCHES = {"liquid": 1e-6 * units.m**3 / units.s, "gas": 1e-3 * MOLAR_FLOW}


class StatedFlows:
    """Make it before the channels, and `close` it with them. A pressure at the inlet, or a velocity, is their mean."""

    def __init__(self, b: Builder, kind: str, phases: Sequence[str] = ("liquid", "gas")) -> None:
        self._b, self._kind, self._phases, fs = b, kind, phases, b.fs
        self._count = b["channels"] if b.has("channels") else 1
        self.given_pressure = b["outlet_pressure" if b.has("outlet_pressure") else "inlet.pressure"]
        self.outlet_pressure = self.given_pressure
        if not b.has("outlet_pressure"):
            fs.outlet_pressure = self.outlet_pressure = Var(initialize=1e5, units=units.Pa)
        for phase in phases if b.has("inlet.velocity") else phases[:1] if b.has("residence_time") else ():
            start, unit = (1e-9, MOLAR_FLOW) if phase == "gas" else (1e-11, units.m**3 / units.s)
            fs.add_component(f"{phase}_flow", Var(initialize=start, bounds=(0, None), units=unit))

    def flow(self, phase: str) -> Any:
        """To all channels."""
        b = self._b
        if self._kind == "batch":
            return _BATCHES[phase]
        if (solved := b.fs.component(f"{phase}_flow")) is not None:
            return solved
        return b[f"{phase}.flow"] if b.has(f"{phase}.flow") else self._at_velocity(phase, b[f"{phase}.velocity"])

    def _at_velocity(self, phase: str, velocity: Any) -> Any:
        return self._of_volume(phase, self._count * geometry.cross_section(self._b, self._kind)[0] * velocity)

    def _of_volume(self, phase: str, volume: Any) -> Any:
        return volume * self.given_pressure / (R * self._b["temperature"]) if phase == "gas" else volume

    def close(self, parallel: Parallel) -> None:
        b, fs = self._b, self._b.fs
        if b.has("inlet.pressure"):
            fs.inlet_pressure = Constraint(expr=parallel.inlet_pressure() == b["inlet.pressure"])
        if b.has("residence_time"):
            self._hold_time(parallel)
        if not b.has("inlet.velocity"):
            return
        for name in ("velocity", "slug_length"):
            mean = parallel.total(f"inlet_{name}", lambda unit, name=name: unit.component(f"inlet_{name}"))  # type: ignore[misc]
            fs.add_component(f"inlet_{name}", Constraint(expr=mean == b[f"inlet.{name}"]))
        bubble, slug = b[next(filter(b.has, DROPLET_LENGTHS))], b["inlet.slug_length"]
        caps = channel_diameter(b) * (1 if "gas" in self._phases else 0)
        per_length = b["inlet.velocity"] / (bubble + slug + caps)
        for phase, length in zip(self._phases, (slug + caps / 3, bubble + 2 / 3 * caps), strict=True):
            hint(self.flow(phase), guess=self._at_velocity(phase, per_length * length))

    def _hold_time(self, parallel: Parallel) -> None:
        b, time, flow = self._b, self._b["residence_time"], self.flow(parallel.carrier)
        amount = self._count * parallel.total("held", held)
        filling = self._of_volume(parallel.carrier, self._count * geometry.void_volume(b, self._kind) / time)
        if "dispersed" in self._phases:
            # The liquid's share shrinks with its flow, so in the other form no flow at all would be a solution.
            b.fs.residence_time = Constraint(expr=flow / amount == 1 / time)
            hint(flow, guess=filling - self.flow("dispersed"))
            return
        b.fs.residence_time = Constraint(expr=flow == amount / time)
        hint(flow, guess=filling * (0.5 if len(parallel.phases) > 1 and self._kind != "tank" else 1))


def held(unit: Any) -> Any:
    """The carrier's flow times its mean time in one reactor: for a liquid, the volume of it."""
    void = unit.area * unit.length * (unit.voidage if unit.NOUN == "bed" else 1)
    return unit.state(f"{unit.carrier}_inlet").total_flow() * unit.time_in(void)
