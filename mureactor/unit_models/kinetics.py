"""What a reactor adds for a user's own reactions: a description for the solver, and checks of the solution."""

from collections.abc import Collection
from typing import Any

import numpy as np
from pyomo.core.expr.numeric_expr import MaxExpression
from pyomo.environ import Expr_if, units, value

from mureactor.correlations import constants
from mureactor.properties.networks import conserved
from mureactor.solver import amounts
from mureactor.solver.annotations import add_rounding, annotations, check
from mureactor.solver.axis import Kinetics
from mureactor.unit_models.base import MOLAR

# Above this, rates are as written to five digits.
ABSENT = amounts.ABSENT * MOLAR
AMBIENT_GAS = constants.AMBIENT_GAS * MOLAR
# Less than this is only what the guard against running out lets through.
_LEAK = 1e-45 * MOLAR
# The share by which a conserved sum of species may change, and the share of all feeds below which that is round-off.
IMBALANCE, _ROUND_OFF = 1e-4, 1e-6


def describe(unit: Any) -> Kinetics:
    species = unit.active_solutes if unit.has_liquid else unit.active_gases
    counts = [[value(reaction.stoichiometry.get(name, 0)) for name in species] for reaction in unit.reactions.values()]
    flux = unit.axis.component("flux" if unit.has_liquid else "gas_flow")
    dispersed = unit.component("dispersed_concentration")
    return Kinetics(
        species=species,
        counts=np.array(counts, dtype=float),
        flux=flux,
        bulk=flux if dispersed is None else dispersed,
        liquid_balance=unit.component(f"{unit.carrier}_balance"),
        surface=unit.at_surface,
        surface_balance=unit.surface_balance,
        is_back_mixed=dispersed is not None or unit.component("dispersed_fraction") is not None,
        dissolving=[*unit.volatile, *unit.partitioned],
        washout=unit.washout(),
        is_gas=not unit.has_liquid,
    )


def run_out_rounding(unit: Any) -> dict[str, Any]:
    """Zero in a solution. Each species' goes by its feed, or by all feeds if it has none."""
    share, liquid = add_rounding(unit.axis), unit.packages.get("liquid")
    if unit.has_liquid:
        fed = {name: abs(unit.state("liquid_inlet").conc_mol_comp[name]) for name in unit.active_solutes}
    else:
        inlet = unit.state("gas_inlet")
        fed = {name: abs(inlet.flow_mol_comp[name]) / inlet.total_flow() * AMBIENT_GAS for name in unit.active_gases}
    fed |= {s: fed.get(s, 0) + abs(unit.state("dispersed_inlet").conc_mol_comp[s]) for s in unit.active_in_droplets}
    fed |= {name: fed[name] + liquid.solubility[name] * constants.ATMOSPHERE * units.Pa for name in unit.volatile}
    total = sum(fed.values())
    return {name: share * (own + total * ABSENT / (own + ABSENT)) for name, own in fed.items()}


def peak(unit: Any, species: str) -> Any:
    """A species' highest concentration at the ends of the elements: in either liquid, or else in the gas."""
    points = list(unit.points.values())[::-3]
    found = [own[species] for at in points for own in (at.concentration, at.droplet_concentration) if species in own]
    return MaxExpression([abs(own) for own in found or (at.gas_concentration[species] for at in points)])


def watch(unit: Any) -> None:
    _watch_balances(unit)
    _watch_rates(unit)


def _watch_balances(unit: Any) -> None:
    """The equations conserve these sums exactly, but rates that cancel to fifteen digits need not."""
    species, shares = list(dict.fromkeys([*unit.active_solutes, *unit.active_gases, *unit.active_in_droplets])), []
    volume = unit.state("liquid_inlet").flow_vol if unit.has_liquid else unit.gas_scale() / AMBIENT_GAS
    floor = _ROUND_OFF * sum(abs(unit.carried("inlet", s)) for s in species) + ABSENT * volume
    for weights in conserved(unit.reactions, species):
        fed, left = ([weight * unit.carried(end, s) for s, weight in weights.items()] for end in ("inlet", "outlet"))
        shares.append(abs(sum(left) - sum(fed)) / (sum(map(abs, [*fed, *left])) / 2 + floor))
    message = (
        "No trustworthy solution: the balance of the species is out by {value:.2%}. Some rates are so fast that "
        "round-off swamps the others. Slow the fastest down: they only need to outrun the rest."
    )
    if shares:
        check(unit, "balance", shares, message, high=IMBALANCE, role="refusal")


def excuse_leftovers(unit: Any, spent: Collection[str]) -> None:
    """Next to nothing of a species that was used up before the unit is nothing to warn of."""
    notes, dropped = annotations(unit), {id(own) for name, own in unit.resolution_checks.items() if name in spent}
    notes.checks[:] = [own for own in notes.checks if id(own) not in dropped]


def _watch_rates(unit: Any) -> None:
    """A rate differs from the written one only where it rests on a species that is there, but all but absent."""
    for name in unit.points[1].bystanders():
        most = peak(unit, name)
        message = (
            f"{name} never exceeds {{most:.2g}} mol/m³, which is next to nothing. The rates that depend on it "
            "take so little as none. If it matters, raise it and lower their constants in step."
        )
        level = Expr_if(most > _LEAK, most / ABSENT, 1)
        check(unit, "below_resolution", level, message, low=1, details={"most": most / MOLAR})
        unit.resolution_checks[name] = annotations(unit).checks[-1]
