"""The equations of `unit_cell` by resistances in series, and the way to its finite-element method."""

from math import pi

from mureactor.cases.case import Case
from mureactor.correlations import taylor, taylor_transfer
from mureactor.engine.builder import Builder
from mureactor.engine.solution import Solution
from mureactor.errors import SolveError
from mureactor.flowsheets import _capillary_model
from mureactor.flowsheets.unit_cell.flowsheet import TRANSFER
from mureactor.flowsheets.unit_cell.geometry import cell_volume, groups_of
from mureactor.flowsheets.unit_cell.resolved import solve_resolved
from mureactor.solver.annotations import check, cite


def solve_outside_pyomo(case: Case) -> Solution | None:
    return solve_resolved(case) if case.values["method"] == "finite_element" else None


def build(b: Builder) -> None:
    cite(b.fs, taylor.DURAN_MARTINEZ)
    velocity = b["cell.bubble_velocity"] / _capillary_model.slip(b, b["cell.film_thickness"] / b["channel.diameter"])
    groups, volume = groups_of(b, _capillary_model.liquid_properties(b), velocity), cell_volume(b)
    kla = _capillary_model.closed(b, TRANSFER, taylor_transfer.MASS_TRANSFER, groups)
    check(b.fs, "negative", kla, f"{TRANSFER} is negative: {{value:.3g}} 1/s.", low=0, role="refusal")
    bubble, film = kla * volume, taylor_transfer.stagnant_film(groups["d"], groups["delta"], groups["D_m"]) * volume
    # In conductances, so that no transfer and an inert wall both have a value.
    supply, at_wall = bubble * film / (bubble + film), 0.0
    if b.has("wall.rate_constant"):
        at_wall = supply / (supply + b["wall.rate_constant"] * pi * groups["d"] * groups["L_UC"])
    at_bubble, saturation = (1 - at_wall) * film / (bubble + film), b["solute.saturation"]
    b.report("transfer_rate", supply * (1 - at_wall) * saturation)
    b.report("kla", kla)
    b.report("wall_concentration", at_wall * saturation)
    b.report("mean_concentration", (1 - at_bubble) * saturation)
    b.report("resistance_share.bubble", at_bubble)
    b.report("resistance_share.film", 1 - at_wall - at_bubble)
    b.report("resistance_share.wall", at_wall)
    b.report("mean_velocity", groups["U"])
    b.report("interfacial_area", taylor.bubble_area(groups["d_B"], groups["L_B"]) / volume)
    b.report("gas_holdup", groups["eps_G"])


def finish(solution: Solution) -> None:
    if "kla" not in solution.results:
        raise SolveError(f"{TRANSFER} has no finite value here. Look for a division by zero or a negative root.")
