"""The keys and the checks of parallel channels, and of the distributors in front of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from mureactor.cases.paths import channel_path
from mureactor.cases.schema import NOT_NEGATIVE, REQUIRED, Bounds, Input, Output, choice
from mureactor.cases.unchecked import UncheckedCase
from mureactor.correlations.ducts import RESISTANCES
from mureactor.inputs import limits
from mureactor.process.beds import BLOCKED

PHASES = ("gas", "liquid")
SIZES = ("width", "depth", "length")
CHANNELS = Input("channels", "", "Number of parallel channels", 1, Bounds(1, limits.CHANNELS), "count")


def distributor_inputs(default: Any = REQUIRED) -> list[Input]:
    inputs = []
    for phase in PHASES:
        table = f"distributor.{phase}"
        inputs.append(
            Input(
                f"{table}.count",
                "",
                "Restrictors in parallel to one channel",
                1,
                Bounds(1, 1e6),
                "count",
                advice=BLOCKED,
            )
        )
        for size in SIZES:
            display, advice = ("mm", "") if size == "length" else ("um", BLOCKED)
            meaning = f"{size.capitalize()} of a {phase} restrictor"
            inputs.append(Input(f"{table}.{size}", "m", meaning, default, display=display, advice=advice))
        inputs[-4:] = [replace(spec, per_channel=True) for spec in inputs[-4:]]
        meaning = "The exact duct, or a round pipe of its hydraulic diameter"
        inputs.append(choice(f"{table}.resistance", meaning, list(RESISTANCES), "rectangular"))
        for size in SIZES:
            meaning = f"{size.capitalize()} of each segment of the {phase}'s bifurcation tree"
            inputs.append(Input(f"{table}.tree.{size}", "m", meaning, None, display="mm" if size == "length" else "um"))
    return inputs


DISTRIBUTOR_OUTPUTS = [
    Output(f"distributor.{phase}.{name}", unit, meaning.format(phase), bounds, display, headline=True)
    for name, unit, meaning, bounds, display in (
        ("supply_pressure", "Pa", "Absolute pressure of the {} supply", NOT_NEGATIVE, None),
        ("pressure_ratio", "", "Drop over the {} distributor, against the channels' mean drop", Bounds(), ""),
        ("maldistribution", "", "Standard deviation of the {} flows over their mean", NOT_NEGATIVE, "%"),
    )
    for phase in PHASES
]


@dataclass(frozen=True)
class FeedSplit:
    """How the feeds reach the channels. `distributed` are the phases that have a distributor.

    Unless it `is_repeated`, nothing can differ and one unit stands for all.
    """

    distributed: tuple[str, ...] = ()
    is_repeated: bool = False


def check_split(case: UncheckedCase, phases: Sequence[str]) -> FeedSplit:
    """`phases` are those that are fed."""
    has_distributor, differing = bool(case.given_under("distributor")), case.differing()
    if has_distributor and "dispersed" in phases:
        problem = "a distributor for two liquids is not modelled. Give the split as liquid.share and dispersed.share."
        raise case.error(case.given_under("distributor")[0], problem)
    can_share, share_paths = (
        "liquid.share" in case,
        [case.keys.path(f"{phase}.share") for phase in (*PHASES, "dispersed")],
    )
    shares = [path for path in share_paths if path in case.reading.given or path in differing]
    for path, by_channel in differing.items():
        if has_distributor and path in share_paths:
            raise case.error(channel_path(min(by_channel), path), "the distributor sets the split. Give it or shares.")
        if not (has_distributor or shares or (can_share and case["channels"] == 1)):
            problem = (
                "channels that differ need [distributor.gas] and [distributor.liquid], to settle how the feeds split."
            )
            other = " If each has a feed of its own, say so with liquid.share = 1." if can_share else ""
            raise case.error(channel_path(min(by_channel), path), problem + other)
    for phase in (phase for phase in PHASES if has_distributor and phase in phases):
        case.require(*(f"distributor.{phase}.{size}" for size in SIZES))
        case.all_or_none(*(f"distributor.{phase}.tree.{size}" for size in SIZES))
    if not has_distributor:
        case.drop("distributor")
    if case["channels"] > 1 and not (has_distributor or shares):
        message = f"With no [distributor]{' and no shares' if can_share else ''}, the feeds are taken to split evenly."
        case.warn("even_split", message + ("" if case.keys.prefix else " `mureactor stability` says if they will."))
    is_repeated = has_distributor or bool(shares or differing)
    return FeedSplit(tuple(phases) if has_distributor else (), is_repeated)
