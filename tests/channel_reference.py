"""A channel of `reactor` with bubbles, marched by SciPy in stretches with gas and without. Nothing is smoothed.

It shares no code with the product, and works in volumes where that works in velocities.
"""

import re
from math import asin, exp, hypot, pi, sin, sqrt, tanh

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, fsolve

R = 8.314462618
NO_GAS = 1e-12


def duct_friction(width, depth):
    """The laminar gradient over μ·u, by the series as it stands."""
    series = sum(tanh(n * pi * width / (2 * depth)) / n**5 for n in range(1, 999, 2))
    return 12 / (depth**2 * (1 - 192 * depth / (pi**5 * width) * series))


def junction_volume(w, h, side, roundness, ratio):
    """Van Steijn's, from the areas and the lengths of the gutters."""
    area, rim = 3 * pi / 8 * w**2, pi * w
    if side > w:
        angle = asin(1 - w / side)
        area = pi / 8 * w**2 + (pi / 4 - angle / 2) * side**2 - (side - w) * sqrt(side**2 - (side - w) ** 2) / 2
        rim = pi / 2 * w + side * (pi / 2 - angle)
    neck, fill = h * w / (h + w) - roundness, max(w, side)
    pinch = w + side - neck + sqrt(2 * (side - neck) * (w - neck))
    squeezed = (1 - pi / 4) * h * (pinch**2 - fill**2 + pi / 4 * h * (pinch - fill)) / 0.9
    return h * area - 2 * (1 - pi / 4) * (h / 2) ** 2 * rim + squeezed * ratio


