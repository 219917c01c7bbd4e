"""What a model warns of when it takes a fluid from the library: doubtful properties, boiling and freezing."""

from collections.abc import Sequence
from typing import Any

from pyomo.core.expr.numeric_expr import MaxExpression, MinExpression

from mureactor import fluids
from mureactor.cases.named_fluid import GRACE, NamedFluid
from mureactor.errors import InputError
from mureactor.solver.annotations import annotations, check

# How far a property that is held at the inlet's temperature may be from the local one, in per cent.
_DRIFT = {"density": 5.0}
_OTHER_DRIFT = 10.0
_EXPANSION = 2.0
# Within this factor of the pressure, a doubtful vapour pressure leaves it open whether the liquid boils.
_NEAR_BOILING = 3.0


class FluidChecks(NamedFluid):
    """The checks on a named fluid. Temperatures are in kelvins, without units."""

    def watch_property(self, block: Any, quantity: str, kelvins: Sequence[Any]) -> None:
        """Warn of a property that is doubtful, or is used beyond its data."""
        if doubt := self.doubt(quantity):
            _always(block, *doubt)
        if data := self.data_range(quantity):
            _watch(block, "fluid_extrapolated", kelvins, data[2], low=data[0], high=data[1])

    def watch_drift(self, block: Any, quantity: str, inlet: Any, kelvins: Sequence[Any]) -> None:
        """Warn where a property that is held at its value at `inlet` would be much different."""
        curve, limit = self.curve(quantity), _DRIFT.get(quantity, _OTHER_DRIFT)
        changes = [100 * (curve(kelvin) / curve(inlet) - 1) for kelvin in kelvins]
        message = (
            f"{self.subject(quantity)} is held at its value at the inlet, but at {{kelvin:.4g}} K it differs by "
            f"{{value:+.3g}} %. To see what that does, give {self.table}.{quantity} for the mean temperature."
        )
        check(block, "fluid_held", changes, message, low=-limit, high=limit, details={"kelvin": list(kelvins)})

    def watch_expansion(self, block: Any, feeds: Sequence[Any], kelvin: Any) -> None:
        changes = [100 * (self.curve("density")(feed) / self.curve("density")(kelvin) - 1) for feed in feeds]
        message = (
            f"The volume of {self.substance} changes by {{value:+.2g}} % from a feed at {{feed:.4g}} K to here. "
            "Volumes are taken as they are fed, so its residence time and concentrations are out by as much. "
            "Mixing and heating take one density and one heat capacity throughout."
        )
        check(
            block, "fluid_expansion", changes, message, low=-_EXPANSION, high=_EXPANSION, details={"feed": list(feeds)}
        )

    def watch_freezing(self, block: Any, kelvins: Sequence[Any]) -> None:
        if freezing := self.freezing():
            _watch(block, "freezing", kelvins, freezing[1], low=freezing[0])

    def watch_wall(self, block: Any, kelvin: Any) -> None:
        if (melting := fluids.melting_point(self.substance.cas)) and melting.is_measured:
            problem = f"pure {self.substance} melts at {melting.kelvin:.5g} K"
            message = f"The {self.table} may freeze onto the wall, which is at {{value:.5g}} K: {problem}."
            _watch(block, "freezing_at_wall", [kelvin], message, low=melting.kelvin)

    def watch_boiling(self, block: Any, kelvin: Any, pressure: Any) -> None:
        try:
            curve = self.curve("vapour_pressure")
        except InputError:
            message = f"The library has no vapour pressure for {self.substance}, so boiling is not checked."
            _always(block, "boiling_unknown", message)
            return
        ratio = curve(kelvin) / pressure
        message = f"The {self.table} would boil: its vapour pressure is {{value:.3g}} times the outlet pressure."
        check(block, "boiling", ratio, message, high=1)
        # All of these are positive where the question is open.
        margins = [ratio - 1 / _NEAR_BOILING, _NEAR_BOILING - ratio]
        if curve.measured is None:
            why = f"an estimate, by the method {curve.method}"
        elif curve.contradicted_by:
            why = f"from {curve.method}, with which {curve.contradicted_by} disagrees"
        elif curve.is_unconfirmed:
            why = f"from {curve.method}, which no other data confirm"
        else:
            why = f"extrapolated from the data of {curve.method}"
            margins.append(MaxExpression([curve.measured[0] - kelvin, kelvin - curve.measured[1]]) - GRACE)
        message = f"{self.subject('vapour_pressure')} is {why}. Check yourself whether the {self.table} boils."
        check(block, "boiling_unknown", MinExpression(margins), message, high=0)


def _watch(block: Any, code: str, values: Sequence[Any], message: str, **limits: Any) -> None:
    """Add a check, or add to the same one, so that one warning tells of the worst place."""
    for known in annotations(block).checks:
        if known.message == message:
            known.values.extend(values)
            return
    check(block, code, values, message, **limits)


def _always(block: Any, code: str, message: str) -> None:
    _watch(block, code, [1.0], message, high=0)
