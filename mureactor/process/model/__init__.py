"""The Pyomo side of the unit types. Nothing that only reads or checks a case imports it."""
