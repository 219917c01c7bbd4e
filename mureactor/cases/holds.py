"""A case's [results] and [hold] tables."""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from mureactor.cases.schema import ANY, Input
from mureactor.inputs.differences import is_difference

RESULTS = Input(
    "results.*", "", "A result of your own: a formula of results, inputs and parameters", None, kind="formula"
)
HELD_AT = Input(
    "hold.*.at", "", 'The value at which to hold the result that stands for *, as "conversion.A"', None, ANY, "quantity"
)
HELD_BY = Input("hold.*.by", "", "The input that is freed to do that; its own value is only a start", None, kind="text")
FOR_EVERY_FLOWSHEET = (RESULTS, HELD_AT, HELD_BY)
FORM = 'Write it as "conversion.A" = { at = 0.95, by = "bed.length" }.'


class Hold(NamedTuple):
    """The name of a `result`, and the path of the input `by` which it is held."""

    result: str
    by: str

    @property
    def table(self) -> str:
        return f"hold.{self.result}"

    @property
    def at(self) -> str:
        """The path of the value at which it is held."""
        return f"{self.table}.at"


def held_results(paths: Collection[str]) -> list[str]:
    own = [path.removeprefix("hold.").rpartition(".") for path in paths if path.startswith("hold.")]
    return list(dict.fromkeys(result for result, _, key in own if result and key in ("at", "by")))


def hold_inputs(result: str) -> list[Input]:
    at, by = (spec.path.replace("*", result) for spec in (HELD_AT, HELD_BY))
    return [
        Input(
            at,
            "",
            f"The value at which {result} is held",
            bounds=ANY,
            kind="quantity",
            difference=is_difference(result),
        ),
        Input(by, "", f"The input that is freed to hold {result}", kind="text"),
    ]


def user_results(values: Mapping[str, Any]) -> dict[str, str]:
    """The formula of each, by its name."""
    return {path.removeprefix("results."): text for path, text in values.items() if path.startswith("results.")}
