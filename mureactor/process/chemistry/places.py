"""Where reactions can run, and from that the phases in which each species has to be."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from mureactor.cases.unchecked import UncheckedCase
from mureactor.inputs.text import quoted
from mureactor.process.chemistry.network import SURFACES, Chemistry, ReactionStep, can_run
from mureactor.process.feeds import Feed

PHASES = ("liquid", "gas", "dispersed")
VESSELS = ("tank", "batch")
_SURFACE_OF = {"bed": "catalyst", "channel": "wall", "tank": "catalyst", "batch": "catalyst"}
_COMMON_GASES = {"H2", "N2", "O2", "CO", "CO2", "CH4", "N2O", "NO", "Cl2"}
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


@dataclass(frozen=True)
class Setting:
    """Where the reactions run: the `feeds`, the `sites`, and the paths of a temperature and a pressure.

    `may_give_off` says that some unit which is fed no gas would carry one that it makes.
    """

    feeds: tuple[Feed, ...]
    sites: tuple[Site, ...]
    temperature: str
    pressure: str
    has_loading: bool
    may_give_off: bool

    @property
    def places(self) -> list[str]:
        return list(dict.fromkeys(place for site in self.sites for place in site.places)) or ["liquid"]

    def species_in(self, phase: str) -> list[str]:
        return list(dict.fromkeys(name for feed in self.feeds if feed.phase == phase for name in feed.species))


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


def _needs(steps: Iterable[ReactionStep], feeds: Iterable[Feed], species: Collection[str]) -> dict[str, dict[str, str]]:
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


def _check_crossings(case: UncheckedCase, needed: Mapping[str, Mapping[str, str]]) -> None:
    """A species that is in two phases has to be able to cross between them."""
    for name in (name for name in needed["gas"] if name in needed["liquid"]):
        why = needed["liquid"][name] or needed["gas"][name] or "it is in both feeds"
        case.require(f"species.{name}.solubility", why=f"{name} must dissolve from the gas, since {why}")
    for name in (name for name in needed["dispersed"] if name in needed["liquid"]):
        why = " and ".join(filter(None, [needed["liquid"][name], needed["dispersed"][name]])) or "it is in both feeds"
        why = f"{name} must cross between the two liquids, since {why}. It is its concentration in the dispersed one"
        case.require(f"species.{name}.partition", why=f"{why} over that in the other, at equilibrium")


def in_phases(
    case: UncheckedCase, setting: Setting, steps: tuple[ReactionStep, ...], species: list[str], fed: tuple[str, ...]
) -> Chemistry:
    """The chemistry with each species in its phases, and no key reactant yet."""
    for step in (
        step for step in steps if step.pressures and not setting.species_in("gas") and not setting.may_give_off
    ):
        problem = f"{step.pressures[0][0]} is a partial pressure, and there is no gas."
        raise case.error(f"reactions.{step.name}.rate", problem)
    needed = _needs(steps, setting.feeds, species)
    _check_crossings(case, needed)
    present = [name for name in species if any(name in own for own in needed.values())]
    soluble, partitioned = ([s for s in present if f"species.{s}.{key}" in case] for key in ("solubility", "partition"))
    dissolved = [name for step in steps if "liquid" in step.phases for name in step.equation.products]
    for name in sorted(_COMMON_GASES.intersection(dissolved).difference(soluble)):
        case.warn("stays_dissolved", f"{name} has no solubility, so all that is made of it stays in the liquid.")
    phases = {feed.phase for feed in setting.feeds if feed.flows or (feed.phase == "liquid" and setting.sites)}
    flowing = {name for feed in setting.feeds if feed.phase == "gas" and feed.flows for name in feed.species}
    users = {name: step.name for step in reversed(steps) for name in (*step.equation.species, *step.rate.names)}
    made = {name for step in steps for name in step.equation.products}
    for name in (name for name in setting.species_in("gas") if name in users and name not in (*flowing, *fed, *made)):
        case.warn("never_present", f"The gas has no flow, so the reaction {quoted(users[name])} gets no {name}.")
    seed = next((name for name in dissolved if name in soluble), None) if setting.may_give_off else None
    in_gas = {*flowing, *(name for name, why in needed["gas"].items() if why), *soluble} if flowing or seed else ()
    for name in (gases := tuple(name for name in present if name in in_gas)):
        case.require(f"species.{name}.molar_mass", why=f"{name} is in the gas")
    crossing = partitioned if "dispersed" in phases else []
    solutes = tuple(s for s in present if "liquid" in phases and (s in needed["liquid"] or s in (*soluble, *crossing)))
    droplets = tuple(s for s in present if s in needed["dispersed"] or s in crossing) if "dispersed" in phases else None
    has_liquid = "liquid" in phases
    return Chemistry(steps, solutes, gases, fed, None, seed, None, (), has_liquid, droplets, not has_liquid)
