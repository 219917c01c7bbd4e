"""Read a case's species and reactions, and refuse those that cannot be right."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

from mureactor.cases.unchecked import UncheckedCase
from mureactor.correlations.constants import GAS_CONSTANT
from mureactor.errors import InputError
from mureactor.flowsheets.reactor.equations import NAMING, Equation, most_made, parse_equation
from mureactor.flowsheets.reactor.key_reactant import read_key, warn_of_moved_yields
from mureactor.flowsheets.reactor.slips import warn_of_joined_counts, warn_of_one_way_equilibria
from mureactor.inputs import limits
from mureactor.inputs.formula_parser import Node, parse
from mureactor.inputs.formulas import RESERVED_NAMES, Formula
from mureactor.inputs.quantities import same_dimension
from mureactor.inputs.text import nearest, quoted

CONDITIONS = {"T": ("K", "the temperature"), "P": ("Pa", "the pressure"), "R": ("J/(mol*K)", "the gas constant")}
PER_VOLUME, PER_MASS, PER_AREA = "mol/(m^3*s)", "mol/(kg*s)", "mol/(m^2*s)"
_RATES = {"liquid": "volume of liquid", "catalyst": "volume of particles", "wall": "area of wall"}
# Molar masses are rounded: by up to half a gram on a small molecule, and by a thousandth on a large one.
_ROUNDING, _SMALL_SHARE, _LARGE_SHARE = 0.5e-3, 1e-2, 1e-3
_COMMON_GASES = {"H2", "N2", "O2", "CO", "CO2", "CH4", "N2O", "NO", "Cl2"}

parsed = lru_cache(maxsize=2 * limits.REACTIONS)(Formula)


@dataclass(frozen=True)
class Step:
    """One reaction. `can_reverse` says that its rate may be negative."""

    name: str
    equation: Equation
    location: str
    rate: Formula
    rate_unit: str
    can_reverse: bool

    @property
    def used(self) -> list[str]:
        return self.equation.reactants + (self.equation.products if self.can_reverse else [])

    @property
    def made(self) -> list[str]:
        return self.equation.products + (self.equation.reactants if self.can_reverse else [])


@dataclass(frozen=True)
class Chemistry:
    """`solutes` and `gases` are what each phase carries. `fed` have a feed above zero.

    In a bed that is fed no gas but makes one, a trace of the `seed` stands for the gas's feed.
    `passed_over` is the catalyst, initiator or buffer that would be the `key` by order alone.
    """

    steps: tuple[Step, ...]
    solutes: tuple[str, ...]
    gases: tuple[str, ...]
    fed: tuple[str, ...]
    key: str | None
    seed: str | None
    passed_over: str | None = None

    @cached_property
    def converted(self) -> list[str]:
        """The species that have a conversion."""
        return [s for s in self.fed if s in (self.key, self.passed_over) or s in self._reactants]

    @cached_property
    def _reactants(self) -> set[str]:
        return {name for step in self.steps for name in step.equation.reactants}

    @cached_property
    def products(self) -> list[str]:
        made = {name for step in self.steps for name in step.made} - self._reactants.intersection(self.fed)
        made |= {name for step in self.steps for name in step.equation.products}
        return [name for name in self.solutes if name in made and name != (self.passed_over or self.key)]

    @cached_property
    def yield_bases(self) -> dict[str, tuple[str, float]]:
        """The species that each yield refers to, and the theoretical yield.

        That is the key reactant, but for what only `passed_over` can make, such as an initiator's fragments.
        """
        return {product: (source, most) for source, own in self._yields.items() for product, most in own.items()}

    @cached_property
    def moved_yields(self) -> list[str]:
        """The products that would have a yield on `passed_over`, and have it on the key."""
        on_first = self._yields[self.passed_over] if self.passed_over else {}
        return [product for product in on_first if self.yield_bases[product][0] == self.key]

    @cached_property
    def _yields(self) -> dict[str, dict[str, float]]:
        return {source: self._yields_from(source) for source in (self.passed_over, self.key) if source}

    def _yields_from(self, source: str) -> dict[str, float]:
        """Moles of each product from one mole of `source`, at best. Some do not come from it, and have none."""
        directions = [step.equation.stoichiometry for step in self.steps]
        directions += [
            {s: -n for s, n in step.equation.stoichiometry.items()} for step in self.steps if step.can_reverse
        ]
        yields = {}
        for product in (name for name in self.products if name != source):
            others = {name for name in self.fed if name not in (source, product)}
            # An intermediate in the feed is no source of a yield, but a reagent that is also made may be needed.
            for plentiful in (others - set(self.products), others):
                if 1e-9 < (most := most_made(directions, source, product, plentiful)) < float("inf"):
                    yields[product] = most
                    break
        return yields


def names_under(case: UncheckedCase, table: str) -> list[str]:
    paths = [p for p in (*case.values, *case.reading.empty_tables) if p.startswith(f"{table}.")]
    return list(dict.fromkeys(path.removeprefix(f"{table}.").partition(".")[0] for path in paths))


def read_chemistry(case: UncheckedCase, feeds_gas: bool) -> Chemistry:
    equations = _read_equations(case)
    in_liquid, in_gas = names_under(case, "liquid.feed"), names_under(case, "gas.feed")
    in_gas += [case["gas.balance"]] if case.values.get("gas.balance") not in (None, *in_gas) else []
    species = _read_species(case, equations, in_liquid, in_gas)
    steps = tuple(_read_steps(case, equations, species))
    _check_sources(case, steps, {*in_liquid, *in_gas}, species)
    # The constants as the case writes them, so that a study's moves change no judgement of a rate.
    rates, constants = {step.name: step.rate for step in steps}, _constants(case, case.reading.values)
    named = {*in_liquid, *in_gas, *names_under(case, "species"), *(s for rate in rates.values() for s in rate.names)}
    warn_of_joined_counts(case, equations, named)
    warn_of_one_way_equilibria(case, equations, rates, constants)
    soluble = [name for name in species if f"species.{name}.solubility" in case]
    users = {name: step.name for step in reversed(steps) for name in (*step.equation.species, *step.rate.names)}
    for name in (name for name in in_gas if name not in soluble and (name in users or name in in_liquid)):
        why = f"the reaction {quoted(users[name])} has it in the liquid" if name in users else "it is in both feeds"
        raise case.reading.missing(f"species.{name}.solubility", f"{name} must dissolve from the gas, since {why}")
    made = [name for step in steps for name in step.equation.products]
    for name in sorted(_COMMON_GASES.intersection(made).difference(soluble)):
        case.warn("stays_dissolved", f"{name} has no solubility, so all that is made of it stays in the liquid.")
    fed = [name for name in in_liquid if case[f"liquid.feed.{name}"] > 0]
    fed += [name for name in in_gas if feeds_gas and name not in fed and gas_fraction(case, name) > 0]
    for name in () if feeds_gas else (name for name in in_gas if name in users and name not in (*fed, *made)):
        case.warn("never_present", f"The gas has no flow, so the reaction {quoted(users[name])} gets no {name}.")
    present = [name for name in species if name in users or name in in_liquid or name in in_gas]
    solutes = [name for name in present if name in soluble or name not in in_gas]
    may_give_off = not feeds_gas and "bed.kla" in case and ("gas.viscosity" in case or "gas.fluid" in case)
    seed = next((name for name in made if name in soluble), None) if may_give_off else None
    gases = [name for name in present if (feeds_gas and name in in_gas) or ((feeds_gas or seed) and name in soluble)]
    key = read_key(case, steps, fed, lambda values: _constants(case, values))
    chemistry = _shared(Chemistry(steps, tuple(solutes), tuple(gases), tuple(fed), key.name, seed, key.passed_over))
    if key.may_be_substrate:
        warn_of_moved_yields(case, key, chemistry.moved_yields)
    return chemistry


def _constants(case: UncheckedCase, values: Mapping[str, Any]) -> dict[str, float]:
    """The parameters and conditions among `values`, by their names in rates."""
    conditions = {"T": values["temperature"], "P": values[case["_pressure"]], "R": GAS_CONSTANT}
    return {name: values[f"parameters.{name}"] for name in case.reading.parameters()[1]} | conditions


def _read_species(
    case: UncheckedCase, equations: Mapping[str, Equation], in_liquid: list[str], in_gas: list[str]
) -> list[str]:
    places = {name: f"species.{name}" for name in names_under(case, "species")}
    places |= {name: f"gas.feed.{name}" if f"gas.feed.{name}" in case else "gas.balance" for name in in_gas}
    places |= {name: f"liquid.feed.{name}" for name in in_liquid}
    places |= {s: f"reactions.{name}.equation" for name, e in reversed([*equations.items()]) for s in e.species}
    if len(places) > limits.SPECIES:
        raise case.error("species", f"there are {len(places):,} species, and the limit is {limits.SPECIES}.")
    _check_names(case, places, list(equations))
    return list(dict.fromkeys([*in_liquid, *(s for e in equations.values() for s in e.species), *in_gas, *places]))


@lru_cache(maxsize=64)
def _shared(chemistry: Chemistry) -> Chemistry:
    """Equal chemistries are one object, so that what it works out is kept."""
    return chemistry


def gas_fraction(case: UncheckedCase, name: str) -> float:
    if name != case.values.get("gas.balance"):
        return case[f"gas.feed.{name}"]
    return 1 - sum(case[f"gas.feed.{other}"] for other in names_under(case, "gas.feed") if other != name)


def _read_equations(case: UncheckedCase) -> dict[str, Equation]:
    names, equations = names_under(case, "reactions"), {}
    if len(names) > limits.REACTIONS:
        raise case.error("reactions", f"there are {len(names):,} reactions, and the limit is {limits.REACTIONS}.")
    for name in names:
        table = f"reactions.{name}"
        case.require(f"{table}.equation", f"{table}.rate")
        case.require(f"{table}.on", why=f'give "liquid" or "{_surface(case)}"')
        with case.reading.at(f"{table}.equation"):
            equations[name] = parse_equation(case[f"{table}.equation"])
        case.read_as(f"{table}.equation", str(equations[name]))
    return equations


def _surface(case: UncheckedCase) -> str:
    return "catalyst" if case["_unit"] == "bed" else "wall"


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


def _read_steps(case: UncheckedCase, equations: Mapping[str, Equation], species: list[str]) -> Iterator[Step]:
    units, constants = case.reading.parameters()
    units |= dict.fromkeys(species, "mol/m^3") | {name: unit for name, (unit, _) in CONDITIONS.items()}
    known = tuple(units.items())
    exponents = tuple((name, case[f"parameters.{name}"]) for name in constants if not units[name])
    for name, equation in equations.items():
        table = f"reactions.{name}"
        location, rate = case[f"{table}.on"], case[f"{table}.rate"]
        if location not in ("liquid", _surface(case)):
            problem = f'a {case["_unit"]} has no {location} to react on. Give "liquid" or "{_surface(case)}".'
            raise case.error(f"{table}.on", problem)
        with case.reading.at(f"{table}.rate"):
            unit = _rate_unit(rate, location, "bed.catalyst_loading" in case, known, exponents)
        _check_balance(case, f"{table}.equation", equation)
        step = Step(name, equation, location, parsed(rate), unit, equation.is_reversible or _has_sign(rate))
        _check_sign(case, step, {name: case[f"parameters.{name}"] for name in constants if name in step.rate.names})
        yield step


def _check_sign(case: UncheckedCase, step: Step, constants: dict[str, float]) -> None:
    negative = [name for name, number in constants.items() if number < 0]
    if negative and not step.can_reverse:
        dilute = dict.fromkeys(step.rate.names, 1e-6) | {"T": case["temperature"], "P": case[case["_pressure"]]}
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
        if not has_loading:
            raise InputError("this rate is per mass of catalyst, so give bed.catalyst_loading, in kg/m^3 of bed.")
        return PER_MASS
    per = _RATES[location]
    if location == "catalyst" and has_loading and not same_dimension(found, wanted):
        wanted, per = PER_MASS, "mass of catalyst"
    try:
        formula.require(wanted, dict(units), dict(constants))
    except InputError as error:
        raise InputError(f"{error} This rate is per {per}, and a species stands for its concentration.") from None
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


def _check_sources(case: UncheckedCase, steps: tuple[Step, ...], fed: set[str], species: list[str]) -> None:
    """A reactant from nowhere is a slip of the pen, and would give a quiet conversion of zero."""
    known = fed | {name for step in steps for name in step.made}
    for step in steps:
        for name in (name for name, _ in step.equation.left if name not in known):
            raise case.error(
                f"reactions.{step.name}.equation",
                f"{name} is neither fed nor made by a reaction.{nearest(name, known)} Add it to liquid.feed or "
                "gas.feed; a solvent may also be left out of the equation.",
            )
        for name in (name for name in species if name in step.rate.names and name not in known):
            case.warn("never_present", f"{name}, in the rate of {quoted(step.name)}, is neither fed nor made.")
    used = known | {name for step in steps for name in step.rate.names}
    for name in (name for name in species if name not in used):
        case.warn("unused", f"[species.{name}] is in no feed and no reaction.{nearest(name, used)}")
