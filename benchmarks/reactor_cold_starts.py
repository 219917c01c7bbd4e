"""Seeded random cold starts of gas alone, a batch, a stirred tank and two liquids, each against SciPy.

    python benchmarks/reactor_cold_starts.py [PART] [FIRST_SEED] [COUNT]

The chemistry is synthetic. The reference shares no code with mureactor.
"""

import sys
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.random import Generator
from scipy.integrate import solve_ivp

import mureactor

Array, Table = np.ndarray, dict[str, Any]
# A case's tables, what gives the reference values from its result, and the size of its feed.
Drawn = tuple[Table, Callable[[Any], Table], float]

R, T0, SPECIES = 8.314462618, 350.0, ("A", "B", "C", "D")
MASSES = {"A": 0.06, "B": 0.06, "C": 0.12, "D": 0.03, "N2": 0.028}
# Each reaction's equation, counts, and rate over k·c0: as a formula of a = A/c0 and so on, and as a function.
STEPS = {
    "first": ("A -> B", (-1, 1, 0, 0), "a", lambda a, b, c, d: a),
    "half": ("A -> B", (-1, 1, 0, 0), "a^0.5", lambda a, b, c, d: a / (a + 1e-14) ** 0.5),
    "zero": ("A -> 2 D", (-1, 0, 0, 2), "1", lambda a, b, c, d: a / (a + 1e-10)),
    "dimer": ("2 A -> C", (-2, 0, 1, 0), "a^2", lambda a, b, c, d: a**2),
    "join": ("A + B -> C", (-1, -1, 1, 0), "a * b", lambda a, b, c, d: a * b),
    "split": ("A <=> 2 D", (-1, 0, 0, 2), "(a - d^2 / 2)", lambda a, b, c, d: a - d**2 / 2),
    "onward": ("B -> 2 D", (0, -1, 0, 2), "b", lambda a, b, c, d: b),
    "adsorbed": (
        "A + B -> C",
        (-1, -1, 1, 0),
        "20 * a * b / (1 + 3 * a + b)^2",
        lambda a, b, c, d: 20 * a * b / (1 + 3 * a + b) ** 2,
    ),
    "bred": ("A + B -> 2 B", (-1, 1, 0, 0), "a * b", lambda a, b, c, d: a * b),
}
NETWORKS = [
    *(["first"], ["half"], ["zero"], ["dimer"], ["join"], ["split"], ["adsorbed"], ["bred"]),
    *(["first", "onward"], ["first", "join"], ["split", "dimer"], ["half", "onward", "dimer"]),
]
PHYSICAL = ("pressure falls to zero", "take up more heat")


@dataclass
class Network:
    """Rates are per volume of the reactor's fluid, times `amount`."""

    names: list[str]
    constants: np.ndarray
    c0: float
    energy: float
    heats: np.ndarray

    @classmethod
    def drawn(cls, rng: Generator, c0: float, time_scale: float, heat: float) -> Self:
        names = NETWORKS[rng.integers(len(NETWORKS))]
        constants = 10 ** rng.uniform(-1.5, 1.7, len(names)) / time_scale
        return cls(names, constants, c0, rng.uniform(3e4, 9e4), heat * rng.uniform(-1, 0.4, len(names)))

    @property
    def counts(self) -> Array:
        return np.array([STEPS[name][1] for name in self.names], float)

    def rates(self, concentrations: Array, kelvin: float) -> Array:
        shares, warm = np.fmax(concentrations, 0) / self.c0, np.exp(-self.energy / R * (1 / kelvin - 1 / T0))
        return np.array([STEPS[name][3](*shares) for name in self.names]) * self.constants * self.c0 * warm

    def tables(self, place: str, per: tuple[str, str] = ("1", ""), term: str = "{} / c0") -> Table:
        """`per` is a factor that turns a rate per volume into that of its place, with its unit."""
        parameters = {name.lower(): term.format(name) for name in SPECIES if self.has(name)}
        parameters |= {"c0": f"{self.c0} mol/m^3", "E": f"{self.energy} J/mol", "T0": f"{T0} K", "per": " ".join(per)}
        reactions = {}
        for name, constant, heat in zip(self.names, self.constants, self.heats, strict=True):
            parameters[f"k_{name}"] = f"{constant} 1/s"
            rate = f"per * k_{name} * c0 * exp(-E / R * (1/T - 1/T0)) * {STEPS[name][2]}"
            reactions[name] = {
                "equation": STEPS[name][0],
                "on": place,
                "rate": rate,
                "heat_of_reaction": f"{heat} J/mol",
            }
        return {"parameters": parameters, "reactions": reactions}

    def has(self, species: str) -> bool:
        return species in ("A", "B") or self.counts[:, SPECIES.index(species)].any()

    def outlet(self, family: str, values: Array) -> Table:
        return {f"outlet.{family}.{s}": value for s, value in zip(SPECIES, values, strict=False) if self.has(s)}


