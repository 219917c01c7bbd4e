"""Read what a chip is to be designed for: the case's [design] table, and its ranges and requirements."""

from dataclasses import dataclass

from mureactor.cases.case import Case
from mureactor.cases.schema import Input
from mureactor.errors import InputError
from mureactor.studies.optimise.problem import Variable
from mureactor.studies.optimise.table import read_variables
from mureactor.studies.tables import DESIGN, OPTIMISE

THROUGHPUTS = ("singlet_flow", "chlorine_flow", "gas_flow")
OPERATION = ("gas.flow", "liquid.flow", "outlet_pressure", "bed.length")


@dataclass(frozen=True)
class Brief:
    """`values` are in SI. `throughput` is the key of the one that is wanted, and `ranges` are for one bed."""

    values: dict[str, float]
    throughput: Input
    ranges: tuple[Variable, ...]

    def __getitem__(self, key: str) -> float:
        return self.values[key]


def read_brief(case: Case) -> Brief:
    _check_case(case)
    values = {key: value for key, value in DESIGN.read(case).items() if value is not None}
    specs = {spec.path: spec for spec in DESIGN.inputs}
    given = [key for key in THROUGHPUTS if key in values]
    given = [key for key in given if f"design.{key}" in case.text.changed] or given
    if len(given) > 1:
        raise case.error(f"design.{given[1]}", f"give either this or design.{given[0]}, not both.")
    values.setdefault("gas_flow", case.values["gas.flow"])
    return Brief(values, specs[given[0] if given else "gas_flow"], _ranges(case))


def _check_case(case: Case) -> None:
    if not case.flowsheet.is_etched_chip:
        raise InputError(
            f"{case.name}: `design` sizes the flowsheet sog_chip, and this is {case.flowsheet.name}. To size any "
            "flowsheet, use `optimise` with the throughput as a requirement."
        )
    if "temperature" not in case.values:
        raise case.reading.missing("temperature", "the procedure designs an isothermal chip")
    if case.channel_values:
        raise InputError(f"{case.name}: `design` makes equal channels. Remove the values of single channels.")
    if not case.values["gas.chlorine_fraction"]:
        raise case.error("gas.chlorine_fraction", "with no chlorine there is nothing to design for.")
    if "bed.width" not in case.values:
        raise case.error("bed.diameter", "an etched bed is rectangular. Give bed.width and bed.depth.")


def _ranges(case: Case) -> tuple[Variable, ...]:
    """[optimise.vary] has the flows of the case's own number of channels."""
    given = [v for v in read_variables(case) if v.path in OPERATION] if OPTIMISE.entries(case, "vary.*") else []
    if not given:
        raise InputError(f"{case.name}: give the ranges of operation in [optimise.vary]: {', '.join(OPERATION)}.")
    shares = [1 / case.channels if v.path.endswith(".flow") else 1 for v in given]
    return tuple(Variable(v.path, v.low * share, v.high * share) for v, share in zip(given, shares, strict=True))