class Channel:
    """`values` are a case's, with two flows and constant properties. The film and the friction are the default ones."""

    def __init__(self, values, inlet_pressure, nuclei=0.0):
        """`nuclei` is a share of the gas that never dissolves. With none, gas that returns starts from nothing."""
        self.v = v = values
        self.nuclei = nuclei

        def under(table, key=""):
            return {m[1]: x for path, x in v.items() if (m := re.fullmatch(rf"{table}\.(\w+){key}", path))}

        if "channel.width" in v:
            w, h = v["channel.width"], v["channel.depth"]
            self.area, self.wall, self.laminar = w * h, 2 * (w + h), duct_friction(w, h)
            self.open = w * h - (4 - pi) * (w * h / (w + h + sqrt((w - h) ** 2 + pi * w * h))) ** 2
        else:
            d = v["channel.diameter"]
            self.area, self.open, self.wall, self.laminar = pi / 4 * d**2, pi / 4 * d**2, pi * d, 32 / d**2
        self.d, self.flow = 4 * self.area / self.wall, v["liquid.flow"]
        self.length = v.get("channel.length") or v["channel.volume"] / self.area
        self.parameters, self.henry = under("parameters"), under("species", r"\.solubility")
        self.reactions = [self._reaction(name) for name in under("reactions", r"\.equation")]
        reacting = [name for counts, *_ in self.reactions for name in counts]
        self.solutes = list(dict.fromkeys([*under("liquid.feed"), *reacting, *self.henry]))
        self.gases = list(dict.fromkeys([*under("gas.feed"), *self.henry]))
        self.diffusivity = np.array([v.get(f"species.{s}.diffusivity", v["liquid.diffusivity"]) for s in self.solutes])
        self.start = [inlet_pressure, v["temperature"], 0.0]
        self.start += [v.get(f"liquid.feed.{name}", 0.0) for name in self.solutes]
        self.start += [v.get(f"gas.feed.{name}", 0.0) for name in self.gases]
        self.frequency = self._frequency(v["gas.flow"] * R * v["temperature"] / inlet_pressure)

    def _reaction(self, name):
        counts, v = {}, self.v
        for sign, side in zip((-1, 1), v[f"reactions.{name}.equation"].split("->"), strict=True):
            for count, species in re.findall(r"([\d.]*)\s*([A-Za-z]\w*)", side):
                counts[species] = counts.get(species, 0) + sign * float(count or 1)
        rate = compile(v[f"reactions.{name}.rate"].replace("^", "**"), name, "eval")
        return counts, rate, v[f"reactions.{name}.on"], v.get(f"reactions.{name}.heat_of_reaction", 0)

    def _frequency(self, gas):
        v, (section, width) = self.v, self.lining(self.flow + gas)
        if "inlet.junction_width" in v:
            sizes = v["channel.width"], v["channel.depth"], v["inlet.junction_width"]
            return gas / junction_volume(*sizes, v.get("inlet.corner_roundness", 0), gas / self.flow)
        if "inlet.bubble_length" in v:
            return gas / (section * (v["inlet.bubble_length"] + 2 / 3 * width))
        return self.flow / (section * (v["inlet.slug_length"] + width / 3))

    def lining(self, total_flow):
        """The section and the width of a long bubble."""

        def excess(film):
            speed = total_flow / (self.open * (1 - 2 * film) ** 2)
            power = (self.v["liquid.viscosity"] * speed / self.v["liquid.surface_tension"]) ** (2 / 3)
            return 0.67 * power / (1 + 3.34 * power) - film

        film = brentq(excess, 0, 0.21, xtol=1e-16, rtol=1e-14)
        return self.open * (1 - 2 * film) ** 2, self.d * (1 - 2 * film)

    def last_volume(self):
        """Of a bubble that is all caps."""

        def excess(volume):
            section, width = self.lining(self.flow + self.frequency * volume)
            return 2 / 3 * section * width - volume

        return brentq(excess, 0, self.area * self.d, xtol=1e-30, rtol=1e-14)

    def volume(self, state):
        return (
            hypot(max(sum(state[3 + len(self.solutes) :]), 0), self.nuclei)
            * self.v["gas.flow"]
            * R
            * state[1]
            / state[0]
            / self.frequency
        )

    def flow_at(self, volume):
        """The sizes, the gradient and the two transfer coefficients, for bubbles of that volume."""
        v, f, d, diffusivity, mu = self.v, self.frequency, self.d, self.diffusivity, self.v["liquid.viscosity"]
        whole = max(volume, self.smallest)
        section, width = self.lining(passing := self.flow + f * whole)
        body, speed, weight = (
            (whole / section - 2 / 3 * width) * (volume > self.smallest),
            passing / section,
            (volume / whole) ** 2,
        )
        power = (mu * speed / v["liquid.surface_tension"]) ** (2 / 3)
        drop = 7.16 * v["liquid.surface_tension"] / d * 3 ** (2 / 3) * power / (1 + 3.34 * power)
        drop += self.laminar * mu * passing / self.area * self.flow / (f * section)
        mixture = (self.flow + f * volume) / self.area
        actual = mixture * (1 + weight * (self.area / section - 1))
        conductance = 2 * np.sqrt(2 * diffusivity * speed / d) * width**2
        conductance += 2 * np.sqrt(pi * diffusivity * speed * body) * width
        kla = conductance * f / (speed * pi / 4 * d**2)
        if not isinstance(given := v["channel.mass_transfer"], str):
            kla = given + 0 * kla
        sherwood = (3.66**3 + 1.615**3 * mixture * d**2 / (diffusivity * self.length)) ** (1 / 3)
        return {
            "body": body,
            "nose_to_tail": body + min(width, (6 * volume / pi) ** (1 / 3)),
            "speed": actual,
            "holdup": 1 - f * volume / (actual * self.area),
            "friction": weight * drop * f / speed + (1 - weight) * self.laminar * mu * mixture,
            "kla": kla * (volume / whole) ** (2 / 3) * speed / actual,
            "ksa": self.wall / self.area * diffusivity * (weight * 2 / (d - width) + (1 - weight) * sherwood / d),
        }

    def made(self, place, amounts, state):
        """Of each solute, and then of heat."""
        names = {**self.parameters, **dict(zip(self.solutes, amounts, strict=True)), "T": state[1], "P": state[0]}
        total = np.zeros(len(amounts) + 1)
        for counts, rate, _, heat in (own for own in self.reactions if own[2] == place):
            total += eval(rate, {"exp": exp, "R": R}, names) * np.array(
                [*(counts.get(s, 0) for s in self.solutes), -heat]
            )
        return total

    def slopes(self, _, state, has_gas):
        v, (pressure, temperature), count = self.v, state[:2], len(self.solutes)
        bulk, gas = state[3 : 3 + count], state[3 + count :]
        at, per_wall = self.flow_at(self.volume(state) * has_gas), self.wall / self.area
        made = at["holdup"] * self.made("liquid", bulk, state)
        if any(place == "wall" for _, _, place, _ in self.reactions):

            def misfit(own):
                return per_wall * self.made("wall", abs(own), state)[:-1] / at["ksa"] + bulk - abs(own)

            surface = abs(fsolve(misfit, bulk + 1e-9, xtol=1e-12, full_output=True)[0])
            made += per_wall * self.made("wall", surface, state)
        leaving = np.zeros(len(gas))
        for name, solubility in self.henry.items() if has_gas else ():
            own, in_gas = self.solutes.index(name), self.gases.index(name)
            leaving[in_gas] = at["kla"][own] * (
                solubility * pressure * gas[in_gas] / hypot(sum(gas), self.nuclei) - bulk[own]
            )
            made[own] += leaving[in_gas]
        warming = 0
        if v["thermal"] != "isothermal":
            capacity = self.flow * v["liquid.density"] * v["liquid.heat_capacity"] + 3.5 * R * sum(gas) * v["gas.flow"]
            cooling = v.get("cooling.heat_transfer_coefficient", 0) * self.wall * (temperature - v["temperature"])
            warming = (self.area * made[-1] - cooling) / capacity
        head = at["holdup"] * v["liquid.density"] * 9.80665 * sin(v["channel.slope"])
        held = at["holdup"] * self.area / self.flow
        liquid, gas = made[:-1] * self.area / self.flow, -leaving * self.area / v["gas.flow"]
        return [-at["friction"] - head, warming, held, *liquid, *gas]

    def march(self):
        """The results by their names in `reactor`. `ends` is where Taylor flow does, and `returns` where gas does."""
        self.smallest, count = self.last_volume(), len(self.solutes)

        def tension(state):
            return np.array(
                [state[3 + self.solutes.index(s)] / self.henry[s] if s in self.henry else 0 for s in self.gases]
            )

        def changes(_, state, has_gas):
            return sum(state[3 + count :]) - NO_GAS if has_gas else state[0] - sum(tension(state))

        def shrinks(_, state, has_gas):
            return self.volume(state) - self.smallest

        changes.terminal, changes.direction, shrinks.direction = True, -1, -1
        place, state, has_gas, self.ends, self.returns = 0.0, np.array(self.start), True, None, None
        scales = np.r_[1e-6, 1e-9, 1e-9, [1e-11] * count, [1e-3 * NO_GAS] * len(self.gases)]
        while place < self.length:
            options = {"events": (changes, shrinks), "args": (has_gas,), "rtol": 1e-8, "atol": scales}
            run = solve_ivp(self.slopes, (0, self.length - place), state, "LSODA", **options)
            assert run.success, run.message
            self.ends = self.ends or next((place + z for z in run.t_events[1]), None)
            place, state = place + run.t[-1] if run.status else self.length, run.y[:, -1]
            if run.status:
                has_gas, self.returns = not has_gas, self.returns if has_gas else place
                state[3 + count :] = 2 * NO_GAS * tension(state) / state[0] * has_gas
        at = self.flow_at(self.volume(state))
        return {
            **{f"outlet.liquid.{name}": amount for name, amount in zip(self.solutes, state[3:], strict=False)},
            **({} if self.v["thermal"] == "isothermal" else {"outlet.temperature": state[1]}),
            "outlet.gas_flow": sum(state[3 + count :]) * self.v["gas.flow"],
            "pressure_drop": self.start[0] - state[0],
            "residence_time": state[2],
            "frequency": self.frequency,
            "outlet.nose_to_tail": at["nose_to_tail"],
            "outlet.bubble_velocity": at["speed"],
        }


