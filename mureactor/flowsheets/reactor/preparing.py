"""Check a case's tables against one another, and settle the model's structure."""

from mureactor.cases.paths import channel_path
from mureactor.cases.unchecked import UncheckedCase
from mureactor.flowsheets import _beds, _channels, _manifolds
from mureactor.flowsheets.reactor.chemistry import PER_MASS, Chemistry, names_under, read_chemistry
from mureactor.flowsheets.reactor.schema import FLOWS, GAS, LIQUID
from mureactor.process import coolant as coolant_keys

# Lets three thirds be written as 0.333.
_FRACTION_ROUNDING = 2e-3
_GAS_GROUPS = {
    "bed": ("Re_g", "u_g", "chi"),
    "channel": (
        "Ca",
        "Re",
        "We",
        "Ca_tp",
        "U_B",
        "u_g",
        "sigma",
        "Re_g",
        "delta",
        "d_B",
        "L_B",
        "L_S",
        "L_UC",
        "eps_G",
        "Fo",
    ),
}
_DIFFUSION_GROUPS = ("D_m", "Sc", "Pe_m", "Fo", "Gz")
_SHARES = ("gas.share", "liquid.share")


def prepare(case: UncheckedCase) -> None:
    case.values["_unit"] = unit = _choose_unit(case)
    case.values["_pressure"] = case.one_of("inlet.pressure", "outlet_pressure")
    if "inlet.velocity" in case:
        for path in FLOWS:
            case.one_of("inlet.velocity", path)
    else:
        case.one_of("liquid.flow", "liquid.velocity")
    feeds_gas = _check_gas(case)
    case.values["_chemistry"] = chemistry = read_chemistry(case, feeds_gas)
    for name in chemistry.gases:
        case.require(f"species.{name}.molar_mass", why=f"{name} is in the gas")
    (_check_bed if unit == "bed" else _check_channel)(case, chemistry)
    _check_closures(case, chemistry)
    _check_split(case, feeds_gas)
    _check_heat(case, chemistry)
    _check_fluids(case, bool(chemistry.gases))


def _given(case: UncheckedCase, *tables: str) -> list[str]:
    prefixes = tuple(f"{table}." for table in tables)
    return sorted(path for path in case.reading.given if path.startswith(prefixes))


def _choose_unit(case: UncheckedCase) -> str:
    bed, channel = _given(case, "bed"), _given(case, "channel", "inlet")
    if bed and channel:
        raise case.error(channel[0], f"this belongs to a channel, and {bed[0]} to a bed. Give one or the other.")
    if not (bed or channel):
        raise case.reading.missing("[bed] or [channel]", "give one, for a packed bed or for Taylor flow")
    case.drop("channel" if bed else "bed")
    return "bed" if bed else "channel"


def _check_gas(case: UncheckedCase) -> bool:
    """Whether one is fed."""
    if set(_given(case, "gas")) <= {"gas.viscosity", "gas.fluid"} and "inlet.velocity" not in case:
        return False
    flow = case.one_of("gas.flow", "gas.velocity", "inlet.velocity")
    fractions = [case[f"gas.feed.{name}"] for name in names_under(case, "gas.feed")]
    balance = case.values.get("gas.balance")
    total = sum(fractions) - case.values.get(f"gas.feed.{balance}", 0)
    if flow is None or not case[flow]:
        return False
    if not (fractions or balance):
        raise case.reading.missing("gas.feed", "give mole fractions, such as feed = { H2 = 0.9, N2 = 0.1 }")
    if balance and total > 1 + 1e-12:
        raise case.error("gas.feed", f"the mole fractions add up to {total:.6g} before {balance}, which is over 1.")
    if not balance and abs(total - 1) > _FRACTION_ROUNDING:
        problem = f"the mole fractions add up to {total:.6g}, not 1."
        raise case.error("gas.feed", f"{problem} Correct them, or name the species that fills up as gas.balance.")
    return True


def _volatile(chemistry: Chemistry) -> list[str]:
    return [name for name in chemistry.gases if name in chemistry.solutes]


def _on_surface(chemistry: Chemistry) -> list[str]:
    return [name for step in chemistry.steps if step.location != "liquid" for name in step.equation.stoichiometry]


def _check_bed(case: UncheckedCase, chemistry: Chemistry) -> None:
    case.require("bed.length", "bed.particle_diameter", "bed.voidage")
    if not chemistry.gases and case.values.get("bed.liquid_holdup") not in (None, 1, "larkins"):
        case.warn("holdup_ignored", "With no gas the liquid fills the void, so its holdup is 1 and not the case's.")
    _beds.check_geometry(case, bool(chemistry.gases))
    if volatile := _volatile(chemistry):
        case.require("bed.kla", why=f"{volatile[0]} crosses between the gas and the liquid")
    else:
        case.drop("bed.kla")
    if not chemistry.gases and case["bed.friction"] != "none":
        case.choose("bed.friction", "larkins")
    if "bed.catalyst_loading" in case and not any(step.rate_unit == PER_MASS for step in chemistry.steps):
        case.warn("unused", "No rate is per mass of catalyst, so bed.catalyst_loading has no effect.")
    feeds_gas = chemistry.gases and not chemistry.seed
    path = case.one_of("bed.ksa", "bed.sherwood", required=False)
    if not _on_surface(chemistry):
        case.drop("bed.ksa", "bed.sherwood")
    elif path is None:
        if _without_diffusivity(case, _on_surface(chemistry)):
            case.require("bed.ksa", why="or give liquid.diffusivity, for a correlation to use")
        case.choose("bed.ksa", "cao_2021" if feeds_gas else "wilson_geankoplis")
    elif not feeds_gas and case[path] == "cao_2021":
        message = "With no gas, cao_2021 has no value. The Sherwood number is that of wilson_geankoplis."
        case.warn("correlation_replaced", message)
        case.choose(path, "wilson_geankoplis")


