"""Check the keys of a bed or a channel against one another and its chemistry, and settle its structure."""

from dataclasses import dataclass

from mureactor.cases.paths import WHOLE_CASE
from mureactor.cases.unchecked import UncheckedCase
from mureactor.inputs.text import quoted
from mureactor.process import beds, channels, coolant
from mureactor.process.chemistry.network import PER_MASS, Chemistry
from mureactor.process.chemistry.reading import warn_of_case_temperature
from mureactor.process.closures import any_uses_group, uses_group
from mureactor.process.distributors import FeedSplit, check_split
from mureactor.process.reactor_keys import GAS, LIQUID

_DIFFUSION_GROUPS = ("D_m", "Sc", "Pe_m", "Fo", "Gz")
_LOADINGS = ("bed.catalyst_loading", "bed.catalyst_mass")


@dataclass(frozen=True)
class ReactorPlan:
    """`kind` is "bed" or "channel". `liquid` and `gas` are the properties that it needs of each.

    It `has_heats` where every reaction has one, and `knows_removal` unless its feeds bring a heat that is not known.
    """

    kind: str
    chemistry: Chemistry
    split: FeedSplit
    thermal: str
    has_heats: bool
    knows_removal: bool
    is_unequal: bool
    liquid: tuple[str, ...]
    gas: tuple[str, ...]


def has_loading(case: UncheckedCase) -> bool:
    return any(path in case for path in _LOADINGS)


def may_give_off(case: UncheckedCase) -> bool:
    """Whether a bed has what it takes to carry a gas that it makes."""
    return "bed.kla" in case and ("gas.viscosity" in case or "gas.fluid" in case)


def read_thermal(case: UncheckedCase) -> str:
    if "thermal" not in case:
        has_wall = "cooling.heat_transfer_coefficient" in case or "cooling.wall_temperature" in case
        case["thermal"] = "wall" if has_wall else "isothermal"
    return case["thermal"]


def check_reactor(
    case: UncheckedCase, kind: str, chemistry: Chemistry, feeds_gas: bool, is_tempered: bool = False
) -> ReactorPlan:
    """It `is_tempered` if what it is fed has to be brought to its temperature."""
    (_check_bed if kind == "bed" else _check_channel)(case, chemistry)
    _check_closures(case, kind, chemistry)
    split = check_split(case, ("gas", "liquid") if feeds_gas else ("liquid",))
    has_heats, has_gas = _check_heat(case, chemistry), bool(chemistry.gases)
    if case["thermal"] != "isothermal" or case.keys.path("temperature") != "temperature":
        warn_of_case_temperature(case, chemistry, f"the {kind} is not at that")
    has_balance = case["thermal"] != "isothermal" or (is_tempered and "cooling.flow" in case)
    if is_tempered and not has_balance:
        has_balance = has_heats and ("liquid.heat_capacity" in case or "liquid.fluid" in case)
    wanted = {
        "density": True,
        "viscosity": True,
        "surface_tension": any_uses_group(case, beds.CLOSURES, "We_l") if kind == "bed" else has_gas,
        "heat_capacity": has_balance,
    }
    liquid = tuple(name for name, is_wanted in wanted.items() if is_wanted)
    is_viscous = kind == "bed" or split.distributed or any_uses_group(case, channels.CLOSURES, "Re_g")
    gas = ("viscosity",) if has_gas and is_viscous else ()
    LIQUID.prepare(case.within(WHOLE_CASE), *liquid, temperature=case.keys.path("temperature"))
    GAS.prepare(case.within(WHOLE_CASE), *gas, temperature=case.keys.path("temperature"))
    knows_removal, is_unequal = has_balance or not is_tempered, case["channels"] > 1 and bool(case.differing())
    return ReactorPlan(kind, chemistry, split, case["thermal"], has_heats, knows_removal, is_unequal, liquid, gas)


