"""Where reactions can run, and from that the phases in which each species has to be."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from mureactor.cases.unchecked import UncheckedCase
from mureactor.inputs.text import quoted
from mureactor.process.chemistry.network import SURFACES, ReactionStep, can_run
from mureactor.process.feeds import Feed

PHASES = ("liquid", "gas", "dispersed")
VESSELS = ("tank", "batch")
_SURFACE_OF = {"bed": "catalyst", "channel": "wall", "tank": "catalyst", "batch": "catalyst"}
_WORDS = {"liquid": "the liquid", "gas": "the gas", "dispersed": "the dispersed liquid"}


@dataclass(frozen=True)
class Site:
    """One reactor: its `kind`, the `phases` that it is fed, and the reactions `listed` for it, or None for all."""

    kind: str
    phases: tuple[str, ...]
    listed: tuple[str, ...] | None = None

    @property
    def carrier(self) -> str:
        return "liquid" if "liquid" in self.phases else "gas"

    @property
    def places(self) -> tuple[str, ...]:
        """The gas in a vessel of liquid is given no volume."""
        has_room = self.kind not in VESSELS or "liquid" not in self.phases
        return (*(p for p in PHASES if p in self.phases and (p != "gas" or has_room)), _SURFACE_OF[self.kind])

    def offers(self, step: ReactionStep) -> bool:
        return step.location in self.places and (self.listed is None or step.name in self.listed)

    def runs(self, step: ReactionStep) -> bool:
        return self.offers(step) and (step.location not in SURFACES or self.carrier in step.phases)


def with_phases(
    steps: Sequence[ReactionStep], sites: Sequence[Site], in_gas: Collection[str], soluble: Collection[str]
) -> tuple[ReactionStep, ...]:
    """A surface draws on the liquid that wets it, or on a gas alone. A process may have both kinds of unit."""
    offered = {s.name: {site.carrier for site in sites if site.offers(s)} for s in steps if s.location in SURFACES}
    named = {name for site in sites if site.carrier == "liquid" for name in site.listed or ()}
    gaseous, dry = {*in_gas, *soluble}, set[str]()

    def is_dry(step: ReactionStep) -> bool:
        carriers = offered.get(step.name, {step.location})
        return carriers == {"gas"} or ("gas" in carriers and can_run(step, gaseous))

    while found := [step for step in steps if step.name not in dry and is_dry(step)]:
        dry.update(step.name for step in found)
        gaseous.update(name for step in found for name in step.equation.species)

    def phases(step: ReactionStep) -> tuple[str, ...]:
        if step.location not in SURFACES:
            return (step.location,)
        if step.name not in dry:
            # One that no unit lists is taken to belong to the first unit's kind of fluid.
            return ("liquid",) if offered[step.name] or not sites else (sites[0].carrier,)
        dissolves = "liquid" in offered[step.name] and (
            step.name in named or set(step.equation.species) <= set(soluble)
        )
        return ("liquid", "gas") if dissolves else ("gas",)

    return tuple(replace(step, phases=phases(step)) for step in steps)


def needs(steps: Iterable[ReactionStep], feeds: Iterable[Feed], species: Collection[str]) -> dict[str, dict[str, str]]:
    """For each phase, the species that have to be in it, each with the reason."""
    found: dict[str, dict[str, str]] = {phase: {} for phase in PHASES}
    for step in steps:
        pressures = dict(step.pressures).values()
        for phase in step.phases:
            for name in (n for n in (*step.equation.species, *sorted(step.written.names)) if n in species):
                found[phase].setdefault(name, f"the reaction {quoted(step.name)} has it in {_WORDS[phase]}")
        for name in pressures:
            found["gas"].setdefault(name, f"the reaction {quoted(step.name)} takes its partial pressure")
    for feed in feeds:
        for name in feed.species:
            found[feed.phase].setdefault(name, "")
    return found


def check_crossings(case: UncheckedCase, needed: Mapping[str, Mapping[str, str]]) -> None:
    """A species that is in two phases has to be able to cross between them."""
    for name in (name for name in needed["gas"] if name in needed["liquid"]):
        why = needed["liquid"][name] or needed["gas"][name] or "it is in both feeds"
        case.require(f"species.{name}.solubility", why=f"{name} must dissolve from the gas, since {why}")
    for name in (name for name in needed["dispersed"] if name in needed["liquid"]):
        why = " and ".join(filter(None, [needed["liquid"][name], needed["dispersed"][name]])) or "it is in both feeds"
        why = f"{name} must cross between the two liquids, since {why}. It is its concentration in the dispersed one"
        case.require(f"species.{name}.partition", why=f"{why} over that in the other, at equilibrium")
