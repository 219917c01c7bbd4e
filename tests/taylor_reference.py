"""Munera Parra's channel, marched along its length by SciPy. It shares no code with the product."""

from math import exp, pi, sqrt

from scipy.integrate import solve_ivp
from scipy.optimize import brentq

R = 8.314462618
THICKEST = 0.21
FILMS = [THICKEST * n / 14 for n in range(1, 15)]
CAUSES = ("slug", "pressure", "film")


class Reference:
    """`values` are those of a case with the default transfer, a velocity, both lengths and the inlet's pressure."""

    def __init__(self, values):
        self.v = v = {"reaction.rate_constant": 0, "reaction.reagent_concentration": 0, **values}
        self.d, self.area = v["channel.diameter"], pi / 4 * v["channel.diameter"] ** 2
        speed, width = self.bubble(v["inlet.velocity"], v["liquid.viscosity"])
        self.frequency = speed / (v["inlet.bubble_length"] + v["inlet.slug_length"] + width)
        gas = self.frequency * (pi * width**3 / 6 + pi * width**2 / 4 * v["inlet.bubble_length"])
        self.liquid_flow = v["inlet.velocity"] * self.area - gas
        self.gas_flow = gas * v["inlet.pressure"] / (R * v["temperature"])

    def film(self, velocity, speed, viscosity):
        """δ/d, for the mixture's velocity and the bubble's."""
        name, tension = self.v["channel.film"], self.v["liquid.surface_tension"]
        ca, re = viscosity * speed / tension, self.v["liquid.density"] * speed * self.d / viscosity
        if name == "irandoust":
            return 0.18 * (1 - exp(-3.1 * (viscosity * velocity / tension) ** 0.54))
        below = {
            "aussillous_quere": 3.34 * ca ** (2 / 3),
            "bretherton": 0,
            "han_shikazono": 3.13 * ca ** (2 / 3) + 0.504 * ca**0.672 * re**0.589 - 0.352 * (ca * re) ** 0.629,
        }
        if name not in below:
            return 0 if name == "none" else name
        return 0.67 * ca ** (2 / 3) / max(1 + below[name], 1e-9)

    def speed(self, velocity, film):
        slip = self.v["channel.slip"]
        return velocity * {"stagnant_film": 1 / (1 - 2 * film) ** 2, "linearised": 1 + 4 * film}.get(slip, slip)

    def film_excess(self, film, velocity, viscosity):
        return self.film(velocity, self.speed(velocity, film), viscosity) - film

    def bracket(self, velocity, viscosity):
        """The first thickness that is more than its own bubble makes. Han and Shikazono's law can have several."""
        return next((film for film in FILMS if self.film_excess(film, velocity, viscosity) < 0), THICKEST)

    def film_margin(self, velocity, viscosity):
        return -self.film_excess(self.bracket(velocity, viscosity), velocity, viscosity)

    def bubble(self, velocity, viscosity):
        """Its velocity and its width. Past the thickest film the march has ended."""
        film, bracket = THICKEST, self.bracket(velocity, viscosity)
        if self.film_excess(bracket, velocity, viscosity) < 0:
            film = brentq(self.film_excess, 0, bracket, (velocity, viscosity), xtol=1e-16, rtol=1e-14)
        return self.speed(velocity, film), self.d * (1 - 2 * film)

    def volume(self, state):
        moles = self.gas_flow * (1 - self.v["gas.solute_fraction"] * state[1])
        return max(moles, 0) * R * self.v["temperature"] / max(state[0], 1) / self.frequency

    def cell(self, state):
        """Of the bubble as it is, or past the end of Taylor flow of the last one that filled the channel."""
        if (cell := self.cell_of(self.volume(state), state[1]))[4] >= 0:
            return cell
        last = brentq(lambda volume: self.cell_of(volume, state[1])[4], 0, self.d**3, xtol=1e-30, rtol=1e-14)
        return self.cell_of(last, state[1])

    def flow(self, state):
        """The share of the cell's gas that is there, and the velocities of the mixture and of the bubbles."""
        velocity, _, speed, *_, volume = self.cell(state)
        fill, mixture = (
            self.volume(state) / volume,
            (self.liquid_flow + self.frequency * self.volume(state)) / self.area,
        )
        return fill, mixture, mixture * (1 + fill**2 * (speed / velocity - 1))

    def cell_of(self, volume, converted):
        v = self.v
        velocity = (self.liquid_flow + self.frequency * volume) / self.area
        gain = v["liquid.viscosity_gain"] * max(converted, 0) ** v["liquid.viscosity_exponent"]
        viscosity = v["liquid.viscosity"] * (1 + gain)
        speed, width = self.bubble(velocity, viscosity)
        body = (volume - pi * width**3 / 6) / (pi * width**2 / 4)
        return velocity, viscosity, speed, width, body, speed / self.frequency - body - width, volume

    def slopes(self, _, state):
        v, d, (pressure, converted, dissolved, reagent) = self.v, self.d, state
        velocity, viscosity, speed, width, body, slug, volume = self.cell(state)
        tension, diffusivity, body = v["liquid.surface_tension"], v["solute.diffusivity"], max(body, 1e-30)
        capillary, cell = viscosity * speed / tension, speed / self.frequency
        drop = 7.16 * tension / d * (3 * capillary) ** (2 / 3) / (1 + 3.34 * capillary ** (2 / 3))
        drop += 32 * viscosity * velocity * (slug + width / 3) / d**2
        if v["channel.friction"] == "kreutzer":
            groups = (v["liquid.density"] * d * tension / viscosity**2) ** 0.33
            drop = cell * 32 * viscosity * self.liquid_flow / self.area / d**2 * (1 + 0.17 * d / abs(slug) * groups)
        caps, film = pi * width**2, pi * width * body
        conductance = (
            2 * sqrt(2 * diffusivity * speed / d) / pi * caps + 2 * sqrt(diffusivity * speed / pi / body) * film
        )
        fed = v["gas.solute_fraction"]
        saturation = v["solute.solubility"] * pressure * fed * (1 - converted) / (1 - fed * converted + 1e-300)
        k, count = v["reaction.rate_constant"], v.get("reaction.stoichiometry", 1)
        hatta = k * max(reagent, 0) * diffusivity * ((caps + film) / conductance) ** 2
        factor, depletes = sqrt(1 + hatta), v.get("reaction.depletion", True)
        if depletes and hatta > 1e-9 and saturation > 0:
            excess = reagent / (count * saturation)
            half = hatta / (2 * excess)
            factor = -half + sqrt(half**2 + (1 + excess) * hatta / excess + 1)
        fill, mixture, actual = self.flow(state)
        gradient = fill**2 * drop / cell + (1 - fill**2) * 32 * viscosity * mixture / d**2
        spacing = actual / self.frequency
        absorbed = factor * conductance * fill ** (2 / 3) * (saturation - dissolved) / spacing
        reacted = absorbed * (1 - factor**-2) + k * dissolved * reagent * (self.area - fill * volume / spacing)
        liquid = [absorbed - reacted, -count * reacted] if depletes else [0, 0]
        return [-gradient, absorbed / (fed * self.gas_flow), *(rate / self.liquid_flow for rate in liquid)]

    def march(self):
        """The results, or under "ends" the place where the model does, and under "cause" what runs out there.

        `spheres` is then where the bubbles became those, if they did.
        """
        ends = [lambda _, state: self.cell(state)[5], lambda _, state: state[0] - 1]
        ends.append(lambda _, state: self.film_margin(*self.cell(state)[:2]))
        for end in ends:
            end.terminal = True
        v = self.v
        start = [v["inlet.pressure"], 0, v["solute.concentration"], v["reaction.reagent_concentration"]]
        if ends[-1](0, start) < 0:
            return {"ends": 0, "cause": "film"}
        ends.append(lambda _, state: self.cell_of(self.volume(state), state[1])[4])
        run = solve_ivp(self.slopes, (0, v["channel.length"]), start, "LSODA", rtol=1e-9, atol=1e-11, events=ends)
        self.spheres = next(iter(run.t_events.pop()), None)
        if run.status:
            (cause,) = [name for name, met in zip(CAUSES, run.t_events, strict=True) if len(met)]
            return {"ends": run.t[-1], "cause": cause}
        (*_, width, body, _, _), (fill, velocity, speed) = self.cell(run.y[:, -1]), self.flow(run.y[:, -1])
        body *= fill == 1
        return {
            "pressure_drop": start[0] - run.y[0, -1],
            "conversion": run.y[1, -1],
            "outlet.velocity": velocity,
            "outlet.bubble_length": body,
            "outlet.slug_length": speed / self.frequency - body - width * fill ** (1 / 3),
        }
