"""The key reactant: the case's own, or else the first that is fed, passing over catalysts, initiators and buffers."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from mureactor.cases.unchecked import UncheckedCase
from mureactor.inputs.text import quoted
from mureactor.process.chemistry.rate_shapes import Constants
from mureactor.process.chemistry.roles import BUFFER, VERY_SCARCE, Reacting, ReactionNetwork, Role


class Key(NamedTuple):
    """`passed_over` is the first reactant, if that is not the key. It `may_be_substrate` all the same."""

    name: str | None
    passed_over: str | None = None
    may_be_substrate: bool = False


def read_key(
    case: UncheckedCase,
    steps: tuple[Reacting, ...],
    fed: Sequence[str],
    constants: Callable[[Mapping[str, Any]], dict[str, float]],
    concentrations: Callable[[Mapping[str, Any]], dict[str, float]],
    preferred: str | None = None,
) -> Key:
    """From a case's values, `constants` picks those that rates use, and `concentrations` the liquid's feed."""
    forwards = [name for step in steps for name in step.equation.reactants]
    backwards = [name for step in steps if step.can_reverse for name in step.equation.products]
    candidates = [name for name in dict.fromkeys([*forwards, *backwards]) if name in fed]
    if "key_reactant" in case:
        if (key := case["key_reactant"]) not in candidates:
            listed = f" Give one of: {', '.join(candidates)}." if candidates else ""
            raise case.error("key_reactant", f"{quoted(key)} is not a reactant that is fed.{listed}")
        return Key(key)
    if preferred in candidates:
        return Key(preferred)
    # What comes with the gas is the reagent, even where the liquid is saturated with it first.
    in_liquid = concentrations(case.values)
    candidates.sort(key=lambda name: name not in in_liquid)
    if len(candidates) < 2:
        return Key(next(iter(candidates), None))

    def judged(values: Mapping[str, Any]) -> tuple[str, dict[str, Role]]:
        own = concentrations(values)
        feeds = tuple((name, own.get(name, math.inf)) for name in fed)
        return _first_substrate(steps, tuple(candidates), feeds, tuple(constants(values).items()))

    # The case as it is written decides, so that yields keep one meaning while a study moves its numbers.
    key, roles = judged(case.reading.values)
    if (own := judged(case.values)[0]) != key:
        case.warn(
            "key_reactant",
            f"Yields refer to {key}, as in the case that the study started from. A case with these values by itself "
            f"would refer them to {own}. Set key_reactant to make the two agree.",
        )
    elif key in roles:
        others = " or ".join(sorted(roles[key].serves))
        case.warn(
            "key_reactant",
            f"Yields refer to {key}. It acts as a catalyst would, but enough of it is fed for a substrate. "
            f"Set key_reactant to {key} if it is one, or else to {others}.",
        )
    if key == (first := candidates[0]):
        return Key(key)
    reasons = " and ".join(f"{name} is {role.name}" for name, role in roles.items() if name != key)
    case.read_as("key_reactant", f"{key}, since {reasons}")
    # A + B -> C, C -> A + D is an enzyme's cycle too. Only a trace of A puts that beyond doubt.
    is_trace = key in in_liquid and in_liquid[first] < VERY_SCARCE * in_liquid[key]
    return Key(key, first, not is_trace and roles[first].name != BUFFER)


def warn_of_moved_yields(case: UncheckedCase, key: Key, products: Sequence[str]) -> None:
    """Either reactant can make the `products`, so their yields hang on the choice."""
    if products:
        case.warn(
            "key_reactant",
            f"The yield of {' and '.join(products)} refers to {key.name}, since {key.passed_over} acts as a catalyst. "
            f"Set key_reactant to {key.name} if that is meant, or to {key.passed_over} if that is your substrate.",
        )


@lru_cache(maxsize=64)
def _first_substrate(
    steps: tuple[Reacting, ...], candidates: tuple[str, ...], feeds: Constants, constants: Constants
) -> tuple[str, dict[str, Role]]:
    """With the roles of those that were looked at."""
    network, waiting = ReactionNetwork(steps, dict(feeds), dict(constants)), list(candidates)
    roles: dict[str, Role] = {}
    while waiting:
        name = waiting.pop(0)
        if role := network.role(name):
            roles[name] = role
        if not (role and role.certain):
            return name, roles
        # What it serves comes before, say, its poison; and the liquid still comes before the gas.
        serves = role.serves
        waiting.sort(key=lambda other: (math.isinf(network.feeds[other]), other not in serves))
    return candidates[0], {}