def misses(case, result, nuclei=0.0):
    """Each result's error, against its own size or against what is too little to matter. And the reference."""
    reference = Channel(case.values, result["inlet.pressure"], nuclei)
    expected = reference.march()
    floors = {"outlet.gas_flow": 1e-2 * case.values["gas.flow"], "outlet.nose_to_tail": reference.d}
    trace = 1e-3 * max(value for name, value in expected.items() if name.startswith("outlet.liquid."))
    floors |= {name: trace for name in expected if name.startswith("outlet.liquid.")}
    errors = {name: abs(result[name] - own) / max(abs(own), floors.get(name, 0)) for name, own in expected.items()}
    return errors, reference


def assert_exact_slopes(case, names, paths, share=1e-4):
    """Against central differences on the same mesh, as relative changes."""
    from mureactor.engine.solving import solve

    solution = solve(case)
    sizes = np.array([solution[name] for name in names])
    for path, slopes in zip(paths, solution.derivatives(names, paths).T, strict=True):
        own = case.value(path)
        below, above = (
            solve(case.with_values({path: own * k}), solution, keep_mesh=True) for k in (1 - 1e-6, 1 + 1e-6)
        )
        differences = np.array([above[name] - below[name] for name in names]) / 2e-6
        assert np.allclose(slopes * own / sizes, differences / sizes, rtol=share, atol=1e-5), path
