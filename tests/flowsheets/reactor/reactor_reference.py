"""A bed or a channel in plug flow, marched along its length by SciPy. It shares no code with the product."""

from math import log10, pi, sin, sqrt

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, root

R = 8.314462618


class Reference:
    """`v` are a case's values in SI. Each reaction is (counts, place, rate(c, T), heat), written out again."""

    def __init__(self, v, solutes, gases, reactions):
        self.v, self.solutes, self.gases, self.reactions = v, solutes, gases, reactions
        self.is_bed = "bed.length" in v
        self.d, self.length = (v[f"{'bed' if self.is_bed else 'channel'}.{key}"] for key in ("diameter", "length"))
        self.area = pi / 4 * self.d**2
        self.u = v["liquid.flow"] / self.area
        self.counts = np.array([[counts.get(s, 0) for s in solutes] for counts, *_ in reactions], dtype=float)
        self.on_surface = np.array([place != "liquid" for _, place, *_ in reactions])

    def bed(self, gas_velocity, gas_density):
        """Gradient, k_L·a, k_S·a, and the liquid and the catalyst per volume."""
        v = self.v
        e, size = v["bed.voidage"], v["bed.particle_diameter"]

        def ergun(u, density, viscosity):
            return 150 * viscosity * u * (1 - e) ** 2 / e**3 / size**2 + 1.75 * density * u**2 * (1 - e) / e**3 / size

        gradient = liquid = ergun(self.u, v["liquid.density"], v["liquid.viscosity"])
        if self.gases:
            gas = ergun(gas_velocity, gas_density, v["gas.viscosity"])
            gradient = (liquid + gas) * 10 ** (0.416 / (log10(sqrt(liquid / gas)) ** 2 + 0.666))
        catalyst = v.get("bed.catalyst_loading", 1 - e)
        return gradient, v.get("bed.kla", 0), v.get("bed.ksa", 1), e * v.get("bed.liquid_holdup", 1), catalyst

    def channel(self, gas_velocity, _):
        v, d, mixture = self.v, self.d, self.u + gas_velocity
        viscosity, tension, diffusivity = (v[f"liquid.{k}"] for k in ("viscosity", "surface_tension", "diffusivity"))

        def film(speed):
            power = (viscosity * speed / tension) ** (2 / 3)
            return 0.67 * power / (1 + 3.34 * power)

        speed = brentq(lambda b: b * (1 - 2 * film(b)) ** 2 - mixture, mixture, 3 * mixture, rtol=1e-14)
        width = d * (1 - 2 * film(speed))
        if self.frequency is None:
            self.frequency = (speed - gas_velocity * (d / width) ** 2) / (v["inlet.slug_length"] + width / 3)
        cell = speed / self.frequency
        body = (gas_velocity * self.area / self.frequency - pi * width**3 / 6) / (pi * width**2 / 4)
        capillary, holdup = viscosity * speed / tension, 1 - gas_velocity / speed
        drop = 7.16 * tension / d * (3 * capillary) ** (2 / 3) / (1 + 3.34 * capillary ** (2 / 3))
        drop += 32 * viscosity * mixture * (cell - body - 2 * width / 3) / d**2
        caps = 2 * sqrt(2 * diffusivity * speed / d) * width**2
        kla = (caps + 2 * sqrt(diffusivity * speed * pi * body) * width) / (self.area * cell)
        head = holdup * v["liquid.density"] * 9.80665 * sin(v["channel.slope"])
        return drop / cell + head, kla, 4 * diffusivity / (d**2 * film(speed)), holdup, 4 / d

    def rates(self, concentrations, temperature):
        named = dict(zip(self.solutes, np.maximum(concentrations, 0), strict=True))
        return np.array([rate(named, temperature) for _, _, rate, _ in self.reactions])

    def slopes(self, _, state):
        v, (pressure, temperature) = self.v, state[:2]
        c, n = np.split(state[2:], [len(self.solutes)])
        n = n * v.get("gas.flow", 0)
        volume = n.sum() * R * temperature / pressure
        mass = sum(flow * v[f"species.{s}.molar_mass"] for s, flow in zip(self.gases, n, strict=True))
        flow = (self.bed if self.is_bed else self.channel)(volume / self.area, mass / (volume or 1))
        gradient, kla, ksa, liquid, catalyst = flow
        absorbed = {
            s: kla * (v[f"species.{s}.solubility"] * pressure * moles / n.sum() - c[self.solutes.index(s)])
            for s, moles in zip(self.gases, n, strict=True)
            if s in self.solutes
        }

        def on_surface(s):
            return catalyst * self.on_surface * self.rates(s, temperature)

        surface = root(lambda s: ksa * (c - s) + on_surface(s) @ self.counts, c, tol=1e-13).x
        rates = on_surface(surface) + liquid * ~self.on_surface * self.rates(c, temperature)
        warming = 0
        if v["thermal"] != "isothermal":
            heat = -self.area * rates @ [heat for *_, heat in self.reactions]
            wall = v.get("cooling.wall_temperature", v["temperature"])
            heat -= v.get("cooling.heat_transfer_coefficient", 0) * pi * self.d * (temperature - wall)
            warming = heat / (v["liquid.flow"] * v["liquid.density"] * v["liquid.heat_capacity"] + 3.5 * R * n.sum())
        gained = (rates @ self.counts + [absorbed.get(s, 0) for s in self.solutes]) / self.u
        return [-gradient, warming, *gained, *(-self.area * absorbed.get(s, 0) / v["gas.flow"] for s in self.gases)]

    def march(self):
        v, outlet = self.v, self.v["outlet_pressure"]
        feed = [v.get(f"liquid.feed.{s}", 0) for s in self.solutes] + [v.get(f"gas.feed.{s}", 0) for s in self.gases]
        inlet = outlet
        for _ in range(20):
            self.frequency, start = None, [inlet, v["temperature"], *feed]
            self.slopes(0, np.array(start, dtype=float))
            run = solve_ivp(self.slopes, (0, self.length), start, "LSODA", rtol=1e-7, atol=1e-9, dense_output=True)
            miss = outlet - run.y[0, -1]
            if abs(miss) < 1e-5 * abs(inlet - run.y[0, -1]):
                break
            inlet += miss
        c, n = np.split(run.y[2:, -1], [len(self.solutes)])
        results = {f"outlet.liquid.{s}": value for s, value in zip(self.solutes, c, strict=True)}
        results |= {f"outlet.gas.{s}": value / n.sum() for s, value in zip(self.gases, n, strict=True)}
        results |= {"pressure_drop": inlet - outlet} | (
            {"outlet.gas_flow": n.sum() * v["gas.flow"]} if self.gases else {}
        )
        if v["thermal"] != "isothermal":
            places = np.linspace(0, self.length, 5001)
            along = run.sol(places)[1]
            self.hot_spot = places[along.argmax()], along.max()
            results["outlet.temperature"] = along[-1]
        return results
