"""Rigs as a chemist would write them, and the closed forms of their parts."""

import math

from mureactor import load, simulate

FLOW = 1e-6 / 60
GAS_CONSTANT = 8.314462618
_EMPTY = dict.fromkeys(["feeds", "units", "species", "reactions", "parameters", "results", "gas"])


def coil(source, volume="1 mL", **more):
    return {"type": "channel", "from": source, "diameter": "0.5 mm", "volume": volume, **more}


def splitter(source, **shares):
    return {"type": "splitter", "from": source, "shares": shares}


def liquid(flow="1 mL/min", **concentrations):
    return {"flow": flow, "liquid": concentrations}


def reaction(equation, rate, heat=None, on="liquid"):
    return {"equation": equation, "on": on, "rate": rate, **({"heat_of_reaction": heat} if heat else {})}


def rig(units, feeds=None, reactions=None, **more):
    """By default 1 mL/min of A at 1 mol/L, which becomes B at 1/min, in a liquid of 750 kg/m³ at 60 °C and 10 bar."""
    own = {
        "feeds": feeds or {"a": liquid(A="1 mol/L")},
        "units": units,
        "reactions": reactions or {"only": reaction("A -> B", "k * A")},
        "parameters": {"k": "1 1/min"},
    }
    return load("telescoped", {**_EMPTY, **own, **more})


def solved(*arguments, **more):
    return simulate(rig(*arguments, **more))


def poiseuille(volume, flow, viscosity=0.35e-3, diameter=0.5e-3):
    return 128 * viscosity * volume / (math.pi / 4 * diameter**2) * flow / (math.pi * diameter**4)
