"""A coil in which A becomes B and then C, at first order: everything about it has a closed form."""

import math

from mureactor import load

FLOW = 1e-6 / 60
_SERIES = {
    **dict.fromkeys(["bed", "gas", "species", "optimise", "fit"]),
    "channel": {"diameter": "0.5 mm", "volume": "1 mL"},
    "liquid.flow": "1 mL/min",
    "liquid.feed": {"A": "1 mol/L"},
    "reactions": {
        "first": {"equation": "A -> B", "on": "liquid", "rate": "k1 * warm * A"},
        "second": {"equation": "B -> C", "on": "liquid", "rate": "k2 * B"},
    },
    "parameters": {
        "k1": "2 1/min",
        "k2": "1 1/min",
        "warm": "exp(-E / R * (1/T - 1/T0))",
        "E": "50 kJ/mol",
        "T0": "60 degC",
    },
}


def series(settings=None):
    return load("hydrogenation-bed", _SERIES).with_settings(settings or {})


def yield_of_b(minutes):
    """Its peak is 1/2, after ln 2 minutes."""
    return 2 * (math.exp(-minutes) - math.exp(-2 * minutes))
