"""The keys and the checks of diffusion along a radius: inside a bed's particles, and across a laminar tube."""

from mureactor.cases.schema import ANY, Output, choice, flag
from mureactor.cases.unchecked import UncheckedCase
from mureactor.process.chemistry.network import Chemistry

PORE_DIFFUSION = flag(
    "bed.pore_diffusion", "Whether to solve diffusion and reaction inside the particles; false if left out", None
)
MIXING = choice(
    "channel.mixing",
    'Of one liquid in a round tube: "plug" if left out, or "laminar" with diffusion across it',
    ["plug", "laminar"],
    None,
)
EFFECTIVENESS = Output(
    "effectiveness.*", "", "A reaction's total rate, over that at the particles' surface", ANY, headline=True
)
_STRAIGHT = "a straight tube. Coiling narrows the spread of residence times, so this is the cautious bound"


def acting_species(chemistry: Chemistry, *locations: str) -> list[str]:
    """Those that the reactions in these places both change and depend on. Only they need a diffusivity."""
    steps = [step for step in chemistry.steps if step.location in locations]
    changed = {name for step in steps for name in step.equation.stoichiometry}
    seen = {name for step in steps for name in (*step.used, *step.rate.names)}
    return [name for name in chemistry.carried[chemistry.carrier] if name in changed and name in seen]


def check(case: UncheckedCase, kind: str, chemistry: Chemistry) -> None:
    """Before the reactor's own checks, which would ask for keys that a refused case does not need."""
    if kind == "bed" and case.get(PORE_DIFFUSION.path):
        _check_pores(case, chemistry)
    elif kind == "channel" and is_laminar(case):
        _check_tube(case, chemistry)


def is_laminar(case: UncheckedCase) -> bool:
    return case.get(MIXING.path) == "laminar"


def _check_pores(case: UncheckedCase, chemistry: Chemistry) -> None:
    if not (species := acting_species(chemistry, "catalyst")):
        case.warn("unused", f"No reaction is on the catalyst, so {PORE_DIFFUSION.path} has no effect.")
        case.drop(PORE_DIFFUSION.path)
    _require(case, species, "bed.pore_diffusivity", f"{PORE_DIFFUSION.path} needs it")


def _check_tube(case: UncheckedCase, chemistry: Chemistry) -> None:
    problem = None
    if not chemistry.has_liquid:
        problem = "gas alone, whose volume and velocity change with the reactions"
    elif len(chemistry.carried) > 1:
        problem = "two phases, whose slugs stir themselves"
    elif "channel.width" in case or "channel.depth" in case:
        problem = "a rectangular channel, whose profile is not one of a radius"
    if problem:
        raise case.error(
            MIXING.path, f'"laminar" is for one liquid in a round tube, and not for {problem}. Use "plug".'
        )
    if case.is_given(path := "channel.wall_transfer"):
        raise case.error(path, f'with {MIXING.path} = "laminar" the transfer to the wall is solved for. Remove this.')
    if not (species := acting_species(chemistry, "liquid", "wall")):
        case.warn("unused", f"No reaction runs in the channel, so {MIXING.path} has no effect.")
        case.drop(MIXING.path)
        return
    _require(case, species, "liquid.diffusivity", f'{MIXING.path} = "laminar" needs it')
    case.read_as(MIXING.path, _STRAIGHT)


def _require(case: UncheckedCase, species: list[str], common: str, why: str) -> None:
    key = common.partition(".")[2]
    lacking = [name for name in species if f"species.{name}.{key}" not in case]
    if lacking:
        case.require(common, why=f"{why}. Or give {' and '.join(f'species.{name}.{key}' for name in lacking)}")
