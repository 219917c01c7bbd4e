"""Check a case's [hold] table, as far as can be done without its results."""

from mureactor.cases.holds import Hold, held_results
from mureactor.cases.input_formulas import PARAMETER
from mureactor.cases.reading import Reading
from mureactor.cases.schema import is_number
from mureactor.errors import InputError
from mureactor.inputs import limits
from mureactor.inputs.text import nearest, quoted


def read_holds(reading: Reading) -> dict[str, Hold]:
    """Each hold, by the path of the input that it frees."""
    results, holds = held_results(reading.values), dict[str, Hold]()
    if len(results) > limits.HOLDS:
        raise InputError(f"{reading.text.name}: {len(results):,} results are held, and the limit is {limits.HOLDS}.")
    for result in results:
        with reading.at(f"hold.{result}.by"):
            path = _freed(reading, reading.values[f"hold.{result}.by"].strip())
            if path in holds:
                raise InputError(f"{path} already holds {holds[path].result}. Each held result needs its own input.")
        holds[path] = Hold(result, path)
    return holds


def _freed(reading: Reading, name: str) -> str:
    path = PARAMETER + name if PARAMETER + name in reading.inputs else name
    if "[" in path:
        raise InputError("one channel's input cannot be freed. Make it a formula of a parameter, and free that.")
    if path not in reading.inputs or path.startswith("hold."):
        known = [own.removeprefix(PARAMETER) for own, value in reading.values.items() if is_number(value)]
        raise InputError(f"{quoted(name)} is not an input of this case.{nearest(name, known)}")
    if path in reading.formulas.links and path in reading.given:
        sources = [own.removeprefix(PARAMETER) for own in reading.formulas.links[path].sources]
        raise InputError(f"{name} is a formula. Give it a number to start from, or free one of: {', '.join(sources)}.")
    if not is_number(reading.values.get(path)):
        raise InputError(f"{name} has no number in this case. Give it one to start from.")
    if reading.inputs[path].kind == "count":
        raise InputError(f"{name} is a whole number, so it cannot hold a result exactly. `optimise` can choose it.")
    return path
