"""Check the keys of a reactor against one another and its chemistry, and settle its structure."""

from collections.abc import Collection
from dataclasses import dataclass

from mureactor.cases.paths import WHOLE_CASE
from mureactor.cases.unchecked import UncheckedCase
from mureactor.inputs.text import quoted
from mureactor.process import beds, channels, coolant, diffusion, droplets, gas_alone, vessels
from mureactor.process.chemistry.network import PER_MASS, Chemistry
from mureactor.process.chemistry.places import VESSELS
from mureactor.process.chemistry.reading import warn_of_case_temperature
from mureactor.process.chemistry.slips import endless_at_feed
from mureactor.process.closures import DIFFUSION_GROUPS, any_uses_group, uses_group
from mureactor.process.distributors import FeedSplit, check_split
from mureactor.process.reactor_keys import GAS, LIQUID

_WITH_CATALYST = ("bed", *VESSELS)


@dataclass(frozen=True)
class ReactorPlan:
    """`kind` is "bed", "channel", "tank" or "batch". `liquid`, `gas` and `dispersed` are the properties it needs.

    It `has_heats` where every reaction has one, and `knows_removal` unless its feeds bring a heat that is not known.
    `likely_cause` is that of a failed solve, if the case suggests one.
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
    dispersed: tuple[str, ...]
    has_heat_capacity: bool
    likely_cause: str


def _loadings(kind: str) -> tuple[str, str]:
    return f"{kind}.catalyst_loading", f"{kind}.catalyst_mass"


def has_loading(case: UncheckedCase) -> bool:
    return any(path in case for kind in _WITH_CATALYST for path in _loadings(kind))


def may_give_off(case: UncheckedCase) -> bool:
    """Whether a bed or a tank has what it takes to carry a gas that it makes."""
    return "tank.kla" in case or ("bed.kla" in case and ("gas.viscosity" in case or "gas.fluid" in case))


def refusal(kind: str, phases: Collection[str]) -> str | None:
    """Why a reactor cannot take these phases, if it cannot."""
    if "dispersed" in phases and "gas" in phases:
        return "a gas with two liquids is not modelled"
    if "dispersed" in phases and "liquid" not in phases:
        return "the dispersed liquid alone is not modelled"
    if "dispersed" in phases and kind in ("bed", "batch"):
        return f"two liquids in a {kind} are not modelled. A channel or a tank takes them"
    return "a batch of gas alone is not modelled" if kind == "batch" and "liquid" not in phases else None


def read_thermal(case: UncheckedCase) -> str:
    if "thermal" not in case:
        has_wall = "cooling.heat_transfer_coefficient" in case or "cooling.wall_temperature" in case
        case["thermal"] = "wall" if has_wall else "isothermal"
    return case["thermal"]


def check_reactor(
    case: UncheckedCase, kind: str, chemistry: Chemistry, feeds_gas: bool, is_tempered: bool = False
) -> ReactorPlan:
    """It `is_tempered` if what it is fed has to be brought to its temperature."""
    for step in (step for step in chemistry.steps if step.pressures and not chemistry.gases):
        problem = f"{step.pressures[0][0]} is a partial pressure, and the {kind} has no gas."
        raise case.error(f"reactions.{step.name}.rate", problem)
    diffusion.check(case, kind, chemistry)
    if kind in VESSELS:
        vessels.check_vessel(case, kind, chemistry)
    else:
        _check_tube(case, kind, chemistry)
    if kind in _WITH_CATALYST:
        _check_loading(case, kind, chemistry)
    fed = [
        phase
        for phase in ("gas", "liquid", "dispersed")
        if phase in chemistry.carried and (feeds_gas or phase != "gas")
    ]
    split = FeedSplit() if kind in VESSELS else check_split(case, fed)
    has_heats = _check_heat(case, kind, chemistry)
    if case["thermal"] != "isothermal" or case.keys.path("temperature") != "temperature":
        warn_of_case_temperature(case, chemistry, f"the {kind} is not at that")
    has_balance = case["thermal"] != "isothermal" or (is_tempered and "cooling.flow" in case)
    if has_balance and not chemistry.has_liquid:
        gas_alone.warn_of_heat_capacities(case, chemistry)
    if is_tempered and not has_balance:
        has_balance = has_heats and all(_knows_heat_capacity(case, chemistry, phase) for phase in chemistry.carried)
    needed = _properties(case, kind, chemistry, has_balance, split)
    for fluid in (LIQUID, GAS, droplets.DISPERSED):
        if fluid.table in chemistry.carried or fluid is GAS:
            fluid.prepare(case.within(WHOLE_CASE), *needed[fluid.table], temperature=case.keys.path("temperature"))
    is_unequal = kind not in VESSELS and case["channels"] > 1 and bool(case.differing())
    knows_removal = has_balance or not is_tempered
    return ReactorPlan(
        kind,
        chemistry,
        split,
        case["thermal"],
        has_heats,
        knows_removal,
        is_unequal,
        **needed,
        has_heat_capacity=has_balance,
        likely_cause=endless_at_feed(case, chemistry),
    )


def _knows_heat_capacity(case: UncheckedCase, chemistry: Chemistry, phase: str) -> bool:
    if phase != "gas":
        return all(f"{phase}.{key}" in case for key in ("heat_capacity", "density")) or f"{phase}.fluid" in case
    is_given = "gas.heat_capacity" in case or all(f"species.{name}.heat_capacity" in case for name in chemistry.gases)
    return chemistry.has_liquid or is_given


def _properties(
    case: UncheckedCase, kind: str, chemistry: Chemistry, has_balance: bool, split: FeedSplit
) -> dict[str, tuple[str, ...]]:
    """Those that a reactor needs of each phase."""
    flows, has_gas = kind not in VESSELS, bool(chemistry.gases)
    of_liquids = {"density": flows or has_balance, "viscosity": flows, "heat_capacity": has_balance}
    has_tension = any_uses_group(case, beds.CLOSURES, "We_l") if kind == "bed" else has_gas and flows
    if chemistry.has_liquid:
        is_viscous = kind == "bed" or any_uses_group(case, channels.CLOSURES, "Re_g")
    else:
        is_viscous = gas_alone.needs_viscosity(case, kind)
    wanted = {
        "liquid": {**of_liquids, "surface_tension": has_tension},
        "gas": {"viscosity": is_viscous or bool(split.distributed)},
        "dispersed": of_liquids,
    }
    return {
        phase: tuple(name for name, is_wanted in own.items() if is_wanted and phase in chemistry.carried)
        for phase, own in wanted.items()
    }


def _check_tube(case: UncheckedCase, kind: str, chemistry: Chemistry) -> None:
    if kind == "bed":
        case.require("bed.length", "bed.particle_diameter", "bed.voidage")
    else:
        channels.check_geometry(case)
    if not chemistry.has_liquid:
        gas_alone.check(case, kind, chemistry)
        return
    if chemistry.in_droplets is not None:
        droplets.check_slug_flow(case, chemistry)
        case.require("dispersed.interfacial_tension")
    else:
        (_check_bed if kind == "bed" else _check_channel)(case, chemistry)
    _check_closures(case, kind, chemistry)


def _check_bed(case: UncheckedCase, chemistry: Chemistry) -> None:
    if not chemistry.gases and case.get("bed.liquid_holdup") not in (None, 1, "larkins"):
        case.warn("holdup_ignored", "With no gas the liquid fills the void, so its holdup is 1 and not the case's.")
    beds.check_geometry(case, bool(chemistry.gases))
    if chemistry.volatile:
        case.require("bed.kla", why=f"{chemistry.volatile[0]} crosses between the gas and the liquid")
    else:
        case.drop("bed.kla")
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


def _check_loading(case: UncheckedCase, kind: str, chemistry: Chemistry) -> None:
    loading, mass = _loadings(kind)
    path = case.one_of(loading, mass, required=False)
    per_mass = [step.name for step in chemistry.steps if step.rate_unit == PER_MASS]
    if path and not per_mass and case.keys.path(path) not in case.reading.formulas.named:
        case.warn("unused", f"No rate is per mass of catalyst, so {path} has no effect.")
    if per_mass and not path:
        problem = f"this rate is per mass of catalyst, so give {loading}, in kg/m^3 of {kind}, or {mass}."
        raise case.error(f"reactions.{per_mass[0]}.rate", problem)


def _check_channel(case: UncheckedCase, chemistry: Chemistry) -> None:
    if chemistry.gases and "inlet.droplet_length" in case:
        raise case.error("inlet.droplet_length", "this is for two liquids. With a gas, give inlet.bubble_length.")
    case.drop("inlet.droplet_length")
    if chemistry.gases:
        channels.check_bubbles(case)
    else:
        case.drop(
            *channels.LENGTHS,
            channels.JUNCTION,
            channels.ROUNDNESS,
            "channel.film",
            "channel.slip",
            "channel.curvature",
        )
        if case["channel.friction"] != "none":
            case.drop("channel.friction")
    if not chemistry.volatile:
        case.drop("channel.mass_transfer")
    if not chemistry.on_surface or diffusion.is_laminar(case):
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
    crossing = [*chemistry.volatile, *chemistry.partitioned]
    transfers = {
        **dict.fromkeys(["bed.kla", "channel.mass_transfer"], crossing),
        **dict.fromkeys(["bed.ksa", "bed.sherwood", "channel.wall_transfer"], chemistry.on_surface),
        "bed.dispersion": moving,
    }
    for path in (path for path in transfers if path in case):
        if len(chemistry.carried) == 1 and uses_group(case, path, *(beds if kind == "bed" else channels).GAS_GROUPS):
            raise case.error(path, f"this needs a gas, and the {kind} has none.")
        if path == "bed.sherwood" or uses_group(case, path, *DIFFUSION_GROUPS):
            for name in _without_diffusivity(case, transfers[path]):
                case.require(f"species.{name}.diffusivity", why=f"{path} needs it. Or give liquid.diffusivity for all")


def _check_heat(case: UncheckedCase, kind: str, chemistry: Chemistry) -> bool:
    """Whether every reaction has a heat."""
    thermal, wall = read_thermal(case), "cooling.wall_temperature"
    if thermal == "adiabatic":
        case.drop("cooling")
    if kind in VESSELS:
        vessels.check_wall(case, kind)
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
