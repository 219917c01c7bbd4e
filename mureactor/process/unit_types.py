"""The keys of a process: its feeds, and each type of unit."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import lru_cache

from mureactor.cases.paths import Keys
from mureactor.cases.schema import FRACTION, NOT_NEGATIVE, Input, choice, text
from mureactor.cases.values import read_value
from mureactor.errors import InputError
from mureactor.inputs import limits
from mureactor.inputs.case_file import CaseText
from mureactor.inputs.quantities import parse_quantity
from mureactor.inputs.text import quoted
from mureactor.process import reactor_keys, separators

REACTORS = ("channel", "bed", "tank")
_NAME = re.compile(r"[\w-]{1,60}")
_OWN_KEYS: tuple[str, ...] = ("type", "from", "reactions", "thermal", "key_reactant", "channels", "unevenness")
_OWN_KEYS += ("liquid.share", "gas.share", "dispersed.share")
_OWN = frozenset([*_OWN_KEYS, "shares.", "inlet.", "cooling.", "distributor."])
_SHARED_UNLESS_GIVEN = ("temperature", "coolant.")

_REACTOR = (
    Input("temperature", "K", "To which its feeds are brought; if left out the case's, or with heat their own", None),
    Input("reactions", "", "Those that run here; if left out, all that have a place here", None, kind="names"),
    reactor_keys.KEY_REACTANT,
    reactor_keys.THERMAL,
    *reactor_keys.COOLING,
)
_SHARES = Input("shares.*", "", "Of the flow, to the stream NAME.*; the rest is the stream NAME", None, FRACTION)
# By the names that they have in `reactor` and `sog_chip`.
KEYS: dict[str, Sequence[Input]] = {
    **{kind: (*reactor_keys.OF_KIND[kind], *_REACTOR, *reactor_keys.PARALLEL) for kind in ("channel", "bed")},
    "tank": (*reactor_keys.OF_KIND["tank"], *_REACTOR),
    "separator": reactor_keys.optional(separators.INPUTS),
    "splitter": (_SHARES,),
}
EVERY_UNIT = (
    replace(choice("type", "What the unit is", list(KEYS)), advice='Any unit mixes the streams in its "from".'),
    Input("from", "", "The stream that it takes, or a list of streams to be mixed", None, kind="names"),
)
_TEMPERATURE = Input("temperature", "K", "If left out, the case's", None)
FEEDS = {
    "liquid": (
        Input("flow", "m^3/s", "Of a liquid; that of a gas is in mol/s, or sccm", bounds=NOT_NEGATIVE),
        Input("liquid.*", "mol/m^3", "A species' concentration; with none, the feed is solvent", None, NOT_NEGATIVE),
        _TEMPERATURE,
    ),
    "dispersed": (
        Input("flow", "m^3/s", "Of the second liquid", bounds=NOT_NEGATIVE),
        Input("dispersed.*", "mol/m^3", "Or in the second liquid; {} for that solvent alone", None, NOT_NEGATIVE),
        _TEMPERATURE,
    ),
    "gas": (
        Input("flow", "mol/s", "Molar flow of the gas", bounds=NOT_NEGATIVE),
        Input("gas.*", "", "Or a species' mole fraction, in a gas", None, FRACTION),
        text("balance", "The species that makes a gas's mole fractions up to 1"),
        _TEMPERATURE,
    ),
}


def keys_of(name: str, kind: str, given: Collection[str] | None = None) -> Keys:
    """A unit has its own temperature and coolant only if they are among the `given` paths."""
    prefix = f"units.{name}."
    own = [key for key in _SHARED_UNLESS_GIVEN if given is None or any(p.startswith(prefix + key) for p in given)]
    return Keys(prefix, kind, _OWN.union(own))


@lru_cache(maxsize=4 * limits.UNITS)
def unit_inputs(name: str, kind: str) -> tuple[Input, ...]:
    keys = keys_of(name, kind)
    return tuple(
        replace(s, path=keys.path(s.path), replaces=tuple(map(keys.path, s.replaces)), meaning=keys.reworded(s.meaning))
        for s in (*EVERY_UNIT, *KEYS[kind])
    )


@lru_cache(maxsize=4 * limits.FEEDS)
def feed_inputs(name: str, phase: str) -> tuple[Input, ...]:
    return tuple(replace(spec, path=f"feeds.{name}.{spec.path}") for spec in FEEDS[phase])


def unit_kinds(text: CaseText) -> dict[str, str]:
    """Each unit's type, by its name."""
    kinds = {}
    for name in _names(text, "units", limits.UNITS):
        if (path := f"units.{name}.type") not in text.entries:
            raise InputError(f"{text.name}: {path} is missing. Give one of: {', '.join(KEYS)}.")
        with text.at(path):
            kinds[name] = read_value(EVERY_UNIT[0], text.entries[path])
        for key, advice in _NOT_A_UNITS.items():
            if (path := f"units.{name}.{key}") in text.entries:
                raise InputError(f"{text.place(path)}: in a process this is a result. {advice.format(path=path)}")
    return kinds


_NOT_A_UNITS = {
    "residence_time": 'Fix it with [hold], as "{path}" = {{ at = "5 min", by = "feeds.NAME.flow" }}.',
    "inlet.pressure": 'Fix it with [hold], as "{path}" = {{ at = "5 bar", by = "outlet_pressure" }}.',
    "inlet.velocity": "Give the feeds' flows.",
    "outlet_pressure": "Give the case's outlet_pressure: the pressures upstream follow from it.",
}


def feed_phases(text: CaseText) -> dict[str, str]:
    """Each feed's phase, by its name."""
    phases = {}
    for name in _names(text, "feeds", limits.FEEDS):
        table = f"feeds.{name}."
        keys = {path.removeprefix(table).partition(".")[0] for path in text.entries if path.startswith(table)}
        named = {"gas" if key == "balance" else key for key in keys}.intersection(FEEDS)
        if len(named) > 1:
            what = "a liquid or a gas" if "gas" in named else "one of the two liquids"
            raise InputError(f"{text.place(table[:-1])}: a feed is {what}. Make it two, and mix them.")
        phases[name] = named.pop() if named else "gas" if _is_molar(text, f"{table}flow") else "liquid"
    return phases


def _is_molar(text: CaseText, path: str) -> bool:
    try:
        return parse_quantity(text.entries.get(path))[1] == "mol/s"
    except InputError:
        return False


def _names(text: CaseText, table: str, limit: int) -> list[str]:
    if text.entries.get(table, {}) != {}:
        raise InputError(f"{text.place(table)}: give a table for each, with its name: [{table}.NAME].")
    paths = [path for path in text.entries if path.startswith(f"{table}.")]
    names = list(dict.fromkeys(text.keys[p][1] if len(text.keys.get(p, ())) > 2 else p.split(".")[1] for p in paths))
    if len(names) > limit:
        raise InputError(f"{text.name}: there are {len(names):,} {table}, and the limit is {limit}.")
    for name in names:
        check_name(text, f"{table}.{name}", name)
    return names


def check_name(text: CaseText, path: str, name: str) -> None:
    if not _NAME.fullmatch(name):
        raise InputError(f"{text.place(path)}: {quoted(name)} cannot name a stream. Use letters, digits, _ and -.")
