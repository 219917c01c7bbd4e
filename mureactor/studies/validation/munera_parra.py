"""Munera Parra et al. (2014): Taylor flow, its falling branches, and extraction. Its results are only in figures."""

import math
from collections.abc import Mapping

from scipy.constants import R
from scipy.integrate import quad
from scipy.optimize import brentq

from mureactor.cases.case import Case
from mureactor.correlations.taylor import aussillous_quere
from mureactor.data import CASES
from mureactor.engine.solving import solve
from mureactor.flowsheets import load_case
from mureactor.studies.stability.curve import PressureCurve
from mureactor.studies.validation.comparison import Comparison

SOURCE = "Munera Parra et al. 2014"
VELOCITY, SLOWEST, FASTEST = "inlet.velocity", 0.2, 2.0
GAIN, EXPONENT = "liquid.viscosity_gain", "liquid.viscosity_exponent"
LONG_BUBBLES = {GAIN: 0, "inlet.bubble_length": 0.08, "gas.solute_fraction": 0.98}
LONG_BUBBLES_NOTE = "Its Fig. 8; the length and the fraction are ours. The branch is shallow."
# Its closures are compared with its own bubble velocity. With no film, as in the other cases, the two slips are one.
FILM = {"channel.film": "aussillous_quere"}
PAPERS_SLIP = {"channel.slip": "linearised"}
SLIP_NOTE = "With its eq. 5, the slip `linearised`."
# Too small to matter, for inputs that may not be zero.
TRACE = 1e-10
# Table 1, in SI.
HEPTANE_DENSITY, ACID_DENSITY, ACID_MOLAR_MASS = 678.7, 1043.0, 0.06005


def comparisons() -> list[Comparison]:
    absorption, thickening, extraction = (
        load_case(CASES / f"{name}.toml") for name in ("co2-absorption", "thickening-channel", "acid-extraction")
    )
    return [
        _slug_friction(thickening),
        _dilute_absorption(thickening),
        *_closures(absorption.with_settings(PAPERS_SLIP)),
        *_slugs_over_a_thick_film(absorption),
        *_branches(thickening),
        *_branches_that_vanish(thickening),
        _reagent(absorption.with_settings(PAPERS_SLIP)),
        *_extraction(extraction),
    ]


def _slug_friction(case: Case) -> Comparison:
    """With no film the slugs keep their length and frequency, so eq. 9 gives one gradient all along."""
    v, d = case.values, case.values["channel.diameter"]
    frequency = v[VELOCITY] / (v["inlet.bubble_length"] + v["inlet.slug_length"] + d)
    exact = 32 * v["liquid.viscosity"] * frequency * (v["inlet.slug_length"] + d / 3) / d**2 * v["channel.length"]
    ours = solve(case.with_values({GAIN: 0, "channel.curvature": TRACE}))["pressure_drop"]
    subject = "Pressure drop of the slugs alone, between shrinking bubbles, against the closed form"
    return Comparison("numerics", SOURCE, subject, exact, ours, "Pa", tolerance=1e-5)


def _dilute_absorption(case: Case) -> Comparison:
    """A bubble that keeps its size and pressure loses its solute exponentially, by eq. 16-21."""
    v = case.values
    d, body, speed, diffusivity = (
        v[path] for path in ("channel.diameter", "inlet.bubble_length", VELOCITY, "solute.diffusivity")
    )
    caps, film = math.pi * d**2, math.pi * d * body
    conductance = (
        2 * math.sqrt(diffusivity * speed) * (caps * math.sqrt(2 / d) / math.pi + film / math.sqrt(math.pi * body))
    )
    reacting = v["reaction.rate_constant"] * v["reaction.reagent_concentration"] * diffusivity * (caps + film) ** 2
    volume = math.pi * d**3 / 6 + math.pi * d**2 * body / 4
    rate = math.sqrt(conductance**2 + reacting) * v["solute.solubility"] * R * v["temperature"] / volume
    exact = 1 - math.exp(-rate * v["channel.length"] / speed)
    dilute = case.with_values({"gas.solute_fraction": 1e-7, "liquid.viscosity": TRACE, "channel.curvature": TRACE})
    subject = "Conversion of a dilute gas, with no friction, against the closed form"
    return Comparison("numerics", SOURCE, subject, 100 * exact, 100 * solve(dilute)["conversion"], "%", tolerance=1e-5)


