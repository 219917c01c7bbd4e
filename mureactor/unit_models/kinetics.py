"""What a bed or a channel adds for a user's own reactions: a description for the solver, and checks of the solution."""

from collections.abc import Collection
from typing import Any

import numpy as np
from pyomo.core.expr.numeric_expr import MaxExpression
from pyomo.environ import Expr_if, units, value

from mureactor.correlations.constants import ATMOSPHERE
from mureactor.properties.networks import conserved
from mureactor.solver import amounts
from mureactor.solver.annotations import add_rounding, annotations, check
from mureactor.solver.axis import Kinetics
from mureactor.unit_models.base import MOLAR

# Above this, rates are as written to five digits.
ABSENT = amounts.ABSENT * MOLAR
# Less than this is only what the guard against running out lets through.
_LEAK = 1e-45 * MOLAR
# The share by which a conserved sum of species may change, and the share of all feeds below which that is round-off.
IMBALANCE, _ROUND_OFF = 1e-4, 1e-6


def describe(unit: Any) -> Kinetics:
    species, dispersed = unit.active_solutes, unit.component("dispersed_concentration")
    counts = [[value(reaction.stoichiometry.get(name, 0)) for name in species] for reaction in unit.reactions.values()]
    flux = unit.axis.component("flux")
    return Kinetics(
        species=species,
        counts=np.array(counts, dtype=float),
        flux=flux,
        bulk=flux if dispersed is None else dispersed,
        liquid_balance=unit.liquid_balance,
        surface=unit.surface_concentration,
        surface_balance=unit.surface_balance,
        is_back_mixed=dispersed is not None or unit.component("dispersed_fraction") is not None,
        dissolving=unit.volatile,
        washout=unit.washout(),
    )


def run_out_rounding(unit: Any) -> dict[str, Any]:
    """Zero in a solution. Each solute's goes by its feed, or by all feeds if it has none."""
    share, liquid = add_rounding(unit.axis), unit.config.liquid_properties
    fed = {name: abs(unit.state("liquid_inlet").conc_mol_comp[name]) for name in unit.active_solutes}
    fed |= {name: fed[name] + liquid.solubility[name] * ATMOSPHERE * units.Pa for name in unit.volatile}
    total = sum(fed.values())
    return {name: share * (own + total * ABSENT / (own + ABSENT)) for name, own in fed.items()}


def peak(unit: Any, solute: str) -> Any:
    return MaxExpression([abs(unit.concentration(z, solute)) for z in unit.mesh.points[::3]])


def watch(unit: Any) -> None:
    _watch_balances(unit)
    _watch_rates(unit)


def _watch_balances(unit: Any) -> None:
    """The equations conserve these sums exactly, but rates that cancel to fifteen digits need not."""
    species, shares = list(dict.fromkeys([*unit.active_solutes, *unit.active_gases])), []
    floor = (
        _ROUND_OFF * sum(abs(unit.carried("inlet", s)) for s in species) + ABSENT * unit.state("liquid_inlet").flow_vol
    )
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