def between(rng: Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def integrated(slope: Callable[[float, Array], Any], end: float, start: list[float], sizes: list[float]) -> Array:
    found = solve_ivp(slope, (0, end), start, "Radau", rtol=1e-9, atol=1e-13 * np.asarray(sizes))
    return np.fmax(found.y[:, -1], 0) if found.success else np.full(len(start), np.nan)


def heat_tables(thermal: str, coefficient: float, wall: float) -> Table:
    cooling = {"heat_transfer_coefficient": f"{coefficient} W/(m^2*K)", "wall_temperature": f"{wall} K"}
    return {"thermal": thermal, **({"cooling": cooling} if thermal == "wall" else {})}


def gas_alone(rng: Generator) -> Drawn:
    is_bed, thermal = rng.random() < 0.6, str(rng.choice(["isothermal", "isothermal", "adiabatic", "wall"]))
    pressure, diameter, length = between(rng, 5e4, 5e6), between(rng, 5e-4, 6e-3), between(rng, 0.02, 0.3)
    length *= 1 if is_bed else 20
    area, velocity, particle, voidage = (
        np.pi / 4 * diameter**2,
        between(rng, 0.01, 2),
        diameter / rng.uniform(8, 30),
        0.4,
    )
    fraction = 1.0 if rng.random() < 0.2 else between(rng, 1e-5, 0.9)
    fed = np.array([*(fraction * rng.dirichlet([3, 1])), 0, 0, 1 - fraction]) * velocity * area * pressure / (R * T0)
    network = Network.drawn(rng, fraction * pressure / (R * T0), length / velocity, 6e3 / max(fraction, 0.05))
    place = str(rng.choice(["gas", "catalyst" if is_bed else "wall"]))
    per = {
        "gas": (f"{1 / voidage if is_bed else 1}", ""),
        "catalyst": ("1e-3", "m^3/kg"),
        "wall": (f"{diameter / 4}", "m"),
    }
    capacities, coefficient, wall = np.array([60, 60, 120, 30, 29.0]), between(rng, 5, 500), T0 + rng.uniform(-20, 30)
    masses = np.array(list(MASSES.values()))

    def slope(_: float, state: Array) -> Any:
        flows, (local, kelvin) = state[:5], state[5:]
        volume = flows.sum() * R * kelvin / max(local, 1.0)
        rates, speed, density = network.rates(flows[:4] / volume, kelvin), volume / area, flows @ masses / volume
        viscous = 150 * 2e-5 * speed * (1 - voidage) ** 2 / particle**2
        ergun = (viscous + 1.75 * density * speed**2 * (1 - voidage) / particle) / voidage**3
        lost = coefficient * np.pi * diameter * (kelvin - wall) * (thermal == "wall")
        warming = (-area * rates @ network.heats - lost) / (flows @ capacities) * (thermal != "isothermal")
        return [*(area * rates @ network.counts), 0, -(ergun if is_bed else 32 * 2e-5 * speed / diameter**2), warming]

    def reference(result: Any) -> Table:
        end = integrated(slope, length, [*fed, result["inlet.pressure"], T0], [*[fed[0]] * 5, pressure, T0])
        return {**network.outlet("gas", end[:5] / end[:5].sum()), "pressure_drop": result["inlet.pressure"] - end[5]}

    sizes = {"diameter": f"{diameter} m", "length": f"{length} m"}
    packing = {"particle_diameter": f"{particle} m", "voidage": voidage, "catalyst_loading": "1000 kg/m^3"}
    named = zip(MASSES.items(), capacities, strict=True)
    case = {
        **({"bed": sizes | packing} if is_bed else {"channel": sizes}),
        **network.tables(place, per[place], "p_{} / (R * T * c0)" if rng.random() < 0.5 else "{} / c0"),
        **heat_tables(thermal, coefficient, wall),
        "outlet_pressure": f"{pressure} Pa",
        "gas": {"flow": f"{fed.sum()} mol/s", "viscosity": "2e-5 Pa*s", "balance": "N2"},
        "species": {s: {"molar_mass": f"{m} kg/mol", "heat_capacity": f"{c} J/(mol*K)"} for (s, m), c in named},
    }
    case["gas"]["feed"] = {"A": fed[0] / fed.sum(), "B": fed[1] / fed.sum()}
    return case, reference, fraction


def liquid_tables(feed: Array, **more: str) -> Table:
    properties = {"density": "1000 kg/m^3", "viscosity": "1 mPa*s", "heat_capacity": "2 kJ/(kg*K)"}
    return {**properties, "feed": {s: f"{c} mol/m^3" for s, c in zip("AB", feed, strict=False)}, **more}


def vessel(rng: Generator, kind: str) -> Drawn:
    """B may come from a gas, the reactions may be on a slurry behind no film, and there may be heat."""
    thermal, duration = str(rng.choice(["isothermal", "adiabatic", "wall"])), between(rng, 1, 1e5)
    c0, is_slurry, has_gas = between(rng, 1e-3, 3e3), rng.random() < 0.4, rng.random() < 0.3
    network = Network.drawn(rng, c0, duration, 2e8 / max(c0, 300))
    fed, kla = np.array([c0, 0 if has_gas else c0 * between(rng, 1e-4, 3), 0, 0]), between(rng, 0.3, 300) / duration
    cooling, wall, saturated = between(rng, 0.1, 30) / duration, T0 + rng.uniform(-20, 20), c0 * between(rng, 0.01, 1)
    flow, gas = 1e-4 / duration, 1e-4 / duration * c0 * between(rng, 0.1, 10)

    def slope(_: float, state: Array) -> Any:
        concentrations, kelvin, left = state[:4], state[4], max(state[5], 0)
        rates, share = network.rates(concentrations, kelvin), 0.9 if kind == "batch" else left / (left + gas / 9)
        absorbed = has_gas * kla * (saturated * share - concentrations[1])
        released = -rates @ network.heats / 2e6 - cooling * (kelvin - wall) * (thermal == "wall")
        change = np.array([*(rates @ network.counts + [0, absorbed, 0, 0]), released * (thermal != "isothermal"), 0])
        if kind == "tank":
            carried = 1 + has_gas * (left + gas / 9) * 3.5 * R / (flow * 2e6)
            change += (
                np.array([*(fed - concentrations), carried * (T0 - kelvin), gas - state[5] - 1e-4 * absorbed])
                / duration
            )
        return change

    def reference(result: Any) -> Table:
        """A tank is left to run from the reported state, a little disturbed. One that is unstable is not."""
        start = [*fed, T0, gas]
        if kind == "tank":
            if any(warning["code"] == "unstable" for warning in result.warnings):
                return {}
            start = [1.001 * result.results.get(f"outlet.liquid.{name}", 0) for name in SPECIES]
            start += [result.results.get("outlet.temperature", T0), gas]
            start[5] = result["outlet.gas_flow"] * result["outlet.gas.B"] if has_gas else gas
        end = integrated(slope, duration * (1 if kind == "batch" else 300), start, [*[c0] * 4, T0, gas])
        return network.outlet("liquid", end)

    own = {"volume": "1e-4 m^3", "wall_area": "1e-2 m^2", **({"time": f"{duration} s"} if kind == "batch" else {})}
    case = {
        kind: own | ({"catalyst_mass": "1 g"} if is_slurry else {}) | ({"kla": f"{kla} 1/s"} if has_gas else {}),
        **(network.tables("catalyst", ("0.1", "m^3/kg")) if is_slurry else network.tables("liquid")),
        **heat_tables(thermal, cooling * 2e4, wall),
        "liquid": liquid_tables(fed, **({"flow": f"{flow} m^3/s"} if kind == "tank" else {})),
        "outlet_pressure": "1 bar",
    }
    if has_gas:
        case["gas"] = {"feed": {"B": 0.9, "N2": 0.1}, **({"flow": f"{gas / 0.9} mol/s"} if kind == "tank" else {})}
        soluble = {"molar_mass": "60 g/mol", "solubility": f"{saturated / 1e5} mol/(m^3*Pa)"}
        case["species"] = {"B": soluble, "N2": {"molar_mass": "28 g/mol"}}
    return case, reference, c0


def two_liquids(rng: Generator) -> Drawn:
    thermal, c0 = str(rng.choice(["isothermal", "isothermal", "adiabatic"])), between(rng, 1e-2, 2e3)
    diameter, velocity, length = between(rng, 2.5e-4, 1.6e-3), between(rng, 2e-3, 0.2), between(rng, 0.1, 20)
    share, duration = rng.uniform(0.1, 0.9), length / velocity
    network, inside = Network.drawn(rng, c0, duration, 1e8 / max(c0, 300)), int(rng.integers(2))
    partitions, kla = 10 ** rng.uniform(-2.5, 2.5, 4), between(rng, 0.1, 3e3) / duration
    fed, shares = np.zeros((2, 4)), np.array([1 - share, share])
    fed[rng.integers(2), 0], fed[rng.integers(2), 1] = c0, c0 * between(rng, 1e-2, 3)

    def slope(_: float, state: Array) -> Any:
        both = state[:8].reshape(2, 4)
        rates, crossing = network.rates(both[inside], state[8]) * shares[inside], kla * (both[0] - both[1] / partitions)
        change = np.array([-crossing, crossing])
        change[inside] += rates @ network.counts
        return [*(change / shares[:, None]).ravel(), -rates @ network.heats / 2e6 * (thermal == "adiabatic")]

    def reference(_: Any) -> Table:
        end = integrated(slope, duration, [*fed.ravel(), T0], [*[c0] * 8, T0])
        return {**network.outlet("liquid", end[:4]), **network.outlet("dispersed", end[4:8])}

    flows = [f"{own * velocity * np.pi / 4 * diameter**2} m^3/s" for own in shares]
    case = {
        "channel": {"diameter": f"{diameter} m", "length": f"{length} m", "mass_transfer": f"{kla} 1/s"},
        "inlet": {str(rng.choice(["slug_length", "droplet_length"])): f"{diameter * rng.uniform(1, 8)} m"},
        "liquid": liquid_tables(fed[0], flow=flows[0]),
        "dispersed": liquid_tables(fed[1], flow=flows[1], interfacial_tension="0.03 N/m"),
        "species": {name: {"partition": own} for name, own in zip(SPECIES, partitions, strict=True)},
        "thermal": thermal,
        **network.tables(["liquid", "dispersed"][inside]),
    }
    return case, reference, c0


def restated(rng: Generator) -> Drawn:
    """A case by its residence time, and its volume or mass of catalyst, against the same by flow and length."""
    case, _, size = PARTS[str(rng.choice(["gas", "tank", "liquids"]))](rng)
    first = mureactor.simulate("stirred-tank", {**_EMPTY, "temperature": f"{T0} K", **case})
    del case["liquid" if "liquid" in case else "gas"]["flow"]
    for kind in {"bed", "channel"}.intersection(case):
        volume = np.pi / 4 * first.inputs[f"{kind}.diameter"] ** 2 * first.inputs[f"{kind}.length"]
        del case[kind]["catalyst_loading" if kind == "bed" else "length"]
        case[kind] |= {"catalyst_mass": f"{1000 * volume} kg"} if kind == "bed" else {"volume": f"{volume} m^3"}
    outlets = {name: value for name, value in first.results.items() if name[:7] == "outlet." and name[-1] in SPECIES}
    return {**case, "residence_time": f"{first['residence_time']!r} s"}, lambda _: outlets, size


PARTS = {
    "gas": gas_alone,
    "batch": lambda rng: vessel(rng, "batch"),
    "tank": lambda rng: vessel(rng, "tank"),
    "liquids": two_liquids,
    "restated": restated,
}
_EMPTY = dict.fromkeys(["tank", "liquid", "reactions", "parameters", "cooling"])


def trial(part: str, seed: int) -> tuple[str, str]:
    """The outcome, and what to say of it. An error is against the value, or a millionth of the feed."""
    tables, reference, size = PARTS[part](np.random.default_rng(seed))
    try:
        result = mureactor.simulate("stirred-tank", {**_EMPTY, "temperature": f"{T0} K", **tables})
    except mureactor.SolveError as error:
        return "refused" if any(cause in str(error) for cause in PHYSICAL) else "failed", str(error)
    errors = {name: abs(result[name] - own) / max(abs(own), 1e-6 * size) for name, own in reference(result).items()}
    if (worst := max(errors, key=lambda name: np.nan_to_num(errors[name], nan=np.inf), default=None)) is None:
        return "unstable", ""
    codes = sorted({warning["code"] for warning in result.warnings})
    return "right" if errors[worst] < 1e-3 else "off", f"{worst} by {errors[worst]:.2g} {codes}"


def main(part: str = "", first: str = "0", count: str = "100") -> None:
    for own in [part] if part else PARTS:
        outcomes, seconds = Counter(), []
        for seed in range(int(first), int(first) + int(count)):
            start = time.perf_counter()
            outcome, remark = trial(own, seed)
            outcomes[outcome] += 1
            seconds.append(time.perf_counter() - start)
            if outcome != "right" or seconds[-1] > 20:
                print(f"{own} {seed}: {outcome} in {seconds[-1]:.0f} s. {remark}", flush=True)
        print(f"{own}: {dict(outcomes)}; median {np.median(seconds):.1f} s, slowest {max(seconds):.0f} s", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
