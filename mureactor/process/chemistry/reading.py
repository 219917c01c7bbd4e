"""Read a case's species and reactions, and refuse those that cannot be right."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

from mureactor.cases.formulas import written_out
from mureactor.cases.unchecked import UncheckedCase
from mureactor.correlations.constants import GAS_CONSTANT
from mureactor.errors import InputError
from mureactor.inputs import limits
from mureactor.inputs.case_file import CaseText
from mureactor.inputs.formula_parser import Node, parse
from mureactor.inputs.formulas import RESERVED_NAMES, Formula
from mureactor.inputs.quantities import same_dimension
from mureactor.inputs.text import nearest, quoted
from mureactor.process.chemistry.equations import NAMING, Equation, parse_equation
from mureactor.process.chemistry.key_reactant import read_key, warn_of_moved_yields
from mureactor.process.chemistry.network import PER_AREA, PER_MASS, PER_VOLUME, Chemistry, ReactionStep, shared
from mureactor.process.chemistry.places import PHASES, Setting, in_phases, with_phases
from mureactor.process.chemistry.slips import warn_of_joined_counts, warn_of_one_way_equilibria
from mureactor.process.feeds import mixed_concentrations

CONDITIONS = {"T": ("K", "the temperature"), "P": ("Pa", "the pressure"), "R": ("J/(mol*K)", "the gas constant")}
_SPECIES_KEY = re.compile(r"(?:species|(?:liquid|gas|dispersed)\.feed|feeds\.[^.]+\.(?:liquid|gas|dispersed))\.([^.]+)")
_RATES = {
    "liquid": "volume of liquid",
    "gas": "volume of gas",
    "dispersed": "volume of the dispersed liquid",
    "catalyst": "volume of particles",
    "wall": "area of wall",
}
_PRESSURE = "p_"
# Molar masses are rounded: by up to half a gram on a small molecule, and by a thousandth on a large one.
_ROUNDING, _SMALL_SHARE, _LARGE_SHARE = 0.5e-3, 1e-2, 1e-3

parsed = lru_cache(maxsize=2 * limits.REACTIONS)(Formula)


def local_names(text: CaseText) -> set[str]:
    """The conditions, and every word that may be a species or its partial pressure."""
    equations = [own for path, own in text.entries.items() if path.endswith((".equation", ".balance"))]
    words = {word for own in equations if isinstance(own, str) for word in re.findall(r"[^\W\d]\w*", own)}
    words |= {found[1] for path in text.entries if (found := _SPECIES_KEY.match(path))}
    return {"T", "P", *words, *(_PRESSURE + word for word in words)}


def read_chemistry(case: UncheckedCase, setting: Setting) -> Chemistry:
    equations = _read_equations(case, setting)
    species, in_feeds = _read_species(case, equations, setting), [s for p in PHASES for s in setting.species_in(p)]
    soluble = [name for name in species if f"species.{name}.solubility" in case]
    steps = tuple(_read_steps(case, equations, species, setting))
    steps = with_phases(steps, setting.sites, setting.species_in("gas"), soluble)
    _check_sources(case, steps, setting, species)
    # The constants as the case writes them, so that a study's moves change no judgement of a rate.
    rates, constants = {step.name: step.rate for step in steps}, partial(rate_constants, case, setting, steps)
    named = {*in_feeds, *case.names_under("species"), *(s for rate in rates.values() for s in rate.names)}
    warn_of_joined_counts(case, equations, named)
    warn_of_one_way_equilibria(case, equations, rates, constants(case.reading.values))
    by_phase = sorted(setting.feeds, key=lambda feed: feed.phase == "gas")
    fed = tuple(dict.fromkeys(name for feed in by_phase for name in feed.present(case.values)))
    made = [name for step in steps for name in step.equation.products]
    chemistry = in_phases(case, setting, steps, species, fed)
    key = read_key(case, steps, fed, constants, partial(mixed_concentrations, setting.feeds))
    idle = tuple(name for name in in_feeds if name not in fed and name not in made)
    chemistry = shared(replace(chemistry, key=key.name, passed_over=key.passed_over, idle=idle))
    _warn_of_idle_key(case, setting, chemistry)
    if key.may_be_substrate:
        warn_of_moved_yields(case, key, chemistry.moved_yields)
    return chemistry


def _warn_of_idle_key(case: UncheckedCase, setting: Setting, chemistry: Chemistry) -> None:
    """Yields change their meaning where a pump is off, or a study takes the key reactant's feed to zero."""
    if not chemistry.idle or chemistry.key is None or "key_reactant" in case:
        return
    carriers = [feed for feed in setting.feeds if feed.phase != "gas" or not chemistry.has_liquid]
    meant = {name for feed in carriers for name in feed.listed if case.reading.values[f"{feed.table}.{name}"] > 0}
    first = next((name for step in chemistry.steps for name in step.equation.reactants if name in meant), None)
    if first in chemistry.idle:
        case.warn("key_reactant", f"No {first} is fed, so yields refer to {chemistry.key}.")


