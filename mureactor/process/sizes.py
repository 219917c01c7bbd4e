"""Sizes that a case may give in one of two ways, and what each makes the other."""

import re
from collections.abc import Collection, Mapping
from functools import partial
from typing import Any

from mureactor.cases.schema import Supplier
from mureactor.inputs.formulas import Formula

_ROUND, _RECTANGULAR = "pi / 4 * diameter^2", "width * depth"


def follows_from(other: str, formula: str) -> Supplier:
    """For an input that is `formula` of its table's keys and its `area`, where the case gives the `other`."""
    return partial(_supplied, other, formula)


def hydraulic_diameter(path: str, _: Mapping[str, Any], given: Collection[str]) -> Formula | None:
    """For a diameter that a formula names, where the case gives a rectangle."""
    width, depth = (f"{path.rpartition('.')[0]}.{side}" for side in ("width", "depth"))
    return Formula(f"2 * {width} * {depth} / ({width} + {depth})") if width in given and depth in given else None


def _supplied(other: str, formula: str, path: str, _: Mapping[str, Any], given: Collection[str]) -> Formula | None:
    table = path.rpartition(".")[0]
    if f"{table}.{other}" not in given:
        return None
    own = formula.replace("area", f"({_ROUND if f'{table}.diameter' in given else _RECTANGULAR})")
    names = Formula(own).names
    return Formula(re.sub(r"\w+", lambda word: f"{table}.{word[0]}" if word[0] in names else word[0], own))
