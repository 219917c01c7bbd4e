"""A fluid that a case names: its curves, and the words of the warnings on them."""

from mureactor import fluids

# Data often start at a round temperature just above the melting point. This many kelvins beyond them pass.
GRACE = 2.0
# An estimated melting point may be this many kelvins too low.
_MELTING_DOUBT = 50.0


class NamedFluid:
    """The fluid that the table `table` names. Temperatures are in kelvins, without units."""

    def __init__(self, table: str, phase: str, name: str) -> None:
        self.table, self.phase, self.name = table, phase, name
        self.substance = fluids.identify(name, phase)

    def curve(self, quantity: str) -> fluids.PropertyCurve:
        return fluids.curve(self.name, self.phase, quantity)

    def subject(self, quantity: str) -> str:
        return f"The {quantity.replace('_', ' ')} of {self.substance}"

    def range_text(self) -> str:
        """A template for the temperature, as `value`, at which the library's properties are refused."""
        low, high = fluids.temperature_range(self.name, self.phase)
        melting = fluids.melting_point(self.substance.cas) if self.phase == "liquid" else None
        melts = f" It melts at {melting.kelvin:.5g} K." if melting and melting.is_measured else ""
        known = f"The properties of {self.substance} as a {self.phase} are known from {low:.5g} to {high:.5g} K"
        return f"{known}, not at {{value:.5g}} K.{melts}"

    def doubt(self, quantity: str) -> tuple[str, str] | None:
        """The code and the text of the warning on a property that is doubtful at any temperature."""
        curve, remedy = self.curve(quantity), f"Give a measured {self.table}.{quantity}."
        if curve.measured is None:
            how = "many times too low" if (self.phase, quantity) == ("liquid", "viscosity") else "far out"
            problem = f"is an estimate, by the method {curve.method}, for want of measured data. It can be {how}."
            return "fluid_estimate", f"{self.subject(quantity)} {problem} {remedy}"
        if curve.contradicted_by:
            problem = f"is from {curve.method}, and the data of {curve.contradicted_by} disagree with it."
            return "fluid_data_disagree", f"{self.subject(quantity)} {problem} {remedy}"
        if curve.is_unconfirmed:
            problem = f"is from {curve.method}, which has errors among its entries, and no other data confirm it."
            return "fluid_unconfirmed", f"{self.subject(quantity)} {problem} {remedy}"
        return None

    def data_range(self, quantity: str) -> tuple[float, float, str] | None:
        """Where a property follows data, and the template of the warning for a temperature outside."""
        curve = self.curve(quantity)
        if curve.measured is None:
            return None
        low, high = curve.measured
        message = (
            f"{self.subject(quantity)} is extrapolated to {{value:.4g}} K: its data, from {curve.method}, hold from "
            f"{low:.4g} to {high:.4g} K. Give a measured {self.table}.{quantity}."
        )
        return low - GRACE, high + GRACE, message

    def freezing(self) -> tuple[float, str] | None:
        """The temperature below which to warn, and the warning's template. None if no melting point is known."""
        if (melting := fluids.melting_point(self.substance.cas)) is None:
            return None
        if melting.is_measured:
            problem = f"pure {self.substance} melts at {melting.kelvin:.5g} K"
            return melting.kelvin, f"The {self.table} would freeze: it is at {{value:.5g}} K, and {problem}."
        problem = f"the melting point of {self.substance} is only estimated, by JOBACK, at {melting.kelvin:.4g} K"
        return melting.kelvin + _MELTING_DOUBT, f"The {self.table} may freeze: it is at {{value:.5g}} K, and {problem}."