def warn_of_case_temperature(case: UncheckedCase, chemistry: Chemistry, why: str) -> None:
    """For a reactor that is not all at the case's temperature."""
    formulas = case.reading.formulas
    for step in chemistry.steps if "temperature" in formulas.named else ():
        paths = formulas.paths_of(step.rate.names).values()
        if "T" not in step.written.names and any("temperature" in (path, *formulas.sources_of(path)) for path in paths):
            message = f"The rate of {quoted(step.name)} follows the case's temperature, and {why}"
            case.warn("case_temperature", f"{message}. For the temperature where it runs, write T in its place.")


def rate_constants(
    case: UncheckedCase, setting: Setting, steps: tuple[ReactionStep, ...], values: Mapping[str, Any]
) -> dict[str, float]:
    """The conditions among `values`, and the parameters and inputs that rates name."""
    formulas = case.reading.formulas
    paths = formulas.paths_of({name for step in steps for name in step.rate.names})
    conditions = {"T": values[setting.temperature], "P": values[setting.pressure], "R": GAS_CONSTANT}
    return {name: values[p] if p in values else case.numbers[p] for name, p in paths.items()} | conditions


def _read_species(case: UncheckedCase, equations: Mapping[str, Equation], setting: Setting) -> list[str]:
    in_liquid, in_gas = [*setting.species_in("liquid"), *setting.species_in("dispersed")], setting.species_in("gas")
    places = {name: f"species.{name}" for name in case.names_under("species")}
    for feed in sorted(setting.feeds, key=lambda feed: feed.phase == "liquid"):
        places |= {name: feed.place(name) for name in feed.species}
    places |= {s: f"reactions.{name}.equation" for name, e in reversed([*equations.items()]) for s in e.species}
    if len(places) > limits.SPECIES:
        raise case.error("species", f"there are {len(places):,} species, and the limit is {limits.SPECIES}.")
    _check_names(case, places, list(equations))
    return list(dict.fromkeys([*in_liquid, *(s for e in equations.values() for s in e.species), *in_gas, *places]))


def _read_equations(case: UncheckedCase, setting: Setting) -> dict[str, Equation]:
    names, equations = case.names_under("reactions"), {}
    if len(names) > limits.REACTIONS:
        raise case.error("reactions", f"there are {len(names):,} reactions, and the limit is {limits.REACTIONS}.")
    for name in names:
        table = f"reactions.{name}"
        case.require(f"{table}.equation", f"{table}.rate")
        case.require(f"{table}.on", why=f"give {_locations(setting)}")
        with case.reading.at(f"{table}.equation"):
            equations[name] = parse_equation(case[f"{table}.equation"])
        case.read_as(f"{table}.equation", str(equations[name]))
    return equations


