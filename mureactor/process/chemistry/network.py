"""A case's reactions, and the species that they convert and make."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache

from mureactor.inputs.formulas import Formula
from mureactor.process.chemistry.equations import Equation, most_made

PER_VOLUME, PER_MASS, PER_AREA = "mol/(m^3*s)", "mol/(kg*s)", "mol/(m^2*s)"
SURFACES = ("catalyst", "wall")


@dataclass(frozen=True)
class ReactionStep:
    """One reaction. `can_reverse` says that its rate may be negative, and `phases` are those that it may draw on.

    `written` is its rate as the case has it. `pressures` maps the names of partial pressures there to their species.
    In `rate` those are concentrations times R·T, which is enough to judge its shape.
    """

    name: str
    equation: Equation
    location: str
    rate: Formula
    rate_unit: str
    can_reverse: bool
    written: Formula
    pressures: tuple[tuple[str, str], ...] = ()
    phases: tuple[str, ...] = ("liquid",)

    @property
    def used(self) -> list[str]:
        return self.equation.reactants + (self.equation.products if self.can_reverse else [])

    @property
    def made(self) -> list[str]:
        return self.equation.products + (self.equation.reactants if self.can_reverse else [])


@dataclass(frozen=True)
class Chemistry:
    """`solutes`, `gases` and `in_droplets` are what each phase carries. `fed` have a feed above zero.

    With no second liquid, `in_droplets` is None. In a bed or a tank that is fed no gas but makes one, a trace of the
    `seed` stands for the gas's feed. `passed_over` is the catalyst, initiator or buffer that would be the `key` by
    order alone. `idle` are in a feed that brings none of them. Where the whole case `is_all_gas`, a species' own
    diffusivity is that in the gas.
    """

    steps: tuple[ReactionStep, ...]
    solutes: tuple[str, ...]
    gases: tuple[str, ...]
    fed: tuple[str, ...]
    key: str | None
    seed: str | None
    passed_over: str | None = None
    idle: tuple[str, ...] = ()
    has_liquid: bool = True
    in_droplets: tuple[str, ...] | None = None
    is_all_gas: bool = False

    @cached_property
    def carried(self) -> dict[str, tuple[str, ...]]:
        """The species of each phase that there is. The first is the carrier, in which a catalyst lies."""
        own = {"liquid": self.solutes if self.has_liquid else None, "gas": self.gases or None}
        return {phase: names for phase, names in {**own, "dispersed": self.in_droplets}.items() if names is not None}

    @property
    def carrier(self) -> str:
        return next(iter(self.carried))

    @cached_property
    def species(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for names in self.carried.values() for name in names))

    @cached_property
    def partitioned(self) -> list[str]:
        return [name for name in self.in_droplets or () if name in self.solutes]

    @cached_property
    def volatile(self) -> list[str]:
        return [name for name in self.gases if name in self.solutes]

    @cached_property
    def on_surface(self) -> list[str]:
        return [name for step in self.steps if step.location in SURFACES for name in step.equation.stoichiometry]

    @cached_property
    def converted(self) -> list[str]:
        """The species that have a conversion."""
        return [s for s in self.fed if s in (self.key, self.passed_over) or s in self._reactants]

    @cached_property
    def _reactants(self) -> set[str]:
        return {name for step in self.steps for name in step.equation.reactants}

    @cached_property
    def products(self) -> list[str]:
        made = {name for step in self.steps for name in step.made} - self._reactants.intersection(self.fed)
        made |= {name for step in self.steps for name in step.equation.products}
        return [name for name in self.species if name in made and name != (self.passed_over or self.key)]

    @cached_property
    def yield_bases(self) -> dict[str, tuple[str, float]]:
        """The species that each yield refers to, and the theoretical yield.

        That is the key reactant, but for what only `passed_over` can make, such as an initiator's fragments.
        """
        return {product: (source, most) for source, own in self._yields.items() for product, most in own.items()}

    @cached_property
    def moved_yields(self) -> list[str]:
        """The products that would have a yield on `passed_over`, and have it on the key."""
        on_first = self._yields[self.passed_over] if self.passed_over else {}
        return [product for product in on_first if self.yield_bases[product][0] == self.key]

    @cached_property
    def _yields(self) -> dict[str, dict[str, float]]:
        return {source: self._yields_from(source) for source in (self.passed_over, self.key) if source}

    def _yields_from(self, source: str) -> dict[str, float]:
        """Moles of each product from one mole of `source`, at best. Some do not come from it, and have none."""
        directions = [step.equation.stoichiometry for step in self.steps]
        directions += [
            {s: -n for s, n in step.equation.stoichiometry.items()} for step in self.steps if step.can_reverse
        ]
        yields = {}
        for product in (name for name in self.products if name != source):
            others = {name for name in self.fed if name not in (source, product)}
            # An intermediate in the feed is no source of a yield, but a reagent that is also made may be needed.
            trials = [(directions, others - set(self.products)), (directions, others)]
            if self.passed_over is None:
                # Or a reagent's pump is off; or the key is itself made here, and only what is fed of it counts.
                onwards = [counts for counts in directions if counts.get(source, 0) <= 0]
                trials += [(own, others.union(self.idle) - {product}) for own in (directions, onwards)]
            for allowed, plentiful in trials:
                if 1e-9 < (most := most_made(allowed, source, product, plentiful)) < float("inf"):
                    yields[product] = most
                    break
        return yields


@lru_cache(maxsize=256)
def shared(chemistry: Chemistry) -> Chemistry:
    """Equal chemistries are one object, so that what it works out is kept."""
    return chemistry


def can_run(step: ReactionStep, present: Collection[str]) -> bool:
    sides = [step.equation.reactants, *([step.equation.products] if step.can_reverse else [])]
    return any(all(name in present for name in side) for side in sides)


def with_products(steps: Iterable[ReactionStep], present: Iterable[str]) -> frozenset[str]:
    """What is present, and all that the reactions can make of it."""
    found, waiting = set(present), list(steps)
    while running := [step for step in waiting if can_run(step, found)]:
        found.update(name for step in running for name in step.made)
        waiting = [step for step in waiting if step not in running]
    return frozenset(found)
