"""Read what a chip is to be designed for: the case's [design] table, and its ranges and requirements."""

from dataclasses import dataclass

from mureactor.cases.case import Case
from mureactor.cases.schema import NOT_NEGATIVE, OPEN_FRACTION, Bounds, Input
from mureactor.cases.values import read_value
from mureactor.errors import InputError
from mureactor.inputs.text import nearest
from mureactor.studies.optimise.problem import Variable
from mureactor.studies.optimise.table import read_variables

THROUGHPUTS = ("singlet_flow", "chlorine_flow", "gas_flow")
OPERATION = ("gas.flow", "liquid.flow", "outlet_pressure", "bed.length")
# The defaults are the choices of Wilhite et al. (2008), or follow from the sizes of their chip.
SETTINGS = (
    Input("singlet_flow", "mol/s", "Singlet oxygen wanted", None, display="umol/s"),
    Input("chlorine_flow", "mol/s", "Chlorine to be fed", None, display="umol/s"),
    Input("gas_flow", "mol/s", "Chlorine and helium to be fed", None),
    Input("length_margin", "", "Share by which the best bed is lengthened", "18 %", NOT_NEGATIVE),
    Input("smallest_width", "m", "Narrowest channel that can be etched", "25 um"),
    Input("smallest_depth", "m", "Shallowest channel that can be etched", "20 um"),
    Input("smallest_throat", "m", "Narrowest gap between posts", "20 um"),
    Input("posts_across", "", "Fewest posts across a bed", 8, Bounds(1, 1e4), "count"),
    Input("channel_spacing", "m", "Wall between two beds", "100 um"),
    Input("pressure_ratio", "", "A restrictor's pressure drop over the bed's", 3),
    Input("separator_share", "", "Share of the breakthrough pressure that is applied", 0.25, OPEN_FRACTION),
    Input("largest_liquid_flow", "m^3/s", "Liquid that the separator must pass", None),
    Input("border", "m", "Rim of the die, for ports and bonding", "2 mm", NOT_NEGATIVE),
    Input("cooling_spacing", "m", "Wall between two coolant channels", "150 um"),
    Input("chiller_limit", "Pa", "Greatest pressure drop that the chiller can drive", "69 kPa", difference=True),
)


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
    table, specs = case.table("design"), {spec.path: spec for spec in SETTINGS}
    for key in table.keys() - specs.keys():
        raise case.error(
            f"design.{key}", f"there is no such key.{nearest(key, specs)} [design] has {', '.join(specs)}."
        )
    values = {}
    for key, spec in specs.items():
        if (written := table.get(key, spec.default)) is not None:
            with case.reading.at(f"design.{key}"):
                values[key] = read_value(spec, written)
    given = [key for key in THROUGHPUTS if key in table]
    given = [key for key in given if f"design.{key}" in case.text.changed] or given
    if len(given) > 1:
        raise case.error(f"design.{given[1]}", f"give either this or design.{given[0]}, not both.")
    values.setdefault("gas_flow", case.values["gas.flow"])
    return Brief(values, specs[given[0] if given else "gas_flow"], _ranges(case))


def _check_case(case: Case) -> None:
    if case.flowsheet.name != "sog_chip":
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
    given = [v for v in read_variables(case) if v.path in OPERATION] if case.table("optimise.vary") else []
    if not given:
        raise InputError(f"{case.name}: give the ranges of operation in [optimise.vary]: {', '.join(OPERATION)}.")
    shares = [1 / case.channels if v.path.endswith(".flow") else 1 for v in given]
    return tuple(Variable(v.path, v.low * share, v.high * share) for v, share in zip(given, shares, strict=True))
