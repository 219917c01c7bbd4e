"""Ways through a network of reactions: what a species becomes, and how it comes back."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from mureactor.process.chemistry.equations import are_opposite

# One direction of a reaction, as its net counts.
Counts = Mapping[str, float]

ROUND_OFF = 1e-7
# Each search is a linear program, and a species may be in hundreds of reactions.
_MOST_SEARCHES = 20


class Cycle(NamedTuple):
    """`first` takes the species. One turn uses up the feeds in `used`."""

    first: Counts
    used: frozenset[str]


def taken(counts: Counts, among: Collection[str]) -> frozenset[str]:
    """The reactants that are `among` some species."""
    return frozenset(name for name, count in counts.items() if count < -ROUND_OFF and name in among)


def descendants(directions: Sequence[Counts], first: Counts, source: str) -> list[str]:
    """What `first` makes, and then all that is made from that other than by way of `source`, the nearest first."""
    makes: dict[str, list[str]] = defaultdict(list)
    for counts in directions:
        for name in taken(counts, counts):
            makes[name] += [s for s, count in counts.items() if count > 0]
    found = [name for name, count in first.items() if count > 0]
    seen = {source, *found}
    for name in found:
        found += [s for s in dict.fromkeys(makes[name]) if s not in seen]
        seen.update(makes[name])
    return found


def cycles(directions: Sequence[Counts], name: str, fed: Collection[str]) -> Iterator[Cycle]:
    """For each direction that takes `name`, the shortest way that gives it back and uses up a feed on the way."""
    searches = 0
    firsts = [counts for counts in directions if counts.get(name, 0) < 0]
    for first in sorted(firsts, key=lambda counts: not taken(counts, fed) - {name}):
        others = [counts for counts in directions if not are_opposite(counts, first)]
        made = set(descendants(others, first, name))
        allowed = [counts for counts in others if taken(counts, made)]
        while any(counts.get(name, 0) > 0 for counts in allowed):
            if (searches := searches + 1) > _MOST_SEARCHES:
                return
            species = list(dict.fromkeys(s for counts in (first, *allowed) for s in counts))
            turns = _least_turns(first, allowed, [s for s in species if s == name or s not in fed])
            if turns is None:
                break
            route = [(first, 1.0), *((counts, n) for counts, n in zip(allowed, turns, strict=True) if n > ROUND_OFF)]
            if used := taken({s: sum(n * counts.get(s, 0) for counts, n in route) for s in species}, fed):
                yield Cycle(first, used)
                break
            # That way round only undoes the first step.
            allowed = [c for c, n in zip(allowed, turns, strict=True) if n <= ROUND_OFF or c.get(name, 0) <= 0]


def _least_turns(first: Counts, others: Sequence[Counts], kept: Sequence[str]) -> list[float] | None:
    """The least turns of the `others` after which, with one of `first`, none of `kept` has been used up."""
    from scipy.optimize import linprog

    used = -np.array([[counts.get(name, 0.0) for counts in others] for name in kept])
    best = linprog(np.ones(len(others)), A_ub=used, b_ub=[first.get(name, 0.0) for name in kept])
    return list(best.x) if best.success else None
