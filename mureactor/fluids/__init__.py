"""Properties of pure fluids by name, from the `thermo` and `chemicals` libraries, which load on first use.

A liquid's are those at saturation; a gas's are those at low pressure.
"""

from mureactor.fluids.curves import PropertyCurve, curve, temperature_range
from mureactor.fluids.library import SOURCE, MeltingPoint, melting_point
from mureactor.fluids.names import Substance, identify

__all__ = [
    "SOURCE",
    "MeltingPoint",
    "PropertyCurve",
    "Substance",
    "curve",
    "identify",
    "melting_point",
    "temperature_range",
]