def _check_channel(case: UncheckedCase, chemistry: Chemistry) -> None:
    case.require("channel.diameter", "channel.length")
    if "inlet.velocity" in case:
        case.require(*_channels.LENGTHS, why="inlet.velocity goes with both lengths")
        for number in case.channel_values.get("inlet.slug_length", ()):
            problem = "a channel's slugs follow from its bubbles and its flows. Give the two flows to set them."
            raise case.error(channel_path(number, "inlet.slug_length"), problem)
    elif chemistry.gases:
        _channels.check_one_length(case)
    else:
        case.drop(*_channels.LENGTHS, "channel.film", "channel.slip", "channel.curvature")
        if case["channel.friction"] != "none":
            case.drop("channel.friction")
    if not _volatile(chemistry):
        case.drop("channel.mass_transfer")
    if not _on_surface(chemistry):
        case.drop("channel.wall_transfer")
    elif "channel.wall_transfer" not in case:
        case.choose("channel.wall_transfer", "stagnant_film" if chemistry.gases else "graetz")
    if case.values.get("channel.film") == "none" and _beds.uses_group(case, "channel.wall_transfer", "delta", "Fo"):
        raise case.error(
            "channel.film", "transfer to the wall is through the film. Give one, or another channel.wall_transfer."
        )


def _without_diffusivity(case: UncheckedCase, species: list[str]) -> list[str]:
    return [] if "liquid.diffusivity" in case else [s for s in species if f"species.{s}.diffusivity" not in case]


def _check_closures(case: UncheckedCase, chemistry: Chemistry) -> None:
    volatile, on_surface = _volatile(chemistry), _on_surface(chemistry)
    moving = [*volatile, *(name for step in chemistry.steps for name in step.equation.stoichiometry)]
    transfers = {
        **dict.fromkeys(["bed.kla", "channel.mass_transfer"], volatile),
        **dict.fromkeys(["bed.ksa", "bed.sherwood", "channel.wall_transfer"], on_surface),
        "bed.dispersion": moving,
    }
    for path in (path for path in transfers if path in case):
        if not chemistry.gases and _beds.uses_group(case, path, *_GAS_GROUPS[case["_unit"]]):
            raise case.error(path, f"this needs a gas, and the {case['_unit']} has none.")
        if path == "bed.sherwood" or _beds.uses_group(case, path, *_DIFFUSION_GROUPS):
            for name in _without_diffusivity(case, transfers[path]):
                case.require(f"species.{name}.diffusivity", why=f"{path} needs it. Or give liquid.diffusivity for all")


def _check_split(case: UncheckedCase, feeds_gas: bool) -> None:
    has_distributor = bool(_given(case, "distributor"))
    shares = [path for path in _SHARES if case.is_given(path) or path in case.channel_values]
    for path, by_channel in case.channel_values.items():
        if has_distributor and path in _SHARES:
            raise case.error(channel_path(min(by_channel), path), "the distributor sets the split. Give it or shares.")
        if not (has_distributor or shares or case["channels"] == 1):
            raise case.error(
                channel_path(min(by_channel), path),
                "channels that differ need a [distributor] for each phase, to settle how the feeds split. If each "
                "has a feed of its own, say so with liquid.share = 1.",
            )
    if has_distributor:
        for phase in _manifolds.PHASES if feeds_gas else ["liquid"]:
            _manifolds.check_distributor(case, phase)
    else:
        case.drop("distributor")
    if case["channels"] > 1 and not (has_distributor or shares):
        case.warn("even_split", "With no [distributor] and no shares, the feeds are taken to split evenly.")
    case.values["_has_distributor"] = has_distributor
    case.values["_is_split"] = has_distributor or bool(shares or case.channel_values)
    case.values["_is_unequal"] = case["channels"] > 1 and bool(case.channel_values)


def _check_heat(case: UncheckedCase, chemistry: Chemistry) -> None:
    coefficient, wall = "cooling.heat_transfer_coefficient", "cooling.wall_temperature"
    if "thermal" not in case:
        case.values["thermal"] = "wall" if coefficient in case or wall in case else "isothermal"
    thermal = case["thermal"]
    if thermal == "adiabatic":
        case.drop("cooling")
    if case.all_or_none(*(spec.path for spec in coolant_keys.INPUTS)):
        if wall in case:
            raise case.error(wall, "the coolant sets this. Give either it or the coolant's channels and flow.")
        coolant_keys.prepare(case)
    if thermal == "wall":
        case.require(coefficient, why="a cooled wall needs it")
    heats = [f"reactions.{step.name}.heat_of_reaction" for step in chemistry.steps]
    case.values["_has_heats"] = bool(heats) and all(path in case for path in heats)
    if thermal != "isothermal" or "cooling.flow" in case:
        case.require(*heats, why='the heat balance needs it, even if it is "0 kJ/mol"')


def _check_fluids(case: UncheckedCase, has_gas: bool) -> None:
    is_bed = case["_unit"] == "bed"
    wanted = {
        "density": True,
        "viscosity": True,
        "surface_tension": _beds.any_closure_uses(case, "We_l") if is_bed else has_gas,
        "heat_capacity": case["thermal"] != "isothermal",
    }
    case.values["_liquid"] = tuple(name for name, is_wanted in wanted.items() if is_wanted)
    LIQUID.prepare(case, *case["_liquid"])
    needs_viscosity = has_gas and (is_bed or case["_has_distributor"] or _channels.any_closure_uses(case, "Re_g"))
    case.values["_gas"] = ("viscosity",) if needs_viscosity else ()
    GAS.prepare(case, *case["_gas"])