def _locations(setting: Setting) -> str:
    return " or ".join(map(quoted, setting.places))


def _check_names(case: UncheckedCase, places: Mapping[str, str], reactions: list[str]) -> None:
    def used_by(name: str) -> str:
        users = [quoted(r) for r in reactions if name in parsed(case[f"reactions.{r}.rate"]).names]
        return f", as in the reaction {users[0]}" if users else ""

    for name, place in places.items():
        if name in CONDITIONS or name in RESERVED_NAMES:
            meaning = CONDITIONS[name][1] if name in CONDITIONS else "a function or a constant"
            raise case.error(place, f"in a rate, {name} is {meaning}{used_by(name)}. Rename the species.")
        if f"parameters.{name}" in case:
            raise case.error(place, f"{name} is both a species and a parameter{used_by(name)}. Rename one of them.")
        if not name.isidentifier():
            raise case.error(place, f"{quoted(name)} cannot name a species. {NAMING}.")
    for name in (name for name in CONDITIONS if f"parameters.{name}" in case):
        problem = f"in a rate, {name} is already {CONDITIONS[name][1]}{used_by(name)}. Remove or rename the parameter."
        raise case.error(f"parameters.{name}", problem)


def _read_steps(
    case: UncheckedCase, equations: Mapping[str, Equation], species: list[str], setting: Setting
) -> Iterator[ReactionStep]:
    formulas, rates = case.reading.formulas, {name: parsed(case[f"reactions.{name}.rate"]) for name in equations}
    paths = formulas.paths_of({*case.reading.parameters()[0], *(n for rate in rates.values() for n in rate.names)})
    paths = {name: path for name, path in paths.items() if name not in species}
    units = {name: case.reading.inputs[path].unit for name, path in paths.items()}
    exponents = tuple((name, case.numbers[path]) for name, path in paths.items() if not units[name])
    units |= dict.fromkeys(species, "mol/m^3") | {name: unit for name, (unit, _) in CONDITIONS.items()}
    # A parameter or a species of such a name comes first.
    pressures = {_PRESSURE + name: name for name in species if _PRESSURE + name not in units}
    known = tuple((units | dict.fromkeys(pressures, "Pa")).items())
    for name, equation in equations.items():
        table, rate = f"reactions.{name}", rates[name]
        if (location := case[f"{table}.on"]) not in setting.places:
            where = f"this {setting.sites[0].kind}" if len(setting.sites) == 1 else "this case"
            has_bubbles = any("gas" in site.phases for site in setting.sites)
            what = {"dispersed": "dispersed liquid", "gas": "volume of gas" if has_bubbles else "gas"}.get(
                location, location
            )
            raise case.error(f"{table}.on", f"{where} has no {what} to react on. Give {_locations(setting)}.")
        with case.at(f"{table}.rate"):
            unit = _rate_unit(rate.text, location, setting.has_loading, known, exponents)
        _check_balance(case, f"{table}.equation", equation)
        taken = tuple((own, pressures[own]) for own in sorted(rate.names) if own in pressures)
        can_reverse, shape = equation.is_reversible or _has_sign(rate.text), _in_concentrations(rate.text, taken)
        step = ReactionStep(name, equation, location, shape, unit, can_reverse, rate, taken)
        _check_sign(case, step, setting, {n: case.numbers[path] for n, path in paths.items() if n in rate.names})
        yield step


@lru_cache(maxsize=2 * limits.REACTIONS)
def _in_concentrations(text: str, pressures: tuple[tuple[str, str], ...]) -> Formula:
    return parsed(written_out(text, {name: f"{species} * R * T" for name, species in pressures}) if pressures else text)


