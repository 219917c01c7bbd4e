"""The checks of a bed or a channel that holds gas alone."""

from mureactor.cases.unchecked import UncheckedCase
from mureactor.process import beds
from mureactor.process.chemistry.network import Chemistry
from mureactor.process.closures import DIFFUSION_GROUPS, uses_group

TRANSFERS = ("bed.ksa", "bed.sherwood", "channel.wall_transfer")
_OF_TWO_PHASES = (
    *("bed.liquid_holdup", "bed.kla", "channel.film", "channel.slip", "channel.curvature", "channel.mass_transfer"),
    *(
        "inlet.bubble_length",
        "inlet.slug_length",
        "inlet.droplet_length",
        "inlet.junction_width",
        "inlet.corner_roundness",
    ),
)
_NO_VALUE = (
    *("chi", "We_l", "Ca", "Re", "We", "Ca_tp", "U_B", "sigma"),
    *("delta", "d_B", "L_B", "L_S", "L_UC", "eps_G", "Fo"),
)


def check(case: UncheckedCase, kind: str, chemistry: Chemistry) -> None:
    friction = f"{kind}.friction"
    idle = [path for path in _OF_TWO_PHASES if case.is_given(path)]
    idle += [friction] if case.is_given(friction) and case[friction] != "none" else []
    if idle:
        case.warn("unused", f"With gas alone, {' and '.join(idle)} {'has' if len(idle) == 1 else 'have'} no effect.")
    case.drop(*_OF_TWO_PHASES, *([] if case[friction] == "none" or kind == "bed" else [friction]))
    if kind == "bed":
        beds.check_geometry(case, False)
        case.one_of("bed.ksa", "bed.sherwood", required=False)
        if case["bed.dispersion"] == "delgado" or uses_group(case, "bed.dispersion", *DIFFUSION_GROUPS, *_NO_VALUE):
            raise case.error("bed.dispersion", "for gas alone give a number, or a formula of u_g, d_p and voidage.")
    if not chemistry.on_surface:
        case.drop(*TRANSFERS)
    for path in (path for path in TRANSFERS if path in case):
        if case[path] in ("cao_2021", "wilson_geankoplis") or uses_group(case, path, *_NO_VALUE):
            other = "wakao_funazkri" if kind == "bed" else "graetz"
            raise case.error(path, f'this needs a liquid, and the {kind} has none. Give "{other}", or your own.')
        if path == "bed.sherwood" or uses_group(case, path, *DIFFUSION_GROUPS):
            _require_diffusivities(case, path, chemistry)


def _require_diffusivities(case: UncheckedCase, path: str, chemistry: Chemistry) -> None:
    has_own, species = chemistry.is_all_gas, chemistry.on_surface
    if not (has_own and all(f"species.{name}.diffusivity" in case for name in species)):
        each = ". Or give each species its own diffusivity" if has_own else ""
        case.require("gas.diffusivity", why=f"{path} needs it{each}")


def needs_viscosity(case: UncheckedCase, kind: str) -> bool:
    has_friction = kind in ("bed", "channel") and case.get(f"{kind}.friction") != "none"
    groups = ("Re_l", "Re_g", "Re_tp", "Sc", "mu")
    return has_friction or any(uses_group(case, path, *groups) for path in (*TRANSFERS, "bed.dispersion"))


def warn_of_heat_capacities(case: UncheckedCase, chemistry: Chemistry) -> None:
    lacking = [name for name in chemistry.gases if f"species.{name}.heat_capacity" not in case]
    if lacking and "gas.heat_capacity" not in case:
        case.warn(
            "heat_capacity",
            f"The heat capacity of {', '.join(lacking)} is taken as 7R/2, as for nitrogen, and the temperatures rest "
            "on that. Give each species its heat_capacity, or gas.heat_capacity for all.",
        )
