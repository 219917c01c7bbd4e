"""A table such as [liquid] may name a fluid in place of giving its properties."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from mureactor import fluids
from mureactor.cases.named_fluid import NamedFluid
from mureactor.cases.schema import Input, text
from mureactor.cases.unchecked import UncheckedCase
from mureactor.errors import InputError
from mureactor.inputs.text import quoted

PROPERTIES = {
    "density": ("kg/m^3", "Density"),
    "viscosity": ("Pa*s", "Dynamic viscosity"),
    "surface_tension": ("N/m", "Surface tension"),
    "heat_capacity": ("J/(kg*K)", "Specific heat capacity"),
    "conductivity": ("W/(m*K)", "Thermal conductivity"),
    "vapour_pressure": ("Pa", "Vapour pressure"),
    "molar_mass": ("kg/mol", "Molar mass"),
}
# A liquid that is fed at its melting point, in whatever unit, is not below it.
_ROUNDING = 1e-7


@dataclass(frozen=True)
class _LibraryProperty:
    """A named fluid's property, as a `Rule` of the input at the path `temperature`."""

    fluid: str
    phase: str
    quantity: str
    temperature: str

    @property
    def text(self) -> str:
        return f"the {self.quantity} of {self.fluid}"

    @property
    def names(self) -> frozenset[str]:
        return frozenset([self.temperature])

    def evaluate(self, values: Mapping[str, Any], functions: Mapping[str, Callable[..., Any]] | None = None) -> Any:
        return fluids.curve(self.fluid, self.phase, self.quantity)(values[self.temperature])


class Fluid:
    """The properties of one table. `changes` maps a property to changes in its `Input`, such as a default."""

    def __init__(self, table: str, phase: str, names: Sequence[str], **changes: dict[str, Any]) -> None:
        self.table, self.phase, self._path = table, phase, f"{table}.fluid"
        example = "nitrogen" if phase == "gas" else "water"
        self.inputs = [text(self._path, f'A fluid, such as "{example}", to supply the properties that are left out')]
        for name in names:
            unit, meaning = PROPERTIES[name]
            display = "uPa*s" if (phase, name) == ("gas", "viscosity") else None
            spec = Input(f"{table}.{name}", unit, f"{meaning} of the {table}", None, display=display)
            self.inputs.append(replace(spec, supplier=self._supplier, **changes.get(name, {})))

    def _supplier(self, path: str, values: Mapping[str, Any], _: Collection[str]) -> _LibraryProperty | None:
        table, _dot, name = path.rpartition(".")
        own = table.removesuffix("coolant") + "cooling.inlet_temperature" if self.table == "coolant" else "temperature"
        return _LibraryProperty(fluid, self.phase, name, own) if (fluid := values.get(f"{table}.fluid")) else None

    def prepare(self, case: UncheckedCase, *needed: str, temperature: str = "temperature") -> None:
        """Make sure that the `needed` properties can be had. A named fluid's value comes before a default."""
        if self._path not in case:
            for name in needed:
                case.require(f"{self.table}.{name}", why=f"give it, or name a {self._path}")
            return
        paths = {name: f"{self.table}.{name}" for name in needed}
        supplied = [name for name, path in paths.items() if not case.is_given(path)]
        with case.at(self._path):
            try:
                named = NamedFluid(self.table, self.phase, case[self._path])
            except InputError:
                if supplied:
                    raise
                self._take_as_label(case)
                return
            for name in supplied:
                named.curve(name)
                case.drop(paths[name])
        self._tell_substance(case, named.substance, bool(supplied))
        if temperature in case:
            self._check_temperature(case, named, case[temperature], bool(supplied))
        kept = [path for path in paths.values() if case.is_given(path) and not case.is_set(path)]
        if kept and case.is_set(self._path):
            message = (
                f"The case's own {', '.join(kept)} stand before the named fluid's. Set a key to nothing to drop it."
            )
            case.warn("fluid_overridden", message)

    def _take_as_label(self, case: UncheckedCase) -> None:
        unchecked = ", and boiling and freezing go unchecked" if self.phase == "liquid" else ""
        case.warn(
            "fluid_label",
            f"{self._path} {quoted(case[self._path])} does not name one pure substance that the library knows, so it "
            f"is only a label. It supplies nothing: the properties are the case's own{unchecked}.",
        )

    def _tell_substance(self, case: UncheckedCase, substance: fluids.Substance, supplies: bool) -> None:
        case.read_as(self._path, str(substance))
        if substance.is_unconfirmed:
            case.warn(
                "fluid_synonym",
                f"{self._path} {quoted(case[self._path])} is taken as pure {substance}, on the word of a list of "
                "synonyms that also holds mixtures and trade names. If that is what you mean, give its CAS number. "
                "If not, give the properties themselves.",
            )
        if supplies and self.phase == "liquid" and substance.is_sold_in_water:
            message = f"{self._path} is {substance} with no water. For a solution, give the properties themselves."
            case.warn("fluid_pure", message)

    def _check_temperature(self, case: UncheckedCase, named: NamedFluid, kelvin: float, supplies: bool) -> None:
        """A case that gives every property itself is never refused, since the name then serves only the warnings."""
        if supplies:
            low, high = fluids.temperature_range(named.name, self.phase)
            if not low <= kelvin <= high:
                raise case.error(self._path, named.range_text().format(value=kelvin))
        if self.phase == "liquid":
            if (freezing := named.freezing()) is None:
                message = f"The library has no melting point for {named.substance}, so freezing is not checked."
                case.warn("freezing_unknown", message)
            elif kelvin * (1 + _ROUNDING) < freezing[0]:
                case.warn("freezing", freezing[1].format(value=kelvin))

    def settle(self, case: UncheckedCase, *names: str) -> None:
        """Put numbers in place of the properties that are left out, for a method that is solved outside Pyomo."""
        for name in (name for name in names if f"{self.table}.{name}" not in case):
            named, kelvin = NamedFluid(self.table, self.phase, case[self._path]), case["temperature"]
            case.values[f"{self.table}.{name}"] = float(named.curve(name)(kelvin))
            if doubt := named.doubt(name):
                case.warn(*doubt)
            if (data := named.data_range(name)) and not data[0] <= kelvin <= data[1]:
                case.warn("fluid_extrapolated", data[2].format(value=kelvin))