def _check_sign(case: UncheckedCase, step: ReactionStep, setting: Setting, constants: dict[str, float]) -> None:
    negative = [name for name, number in constants.items() if number < 0]
    if negative and not step.can_reverse:
        dilute = dict.fromkeys(step.rate.names, 1e-6) | {"T": case[setting.temperature], "P": case[setting.pressure]}
        if step.rate.evaluate({**dilute, "R": GAS_CONSTANT, **constants}) < 0:
            problem = (
                f"this rate is negative, as is {' and '.join(negative)}. The equation gives each species its sign."
            )
            raise case.error(f"reactions.{step.name}.rate", problem)


@lru_cache(maxsize=2 * limits.REACTIONS)
def _rate_unit(
    text: str, location: str, has_loading: bool, units: tuple[tuple[str, str], ...], constants: tuple[tuple[str, float]]
) -> str:
    formula, wanted = parsed(text), PER_AREA if location == "wall" else PER_VOLUME
    found = formula.unit(dict(units), dict(constants))
    if location == "catalyst" and same_dimension(found, PER_MASS):
        return PER_MASS
    per = _RATES[location]
    if location == "catalyst" and has_loading and not same_dimension(found, wanted):
        wanted, per = PER_MASS, "mass of catalyst"
    try:
        formula.require(wanted, dict(units), dict(constants))
    except InputError as error:
        gas = ". Its partial pressure is p_NAME" if location == "gas" else ""
        raise InputError(f"{error} This rate is per {per}, and a species stands for its concentration{gas}.") from None
    return wanted


@lru_cache(maxsize=2 * limits.REACTIONS)
def _has_sign(text: str) -> bool:
    """Whether a formula of positive things can be negative."""

    def has_sign(node: Node) -> bool:
        if node.kind == "call" and node.name in ("exp", "sqrt", "pow"):
            return node.name == "pow" and has_sign(node.operands[0])
        return node.kind == "call" or node.value < 0 or "-" in node.signs or any(map(has_sign, node.operands))

    return has_sign(parse(text))


def _check_balance(case: UncheckedCase, path: str, equation: Equation) -> None:
    sides = [
        [(count, case.values.get(f"species.{s}.molar_mass")) for s, count in side]
        for side in (equation.left, equation.right)
    ]
    left, right = (sum(count * (mass or 0) for count, mass in side) for side in sides)
    complete = [bool(side) and all(mass for _, mass in side) for side in sides]
    allowed = max(_LARGE_SHARE * left, min(_ROUNDING, _SMALL_SHARE * left))
    # A side with a mass missing can only be heavier than it looks.
    if (complete[0] and right > left + allowed) or (complete[1] and left > right + allowed):
        shown = [f"{'' if c else 'over '}{1000 * m:.6g} g/mol" for c, m in zip(complete, (left, right), strict=True)]
        raise case.error(
            path,
            f"{quoted(case[path])} does not balance: its reactants weigh {shown[0]} and its products {shown[1]}. "
            "Check the counts and the molar masses.",
        )


def _check_sources(case: UncheckedCase, steps: tuple[ReactionStep, ...], setting: Setting, species: list[str]) -> None:
    """A reactant from nowhere is a slip of the pen, and would give a quiet conversion of zero."""
    known = {name for feed in setting.feeds for name in feed.species} | {name for step in steps for name in step.made}
    tables = " or ".join(feed.table for feed in setting.feeds[:4])
    for step in steps:
        for name in (name for name, _ in step.equation.left if name not in known):
            raise case.error(
                f"reactions.{step.name}.equation",
                f"{name} is neither fed nor made by a reaction.{nearest(name, known)} Add it to {tables}; "
                "a solvent may also be left out of the equation.",
            )
        for name in (name for name in species if name in step.rate.names and name not in known):
            case.warn("never_present", f"{name}, in the rate of {quoted(step.name)}, is neither fed nor made.")
    used = known | {name for step in steps for name in step.rate.names}
    for name in (name for name in species if name not in used):
        case.warn("unused", f"[species.{name}] is in no feed and no reaction.{nearest(name, used)}")
