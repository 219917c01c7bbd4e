"""What a Pyomo model tells the solver beyond its equations: sizes, guesses, repeated blocks and things to watch.

None of it changes the equations, so an annotated model is still an ordinary Pyomo model for any other solver.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from pyomo.core.base.block import BlockData
from pyomo.environ import Expression, Param

CheckRole = Literal["warning", "refusal", "cause"]


@dataclass
class Hint:
    variables: list[Any]
    scale: Any
    guess: Any
    cause: str | None


@dataclass
class Check:
    """Values that should stay within [low, high].

    Outside, a "warning" goes with the result, a "refusal" replaces it, and a "cause" is shown only to explain a
    solve that failed. `message` is a template with `{value}`, `{low}`, `{high}` and the names in `details`, each of
    which is one expression or one for each value. It describes the worst value, or the `first` that is outside.
    A check with a `label` also has the span of its values recorded. `owner` is the start of its unit's paths.
    """

    block: Any
    code: str
    values: list[Any]
    low: float
    high: float
    message: str
    role: CheckRole
    details: dict[str, Any]
    first: bool
    label: str
    owner: str = ""


class NamedUnit(NamedTuple):
    """See `name_unit`. `owner` is as in a `Check`."""

    block: Any
    label: str
    likely_cause: str
    owner: str = ""


class InputCheck(NamedTuple):
    """`judge` takes the values of the `variables` of `block`, by their names, and the names of those that are free.

    It returns warnings, or raises an `InputError`.
    """

    block: Any
    variables: dict[str, Any]
    judge: Callable[[dict[str, float], set[str]], list[str]]


@dataclass
class Annotations:
    hints: list[Hint] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    homotopies: list[Any] = field(default_factory=list)
    roundings: list[Any] = field(default_factory=list)
    repeated: list[Any] = field(default_factory=list)
    totals: list[Any] = field(default_factory=list)
    axes: list[Any] = field(default_factory=list)
    tanks: list[Any] = field(default_factory=list)
    sources: list[str] = field(default_factory=list)
    units: list[NamedUnit] = field(default_factory=list)
    other_guesses: list[tuple[Any, list[Any], float]] = field(default_factory=list)
    amounts: list[tuple[list[Any], float]] = field(default_factory=list)
    input_checks: list[InputCheck] = field(default_factory=list)


# The component that an entry of each of those lists is about.
_SUBJECTS: dict[str, Callable[[Any], Any]] = {
    **dict.fromkeys(("checks", "axes", "units", "input_checks"), lambda entry: entry.block),
    **dict.fromkeys(("homotopies", "roundings", "repeated", "totals"), lambda component: component),
    **dict.fromkeys(("hints", "tanks"), lambda entry: entry.variables[0]),
    "other_guesses": lambda entry: entry[0],
    "amounts": lambda entry: entry[0][0],
}
_KEY = "_mureactor"


def annotations(component: Any) -> Annotations:
    """Those of the component's whole model."""
    model = component.model()
    if _KEY not in vars(model):
        vars(model)[_KEY] = Annotations()
    # The block keeps them too, and so takes them along when it is cloned or moved.
    vars(component if isinstance(component, BlockData) else component.parent_block()).setdefault(
        _KEY, vars(model)[_KEY]
    )
    return vars(model)[_KEY]


def enclosing(component: Any) -> Iterator[Any]:
    """A component, and then each block round it."""
    while component is not None:
        yield component
        component = component.parent_block()


def adopt_annotations(model: Any) -> None:
    """Take into a model's annotations those of its blocks that were built, or cloned, outside it."""
    own, holders = annotations(model), dict[int, dict[int, Any]]()
    for block in model.block_data_objects(active=None):
        if (notes := vars(block).get(_KEY, own)) is not own:
            holders.setdefault(id(notes), {})[id(block)] = block
    for blocks in holders.values():
        notes = vars(next(iter(blocks.values())))[_KEY]
        for name, subject in _SUBJECTS.items():
            entries, left = getattr(notes, name), list[Any]()
            for entry in entries:
                is_here = any(id(block) in blocks for block in enclosing(subject(entry)))
                (getattr(own, name) if is_here else left).append(entry)
            entries[:] = left
        for block in blocks.values():
            vars(block)[_KEY] = own


def hint(variables: Any, *, scale: Any = None, guess: Any = None, cause: str | None = None) -> None:
    """Give variables a typical size, a starting value, and what it means physically if one reaches its bound.

    `scale` and `guess` may be expressions of inputs and of other variables. A later hint overrides an earlier one.
    A variable that stands alone on the left of an equation takes the right side as its guess.
    """
    if hasattr(variables, "is_indexed"):
        variables = variables.values() if variables.is_indexed() else [variables]
    if members := list(variables):
        annotations(members[0]).hints.append(Hint(members, scale, guess, cause))


def mark_amounts(variables: Sequence[Any], nothing: float) -> None:
    """Say that variables are amounts of one species: each matters however small it is, down to `nothing`.

    The equations may have a kink where one is zero.
    """
    annotations(variables[0]).amounts.append((list(variables), nothing))


def suspect_feedback(variable: Any, guesses: Sequence[Any], least_gap: float) -> None:
    """Say that a variable closes a loop which may have several steady states, to be sought from each of `guesses`.

    There is only one while those lie within `least_gap`.
    """
    annotations(variable).other_guesses.append((variable, list(guesses), least_gap))


def add_homotopy(block: Any) -> Any:
    """Add `block.homotopy`, a factor of 1 on a unit's rates. A cold start raises it from nearly 0."""
    block.homotopy = Param(initialize=1.0, mutable=True, doc="Share of the unit's rates that acts; 1 in a solution")
    annotations(block).homotopies.append(block.homotopy)
    return block.homotopy


def add_rounding(block: Any) -> Any:
    """Add `block.rounding`, the relative width over which a unit's kinks are rounded off. It is 0 in a solution.

    An optimiser that cannot get past a kink may raise it for its own steps.
    """
    block.rounding = Param(initialize=0.0, mutable=True)
    annotations(block).roundings.append(block.rounding)
    return block.rounding


def mark_repeated(block: Any) -> None:
    """Say that the members of an indexed block are parallel channels of one form, to be compiled once."""
    annotations(block).repeated.append(block)


def add_total(block: Any, name: str, terms: Iterable[Any], scale: Any = None) -> Any:
    """Add a sum with one term for each repeated block: the only way that channels may act on what they share.

    Give a `scale` to a sum that can be zero.
    """
    total = Expression(expr=sum(terms))
    block.add_component(name, total)
    annotations(block).totals.append(total)
    hint(total, scale=scale)
    return total


def check(
    block: Any,
    code: str,
    values: Any,
    message: str,
    *,
    low: float = -math.inf,
    high: float = math.inf,
    role: CheckRole = "warning",
    details: Mapping[str, Any] | None = None,
    first: bool = False,
    label: str = "",
) -> None:
    """Watch one expression, or a list of them. See `Check`."""
    listed = list(values) if isinstance(values, Sequence) else [values]
    watched = Check(block, code, listed, low, high, message, role, dict(details or {}), first, label)
    annotations(block).checks.append(watched)


def name_unit(block: Any, label: str, likely_cause: str) -> None:
    """Say what to call a unit, and what to suspect, when a solve fails inside it."""
    annotations(block).units.append(NamedUnit(block, label, likely_cause))


def cite(block: Any, *sources: str) -> None:
    """Name the publications that a block's equations come from."""
    known = annotations(block).sources
    known.extend(source for source in sources if source not in known)
