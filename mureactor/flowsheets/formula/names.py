"""What each name in a case's formulas stands for: a result, a parameter or a variable."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from mureactor.inputs.formulas import Formula

parsed = lru_cache(maxsize=256)(Formula)


def entries_under(table: str, values: Mapping[str, Any]) -> dict[str, Any]:
    """The values of one table, by their keys within it."""
    return {path.removeprefix(f"{table}."): value for path, value in values.items() if path.startswith(f"{table}.")}


def formulas_of(values: Mapping[str, Any]) -> dict[str, Formula]:
    """A case's formulas, by the name of their result."""
    return {name: parsed(text) for name, text in entries_under("formula", values).items()}


def definitions_of(values: Mapping[str, Any]) -> dict[str, Formula]:
    """A case's formulas, and those of the parameters that they use, directly or through one another."""
    found, parameters = formulas_of(values), entries_under("parameters", values)
    pending = list(found.values())
    while pending:
        for name in sorted(pending.pop().names - found.keys()):
            if isinstance(parameters.get(name), str):
                found[name] = parsed(parameters[name])
                pending.append(found[name])
    return found


def variables_of(values: Mapping[str, Any]) -> list[str]:
    """The names in a case's formulas that are neither parameters nor results."""
    definitions = definitions_of(values)
    used = {name for formula in definitions.values() for name in formula.names}
    return sorted(used - definitions.keys() - entries_under("parameters", values).keys())