def _closures(case: Case) -> list[Comparison]:
    drop = solve(case)["pressure_drop"]

    def ratio(path: str, name: str) -> float:
        return solve(case.with_settings({path: name}))["pressure_drop"] / drop

    return [
        Comparison(
            "numerics",
            SOURCE,
            "Table 3's pressure drop, with eq. 22's mass transfer over that with eq. 21's",
            1,
            ratio("channel.mass_transfer", "yue_2009"),
            tolerance=0.02,
            note=f'{SLIP_NOTE} The paper finds "little or no influence"; the tolerance is ours.',
        ),
        Comparison(
            "numerics",
            SOURCE,
            "The same, with no film over that with one",
            1,
            ratio("channel.film", "none"),
            tolerance=0.1,
            note=f'{SLIP_NOTE} The paper finds "a slight influence"; the tolerance is ours.',
        ),
        Comparison(
            "numerics",
            SOURCE,
            "The same, with Kreutzer's friction over that with Warnier's",
            (1, 10),
            ratio("channel.friction", "kreutzer"),
            note=f"{SLIP_NOTE} The paper finds Kreutzer's higher, and of the same order of magnitude.",
        ),
    ]


def _slugs_over_a_thick_film(case: Case) -> list[Comparison]:
    """A slug and the liquid round its two caps keep their volume, A_B·(L_S + d_B/3), whatever the film does."""
    viscous = case.with_values({"liquid.viscosity": 0.02, "gas.solute_fraction": 0.05, "inlet.pressure": 2e5})
    exact, papers = solve(viscous), solve(viscous.with_settings(PAPERS_SLIP))
    diameter, tension = case.values["channel.diameter"], case.values["liquid.surface_tension"]

    def film_excess(film: float) -> float:
        return float(aussillous_quere(0.02 * exact["outlet.velocity"] / tension / (1 - 2 * film) ** 2)) - film

    width = diameter * (1 - 2 * brentq(film_excess, 0, 0.25))
    balanced = exact["liquid.flow"] / (exact["frequency"] * math.pi / 4 * width**2) - width / 3
    subject, ours = "Slug at the outlet, at 20 mPa·s", 1e3 * exact["outlet.slug_length"]
    return [
        Comparison(
            "numerics",
            SOURCE,
            f"{subject}, against the balance of its liquid",
            1e3 * balanced,
            ours,
            "mm",
            tolerance=1e-5,
            note="With the default slip, `stagnant_film`.",
        ),
        Comparison(
            "not_reproduced",
            SOURCE,
            f"{subject}, against its eq. 5",
            1e3 * papers["outlet.slug_length"],
            ours,
            "mm",
            note="Eq. 5, the slip `linearised`, leaks liquid through a thick film. The first figure is our solution "
            "with it, and the second is with the default, `stagnant_film`.",
        ),
    ]


def _turning_points(case: Case, values: Mapping[str, float]) -> int:
    return len(PressureCurve(case.with_values(values), VELOCITY, SLOWEST, FASTEST).turning_points)


def _branches(case: Case) -> list[Comparison]:
    findings: list[tuple[str, Mapping[str, float], int, str]] = [
        ("short bubbles", {GAIN: 0}, 0, "Its Fig. 7."),
        ("80 mm bubbles of 98 % CO₂", LONG_BUBBLES, 2, LONG_BUBBLES_NOTE),
        ("a thickening liquid, a = 4 and b = 10", {GAIN: 4, EXPONENT: 10}, 2, "Its Fig. 12; b is ours."),
        ("a thickening liquid, a = 20 and b = 3", {}, 2, "Its Fig. 13; a is ours."),
        ("a thinning liquid, a = −0.5 and b = 3", {GAIN: -0.5}, 0, "Its Fig. 14."),
    ]
    subject = f"Turning points of pressure drop from {SLOWEST:g} to {FASTEST:g} m/s, for {{}}"
    with_film = _turning_points(case.with_settings(FILM), LONG_BUBBLES)
    film_note = "With the default slip, `stagnant_film`. The paper finds that a film changes nothing in kind."
    return [
        *(
            Comparison("numerics", SOURCE, subject.format(what), count, _turning_points(case, values), note=note)
            for what, values, count, note in findings
        ),
        Comparison("numerics", SOURCE, subject.format("80 mm bubbles with a film"), 2, with_film, note=film_note),
    ]


