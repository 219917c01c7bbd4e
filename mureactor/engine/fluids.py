"""The properties of a table such as [liquid] as Pyomo expressions, from the case or from the fluid that it names."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from mureactor import fluids
from mureactor.cases.fluids import PROPERTIES, Fluid
from mureactor.engine.builder import Builder
from mureactor.engine.fluid_checks import FluidChecks
from mureactor.errors import InputError
from mureactor.inputs.quantities import pyomo_units
from mureactor.solver.annotations import check, cite


class FluidModel:
    """One table's fluid at one `temperature`, which may be None if the case gives every property."""

    def __init__(self, b: Builder, fluid: Fluid, temperature: Any) -> None:
        self._b, self._fluid, self._temperature = b, fluid, temperature
        self._named: FluidChecks | None = None
        if (name := b.option(f"{fluid.table}.fluid")) is not None:
            # A name that the library does not know is only a label, which `Fluid.prepare` has warned of.
            with suppress(InputError):
                self._named = FluidChecks(fluid.table, fluid.phase, name)

    def properties(self, *names: str) -> dict[str, Any]:
        """Each property as a Pyomo expression; None for one that the case has no way to get."""
        b, named, table = self._b, self._named, self._fluid.table
        found = {name: b.get(f"{table}.{name}") for name in names}
        if named is None:
            return found
        kelvin = _kelvin(self._temperature)
        for name in (name for name in names if found[name] is None):
            found[name] = b.derive(f"{table}.{name}", named.curve(name)(kelvin) * _unit(name))
            low, high = fluids.temperature_range(named.name, named.phase)
            check(b.fs, "fluid_range", kelvin, named.range_text(), low=low, high=high, role="refusal")
            named.watch_property(b.fs, name, [kelvin])
            cite(b.fs, fluids.SOURCE)
        if named.phase == "liquid":
            named.watch_freezing(b.fs, [kelvin])
        return found

    def local_viscosity(self) -> Callable[[Any], Any] | None:
        """The viscosity at a point's temperature, as a unit's option; None unless the library supplies it."""
        if (named := self._named) is None or self._b.has(f"{self._fluid.table}.viscosity"):
            return None
        return lambda at: named.curve("viscosity")(_kelvin(at.temperature)) * _unit("viscosity")

    def watch_temperatures(self, extremes: Sequence[Any], local: Sequence[str] = ()) -> None:
        """Warn of what the coldest and the hottest place do to a named fluid. Call it after `properties`.

        The `local` properties follow the temperature. The others are held at their values at the inlet.
        """
        if (named := self._named) is None:
            return
        kelvins = [_kelvin(temperature) for temperature in extremes]
        for name in (name for name in PROPERTIES if self._b.is_derived(f"{self._fluid.table}.{name}")):
            if name in local:
                named.watch_property(self._b.fs, name, kelvins)
            else:
                named.watch_drift(self._b.fs, name, _kelvin(self._temperature), kelvins)
        if named.phase == "liquid":
            named.watch_freezing(self._b.fs, kelvins)

    def watch_expansion(self, feeds: Sequence[Any]) -> None:
        """Warn where a named liquid is fed at temperatures at which its density is much different."""
        if self._named and self._b.is_derived(f"{self._fluid.table}.density"):
            self._named.watch_expansion(self._b.fs, [_kelvin(own) for own in feeds], _kelvin(self._temperature))

    def watch_wall(self, temperature: Any) -> None:
        """Warn of a wall that is below a named liquid's melting point."""
        if self._named:
            self._named.watch_wall(self._b.fs, _kelvin(temperature))

    def watch_boiling(self, pressure: Any, temperature: Any = None) -> None:
        """Warn if the liquid boils at `pressure`: at its own temperature, or at a hotter one."""
        if self._named:
            hottest = self._temperature if temperature is None else temperature
            self._named.watch_boiling(self._b.fs, _kelvin(hottest), pressure)


def _kelvin(temperature: Any) -> Any:
    return temperature / pyomo_units("K")


def _unit(name: str) -> Any:
    return pyomo_units(PROPERTIES[name][0])
