"""Seeded random rigs of up to six units, solved from cold.

    python benchmarks/random_rigs.py 200 [FIRST_SEED]

A rig must solve and close its balances, or be refused for a cause that is named. One with liquid alone and no heat is
also compared with a SciPy integration of each unit, torn at its recycles, which shares no code.
"""

import math
import random
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w
from scipy.integrate import solve_ivp
from scipy.optimize import root

import mureactor

R, T0, ENERGY, KSA, VOIDAGE = 8.314462618, 323.15, 45e3, 3.0, 0.4
BALANCE, TOLERANCE = 1e-6, 1e-3
SOLUTES = ("S", "N", "A", "D", "B", "C")
# What the reactions conserve.
SUMS = (
    {"S": 1, "A": 1, "D": 1, "B": 1, "C": 1},
    {"N": 1, "A": 1, "D": 2, "B": 1, "C": 1},
    {"H2": 1, "B": 2},
    {"N2": 1},
)
# The words of a failure that names no physical cause.
VAGUE = ("No solution was found", "No trustworthy solution")


class Rig:
    """`case` is as its file has it, with numbers in SI in `numbers`."""

    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.has_gas, self.has_heat = self.random.random() < 0.55, self.random.random() < 0.35
        self.k = {
            "k0": self.log(1e-6, 1e-3),
            "k1": self.log(1e-7, 1e-4),
            "k2": self.log(1e-4, 1e-2),
            "k3": self.log(1e-3, 0.1),
        }
        self.feeds: dict[str, dict[str, Any]] = {}
        self.units: dict[str, dict[str, Any]] = {}
        self.open: dict[str, set[str]] = {}
        self.feed("a", {"S": self.log(50, 1000)})
        self.feed("b", {"N": self.log(100, 1500)})
        count = self.random.randint(1, 6)
        for number in range(count):
            self.add_unit(f"u{number}", is_first=not number)

    def log(self, low: float, high: float) -> float:
        return math.exp(self.random.uniform(math.log(low), math.log(high)))

    def feed(self, name: str, liquid: dict[str, float] | None) -> str:
        if liquid is None:
            self.feeds[name] = {"flow": self.log(1.5e-6, 3e-5), "gas": {"H2": 0.9, "N2": 0.1}}
        else:
            self.feeds[name] = {"flow": self.log(1e-9, 2e-8), "liquid": liquid}
        self.open[name] = {"gas" if liquid is None else "liquid"}
        return name

    def add_unit(self, name: str, is_first: bool) -> None:
        pick, liquids = self.random, [stream for stream, phases in self.open.items() if "liquid" in phases]
        sources = (
            liquids
            if is_first or pick.random() < 0.25
            else [liquids[-1] if pick.random() < 0.7 else pick.choice(liquids)]
        )
        kinds = ["channel", "bed"] if is_first else ["channel", "bed", "splitter", "splitter"]
        kind = pick.choice([*kinds, *(["separator"] * 2 if any("gas" in self.open[s] for s in sources) else [])])
        if kind in ("channel", "bed"):
            if self.has_gas and pick.random() < 0.5:
                gases = [stream for stream, phases in self.open.items() if phases == {"gas"}]
                sources = [*sources, gases[0] if gases else self.feed(f"gas{len(self.feeds)}", None)]
            if not is_first and pick.random() < 0.2:
                sources = [*sources, self.feed(f"side{len(self.feeds)}", {"N": self.log(100, 1500)})]
        phases = set().union(*(self.open.pop(stream) for stream in sources))
        self.units[name] = {"type": kind, "from": sources, **getattr(self, kind)(name, phases)}

    def _heat(self) -> dict[str, Any]:
        thermal = self.random.choice(["isothermal", "adiabatic", "wall"]) if self.has_heat else "isothermal"
        own: dict[str, Any] = {"thermal": thermal}
        own |= {"cooling": {"heat_transfer_coefficient": self.log(100, 3000)}} if thermal == "wall" else {}
        return own | ({"temperature": self.random.uniform(295, 370)} if self.random.random() < 0.5 else {})

    def channel(self, name: str, phases: set[str]) -> dict[str, Any]:
        self.open[name], diameter = phases, self.log(4e-4, 1.6e-3)
        # Bubbles are given a length wherever a loop may bring gas.
        bubbles = {"inlet": {"bubble_length": diameter * self.log(3, 10)}} if self.has_gas else {}
        return {"diameter": diameter, "length": self.log(0.2, 10), **bubbles, **self._heat()}

    def bed(self, name: str, phases: set[str]) -> dict[str, Any]:
        self.open[name] = phases
        sizes = {
            "diameter": self.log(2e-3, 6e-3),
            "length": self.log(0.02, 0.3),
            "particle_diameter": self.log(6e-5, 4e-4),
        }
        own = {**sizes, "voidage": VOIDAGE, "ksa": KSA, **self._heat()}
        own |= {"kla": self.log(0.05, 2), "liquid_holdup": 0.6} if self.has_gas else {}
        own |= {"dispersion": self.log(1e-7, 1e-4)} if self.has_gas and self.random.random() < 0.3 else {}
        if self.has_gas and self.random.random() < 0.15:
            own |= {"channels": 3, "channel[1].liquid.share": 0.7, "channel[2].length": 0.8 * own["length"]}
        return own

    def separator(self, name: str, phases: set[str]) -> dict[str, Any]:
        self.open |= {f"{name}.gas": {"gas"}, f"{name}.liquid": {"liquid"}}
        pores = {"pores": 100000, "pore_diameter": 1e-5, "pore_length": 1e-4, "pressure_difference": 3e3}
        return pores if self.random.random() < 0.5 else {}

    def splitter(self, name: str, phases: set[str]) -> dict[str, Any]:
        self.open[name] = phases
        if self.random.random() < 0.3:
            self.open[f"{name}.side"] = set(phases)
            return {"shares": {"side": self.random.uniform(0.1, 0.9)}}
        earlier = self.random.choice([own for own in self.units.values() if own["type"] in ("channel", "bed")])
        earlier["from"] = [*earlier["from"], f"{name}.side"]
        return {"shares": {"side": self.random.choice([0.3, 0.6, 0.9, 0.98])}}

    @property
    def case(self) -> dict[str, Any]:
        heats = {"first": -80e3, "second": -60e3, "reduction": -150e3, "rearrangement": -20e3}
        reactions = {
            "first": ("S + N -> A", "liquid", "k0 * warm * S * N"),
            "second": ("A + N -> D", "liquid", "k1 * warm * A * N"),
            "rearrangement": ("A -> C", "catalyst", "k3 * warm * A"),
            **({"reduction": ("A + 2 H2 -> B", "catalyst", "k2 * warm * A * H2")} if self.feeds_gas else {}),
        }
        has_bed = any(unit["type"] == "bed" for unit in self.units.values())
        species = {
            "H2": {"molar_mass": "2.016 g/mol", "solubility": "4e-5 mol/(m^3*Pa)"},
            "N2": {"molar_mass": "28 g/mol"},
        }
        liquid = {"density": "800 kg/m^3", "viscosity": "0.6 mPa*s", "surface_tension": "22 mN/m"}
        return {
            "flowsheet": "process",
            "temperature": f"{T0} K",
            "outlet_pressure": f"{self.log(2, 20)!r} bar",
            "liquid": liquid | {"heat_capacity": "2.2 kJ/(kg*K)", "diffusivity": "3e-9 m^2/s"},
            "gas": {"viscosity": "10 uPa*s"},
            "feeds": _with_units(self.feeds),
            "units": _with_units(self.units),
            "species": species if self.feeds_gas else {},
            "reactions": {
                name: {"equation": equation, "on": on, "rate": rate, "heat_of_reaction": f"{heats[name]} J/mol"}
                for name, (equation, on, rate) in reactions.items()
                if has_bed or on == "liquid"
            },
            "parameters": {
                **{name: f"{k!r} {'1/s' if name == 'k3' else 'm^3/(mol*s)'}" for name, k in self.k.items()},
                **{"warm": "exp(-E / R * (1/T - 1/T0))", "E": f"{ENERGY} J/mol", "T0": f"{T0} K"},
            },
        }

    @property
    def feeds_gas(self) -> bool:
        return any("gas" in feed for feed in self.feeds.values())