def _check_bed(case: UncheckedCase, chemistry: Chemistry) -> None:
    case.require("bed.length", "bed.particle_diameter", "bed.voidage")
    if not chemistry.gases and case.get("bed.liquid_holdup") not in (None, 1, "larkins"):
        case.warn("holdup_ignored", "With no gas the liquid fills the void, so its holdup is 1 and not the case's.")
    beds.check_geometry(case, bool(chemistry.gases))
    if chemistry.volatile:
        case.require("bed.kla", why=f"{chemistry.volatile[0]} crosses between the gas and the liquid")
    else:
        case.drop("bed.kla")
    _check_loading(case, chemistry)
    feeds_gas = chemistry.gases and not chemistry.seed
    path = case.one_of("bed.ksa", "bed.sherwood", required=False)
    if not chemistry.on_surface:
        case.drop("bed.ksa", "bed.sherwood")
    elif path is None:
        if _without_diffusivity(case, chemistry.on_surface):
            case.require("bed.ksa", why="or give liquid.diffusivity, for a correlation to use")
        case.choose("bed.ksa", "cao_2021" if feeds_gas else "wilson_geankoplis")
    elif not feeds_gas:
        beds.replace_trickle_correlation(case, path)


def _check_loading(case: UncheckedCase, chemistry: Chemistry) -> None:
    path = case.one_of(*_LOADINGS, required=False)
    per_mass = [step.name for step in chemistry.steps if step.rate_unit == PER_MASS]
    if path and not per_mass and case.keys.path(path) not in case.reading.formulas.named:
        case.warn("unused", f"No rate is per mass of catalyst, so {path} has no effect.")
    if per_mass and not path:
        problem = f"this rate is per mass of catalyst, so give {_LOADINGS[0]}, in kg/m^3 of bed, or {_LOADINGS[1]}."
        raise case.error(f"reactions.{per_mass[0]}.rate", problem)


def _check_channel(case: UncheckedCase, chemistry: Chemistry) -> None:
    channels.check_geometry(case)
    if chemistry.gases:
        channels.check_bubbles(case)
    else:
        case.drop(*channels.LENGTHS, "channel.film", "channel.slip", "channel.curvature")
        if case["channel.friction"] != "none":
            case.drop("channel.friction")
    if not chemistry.volatile:
        case.drop("channel.mass_transfer")
    if not chemistry.on_surface:
        case.drop("channel.wall_transfer")
    elif "channel.wall_transfer" not in case:
        case.choose("channel.wall_transfer", "stagnant_film" if chemistry.gases else "graetz")
    if case.get("channel.film") == "none" and uses_group(case, "channel.wall_transfer", "delta", "Fo"):
        raise case.error(
            "channel.film", "transfer to the wall is through the film. Give one, or another channel.wall_transfer."
        )


def _without_diffusivity(case: UncheckedCase, species: list[str]) -> list[str]:
    return [] if "liquid.diffusivity" in case else [s for s in species if f"species.{s}.diffusivity" not in case]


def _check_closures(case: UncheckedCase, kind: str, chemistry: Chemistry) -> None:
    moving = [*chemistry.volatile, *(name for step in chemistry.steps for name in step.equation.stoichiometry)]
    transfers = {
        **dict.fromkeys(["bed.kla", "channel.mass_transfer"], chemistry.volatile),
        **dict.fromkeys(["bed.ksa", "bed.sherwood", "channel.wall_transfer"], chemistry.on_surface),
        "bed.dispersion": moving,
    }
    for path in (path for path in transfers if path in case):
        if not chemistry.gases and uses_group(case, path, *(beds if kind == "bed" else channels).GAS_GROUPS):
            raise case.error(path, f"this needs a gas, and the {kind} has none.")
        if path == "bed.sherwood" or uses_group(case, path, *_DIFFUSION_GROUPS):
            for name in _without_diffusivity(case, transfers[path]):
                case.require(f"species.{name}.diffusivity", why=f"{path} needs it. Or give liquid.diffusivity for all")


def _check_heat(case: UncheckedCase, chemistry: Chemistry) -> bool:
    """Whether every reaction has a heat."""
    thermal, wall = read_thermal(case), "cooling.wall_temperature"
    if thermal == "adiabatic":
        case.drop("cooling")
    if case.all_or_none(*(spec.path for spec in coolant.INPUTS)):
        if wall in case:
            raise case.error(wall, "the coolant sets this. Give either it or the coolant's channels and flow.")
        coolant.prepare(case)
    if thermal == "wall":
        case.require("cooling.heat_transfer_coefficient", why="a cooled wall needs it")
    heats = [f"reactions.{step.name}.heat_of_reaction" for step in chemistry.steps]
    if thermal != "isothermal" or "cooling.flow" in case:
        of_unit = f" of {quoted(case.keys.prefix.split('.')[1])}" if case.keys.prefix else ""
        case.require(*heats, why=f'the heat balance{of_unit} needs it, even if it is "0 kJ/mol"')
    return bool(heats) and all(path in case for path in heats)