def _branches_that_vanish(case: Case) -> list[Comparison]:
    gaps = [
        (
            "for a = 20 and b = 3, with the hydroxide used up",
            _turning_points(case.with_settings({"reaction.depletion": True}), {}),
            "The paper holds the hydroxide constant, and this falling branch rests on that.",
        ),
        (
            "for 80 mm bubbles of 98 % CO₂, with a film and its eq. 5",
            _turning_points(case.with_settings({**FILM, **PAPERS_SLIP}), LONG_BUBBLES),
            "With the slip `linearised` a film removes this shallow branch. With `stagnant_film` it stays.",
        ),
        (
            "for 80 mm bubbles of Table 3's 40 % CO₂",
            _turning_points(case, {**LONG_BUBBLES, "gas.solute_fraction": 0.4}),
            "The paper's text gives neither the length nor the gas of its long bubbles. A richer gas has the branch.",
        ),
    ]
    return [
        Comparison("not_reproduced", SOURCE, f"Turning points {what}", 2, count, note=note)
        for what, count, note in gaps
    ]


def _reagent(case: Case) -> Comparison:
    used = 100 * solve(case)["reagent_conversion"]
    note = f"{SLIP_NOTE} The paper takes the hydroxide to be in excess, but its own case needs more than is fed."
    return Comparison("not_reproduced", SOURCE, "Hydroxide used in Table 3's case", (0, 100), used, "%", note=note)


def _extraction(case: Case) -> list[Comparison]:
    v, solution = case.values, solve(case)
    d, length, speed = v["channel.diameter"], v["channel.length"], v[VELOCITY]
    cell = v["inlet.droplet_length"] + v["inlet.slug_length"]
    share, tension = v["inlet.droplet_length"] / cell, v["dispersed.interfacial_tension"]

    def gradient(position: float) -> float:
        efficiency = -math.expm1(-v["channel.kla"] * position / speed)
        thinning = 1 + v["dispersed.viscosity_gain"] * efficiency ** v["dispersed.viscosity_exponent"]
        viscosity = share * v["dispersed.viscosity"] * thinning + (1 - share) * v["continuous.viscosity"]
        caps = v["channel.curvature"] * (3 * v["continuous.viscosity"] * speed / tension) ** (2 / 3) * tension / d
        return float(32 * viscosity * speed / d**2 + caps / cell)

    feed = 0.1 / ACID_MOLAR_MASS / (0.9 / HEPTANE_DENSITY + 0.1 / ACID_DENSITY)
    return [
        Comparison(
            "numerics",
            SOURCE,
            "Extraction: pressure drop of Table 4's case, against quadrature of eq. 28-30",
            quad(gradient, 0, length)[0],
            solution["pressure_drop"],
            "Pa",
            tolerance=1e-3,
            note="Eq. 28 as printed lacks the velocity in both viscous terms.",
        ),
        Comparison(
            "numerics",
            SOURCE,
            "Extraction: Table 4's feed concentration, from 10 % of acid by mass in heptane",
            v["solute.concentration"],
            feed,
            "mol/m³",
            margin=0.5,
            note="So it is the heptane's, though the table labels it the ionic liquid's.",
        ),
        Comparison(
            "not_reproduced",
            SOURCE,
            "Extraction: unit cells in the measured metre of channel",
            80,
            length / cell,
            note="Table 4's lengths are not those of the runs in Fig. 15. The paper's errors of 11 and 13 % against "
            "those runs cannot be recomputed: they are only in figures, and it gives no k_L·a.",
        ),
    ]