_UNITS = {
    "temperature": "K",
    "heat_transfer_coefficient": "W/(m^2*K)",
    "dispersion": "m^2/s",
    "pressure_difference": "Pa",
    **dict.fromkeys(["ksa", "kla"], "1/s"),
    **dict.fromkeys(SOLUTES, "mol/m^3"),
}


def _with_units(table: dict[str, Any]) -> dict[str, Any]:
    def written(key: str, value: Any) -> Any:
        flow = "mol/s" if "gas" in table else "m^3/s"
        unit = "m" if key.endswith(("length", "diameter")) else flow if key == "flow" else _UNITS.get(key)
        return _with_units(value) if isinstance(value, dict) else f"{value!r} {unit}" if unit else value

    return {key: written(key, value) for key, value in table.items()}


def imbalance(rig: Rig, result: Any) -> float:
    """The worst of the conserved sums, against what is fed."""
    fed, left = Counter[str](), Counter[str]()
    for feed in rig.feeds.values():
        fed.update({name: feed["flow"] * amount for name, amount in feed.get("liquid", feed.get("gas")).items()})
    for phase in ("liquid", "gas"):
        own = {name.rpartition(".")[2]: result[name] for name in result if name.startswith(f"outlet.{phase}.")}
        left.update({name: amount * result[f"outlet.{phase}_flow"] for name, amount in own.items()})
    totals = [[sum(weight * side[name] for name, weight in own.items()) for side in (fed, left)] for own in SUMS]
    return max(abs(after / before - 1) for before, after in totals if before)


