"""A capillary separator, tied to the inputs."""

from typing import Any

from mureactor.engine.builder import Builder
from mureactor.process import separators
from mureactor.unit_models import CapillarySeparator


def add_separator(b: Builder, reactions: Any = None) -> Any:
    """Add `fs.separator`, on `fs.gas` and `fs.liquid`. Its inlets and one pressure are left to be joined."""
    b.fs.separator = unit = CapillarySeparator(
        gas_properties=b.fs.gas, liquid_properties=b.fs.liquid, reaction_package=reactions
    )
    for spec in separators.INPUTS:
        variable = unit.component(spec.path.removeprefix("separator."))
        # The plenum's size may be left out where nothing reacts in it.
        b.bind(variable, spec.path) if b.has(spec.path) else variable.fix()
    b.bind(unit.contact_angle, separators.CONTACT_ANGLE.path)
    for name in ("breakthrough_pressure", "load"):
        b.report(name if b.keys.prefix else f"separator.{name}", unit.component(name))
    return unit