def reference(rig: Rig) -> dict[str, float]:
    """What leaves, in mol/m³. A stream is its flow of liquid and of each solute."""
    feeds = {n: f["flow"] * np.array([1, *(f["liquid"].get(s, 0) for s in SOLUTES)]) for n, f in rig.feeds.items()}
    taken = [stream for unit in rig.units.values() for stream in unit["from"]]
    order = list(rig.units)
    torn = [s for n, u in rig.units.items() for s in u["from"] if "." in s and order.index(s[:-5]) > order.index(n)]
    scale = np.array([1, *[500] * len(SOLUTES)]) * sum(feeds.values())[0]

    def one_pass(guess: np.ndarray) -> dict[str, np.ndarray]:
        streams = feeds | dict(zip(torn, np.abs(guess.reshape(len(torn), len(scale))) * scale, strict=True))
        for name, unit in rig.units.items():
            inlet = sum(streams[stream] for stream in unit["from"])
            if unit["type"] == "splitter":
                streams |= {f"{name}.side": unit["shares"]["side"] * inlet, name: (1 - unit["shares"]["side"]) * inlet}
            else:
                streams[name] = inlet[0] * np.r_[1, _integrated(rig, unit, inlet[0], inlet[1:] / inlet[0])]
        return streams

    def again(guess: np.ndarray) -> np.ndarray:
        streams = one_pass(guess)
        return np.ravel([streams[stream] / scale for stream in torn])

    guess = np.zeros(len(torn) * len(scale))
    for _ in range(6 if torn else 0):
        for _ in range(40):
            guess = again(guess)
        found = root(lambda own: again(own) - np.abs(own), guess, tol=1e-11)
        if np.abs(found.fun).max() < 1e-9:
            guess = found.x
            break
    leaving = sum(own for stream, own in one_pass(guess).items() if stream not in taken)
    return dict(zip(SOLUTES, leaving[1:] / leaving[0], strict=True))


def _integrated(rig: Rig, unit: dict[str, Any], flow: float, inlet: np.ndarray) -> np.ndarray:
    warm = math.exp(-ENERGY / R * (1 / unit.get("temperature", T0) - 1 / T0))
    liquid = VOIDAGE if unit["type"] == "bed" else 1.0
    on_solid = 1 / (1 / KSA + 1 / ((1 - VOIDAGE) * rig.k["k3"] * warm)) if unit["type"] == "bed" else 0.0

    def slopes(_: float, c: np.ndarray) -> list[float]:
        first, second = (liquid * warm * rig.k[k] * c[own] * c[1] for k, own in (("k0", 0), ("k1", 2)))
        return [-first, -first - second, first - second - on_solid * c[2], second, 0.0, on_solid * c[2]]

    space_time = math.pi / 4 * unit["diameter"] ** 2 * unit["length"] / flow
    return solve_ivp(slopes, (0, space_time), inlet, "LSODA", rtol=1e-10, atol=1e-13).y[:, -1]


def judge(seed: int, folder: Path) -> tuple[str, str]:
    """The outcome, and its details."""
    rig, path = Rig(seed), folder / f"rig-{seed}.toml"
    path.write_text(tomli_w.dumps(rig.case), encoding="utf-8")
    try:
        result = mureactor.simulate(path)
    except mureactor.SolveError as error:
        return "failed" if str(error).startswith(VAGUE) else "refused", str(error)
    if (out := imbalance(rig, result)) > BALANCE:
        return "wrong", f"a balance is out by {out:.2g}"
    if rig.feeds_gas or rig.has_heat or rig.has_gas:
        return "solved", " ".join(sorted({warning["code"] for warning in result.warnings}))
    for name, wanted in reference(rig).items():
        if abs(result.get(f"outlet.liquid.{name}", 0.0) - wanted) > TOLERANCE * abs(wanted) + 1e-7:
            return "wrong", f"{name} is {result[f'outlet.liquid.{name}']:.6g}, and SciPy has {wanted:.6g}"
    return "solved and compared", ""


def outcomes(count: int, first: int) -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(first, first + count):
            start = time.perf_counter()
            outcome, details = judge(seed, Path(folder))
            print(f"{seed:4} {time.perf_counter() - start:6.1f} s  {outcome}  {details}", flush=True)
            yield outcome


if __name__ == "__main__":
    counts = Counter(outcomes(int(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 0))
    print(dict(counts))
    sys.exit(bool(counts["wrong"] or counts["failed"]))
