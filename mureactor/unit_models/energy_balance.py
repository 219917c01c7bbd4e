"""The heat that a reactor's reactions release, and the one temperature that its phases share."""

from typing import Any

from pyomo.environ import Constraint, Expression, units

from mureactor.solver.annotations import check, hint
from mureactor.unit_models.base import equate

# The share by which Kirchhoff's law may move the temperature's rise before that is warned of.
_KIRCHHOFF = 0.02


def add(unit: Any) -> None:
    volume, reactions = unit.area * unit.acting_length, unit.reactions
    unit.extent = Expression(list(reactions), rule=lambda _, r: volume * unit.mean(lambda at: at.rates[r]))
    released = sum(
        -heat.standard * unit.extent[name]
        if heat.is_constant
        else -volume * unit.mean(lambda at, name=name: at.heats[name] * at.rates[name])
        for name, heat in unit.heats.items()
    )
    unit.heat_release = Expression(expr=released if reactions else 0 * units.W)
    feeds, outlet = [unit.state(f"{phase}_inlet") for phase in unit.heated_phases], unit.points[1].temperature
    equate(unit, "outlet_temperatures", [(unit.state(f"{p}_outlet").temperature, outlet) for p in unit.phases])
    if unit.config.thermal == "isothermal":
        # A second liquid that was given no density has no heat to bring.
        others = [feed for feed in feeds[1:] if feed.has_heat_capacity()]
        carried_in = sum(feed.heat_capacity_flow(outlet) * (feed.temperature - outlet) for feed in others)
        if _with_enthalpy(unit):
            carried_in += unit.acting_length * unit.mean(lambda at: _dissipation(unit, at))
        unit.heat_removed = Expression(expr=unit.heat_release + carried_in)
    else:
        _add_temperature(unit, feeds)


def conductance(unit: Any) -> Any:
    """To the wall, per length."""
    if unit.config.thermal == "wall":
        return unit.heat_transfer_coefficient * unit.perimeter
    return 0 * units.W / (units.m * units.K)


def capacity(unit: Any, at: Any) -> Any:
    """The heat per kelvin of all that flows past a point."""
    return sum(at.heat_capacity_flow(phase) for phase in unit.heated_phases)


def _with_enthalpy(unit: Any) -> dict[str, Any]:
    """The stock packages' enthalpies, by phase."""
    return {p: enthalpy for p in unit.heated_phases if (enthalpy := unit.packages[p].enthalpy) is not None}


def _dissipation(unit: Any, at: Any) -> Any:
    """The heat per length that the loss of pressure makes, where a stock package's enthalpy depends on it."""
    slopes = (own.by_pressure(at.temperature, at.pressure, at.flows(p)) for p, own in _with_enthalpy(unit).items())
    return sum(slope * at.gradient for slope in slopes)


def _add_temperature(unit: Any, feeds: list[Any]) -> None:
    mesh, temperature = unit.mesh, unit.axis.temperature

    def loss(at: Any) -> Any:
        if unit.config.thermal == "adiabatic":
            return 0 * units.W / units.m
        return conductance(unit) * (at.temperature - unit.wall_temperature)

    def balance(_: Any, z: float) -> Any:
        at = unit.points[z]
        released = sum(-heat * unit.area * at.rates[name] for name, heat in at.heats.items()) + _dissipation(unit, at)
        return mesh.slope("temperature", z) == unit.acting_length * (released - loss(at)) / capacity(unit, at)

    def mean_temperature(up_to: Any) -> Any:
        capacities = [feed.heat_capacity_flow(up_to) for feed in feeds]
        return sum(c * feed.temperature for c, feed in zip(capacities, feeds, strict=True)) / sum(capacities)

    mixed = mean_temperature(None)
    is_exact = len(feeds) == 1 or not _with_enthalpy(unit)
    unit.inlet_temperature = Constraint(
        expr=temperature[0] == (mixed if is_exact else mean_temperature(temperature[0]))
    )
    unit.energy_balance = Constraint(mesh.inner, rule=balance)
    unit.heat_removed = Expression(expr=unit.acting_length * unit.mean(loss))
    temperature.setlb(0)
    hint(temperature, guess=mixed, cause="the reactions take up more heat than the streams hold")
    mesh.resolve({z: temperature[z] - temperature[0] for z in mesh.points}, 0.1 * units.K)
    if not unit.has_liquid and unit.reactions and not _with_enthalpy(unit):
        _watch_kirchhoff(unit)


def _watch_kirchhoff(unit: Any) -> None:
    """A heat of reaction is constant, which is exact only if the reaction leaves the heat capacity as it is."""
    heat_capacity, start = unit.packages["gas"].heat_capacity, unit.axis.temperature[0]
    changes = {n: sum(c * heat_capacity[s] for s, c in r.stoichiometry.items()) for n, r in unit.reactions.items()}
    missed = unit.mean(lambda at: sum(changes[n] * at.rates[n] for n in changes) * (at.temperature - start))
    scale = sum(abs(heat.standard * unit.extent[name]) for name, heat in unit.heats.items())
    scale += 1 * units.K * unit.state("gas_inlet").heat_capacity_flow()
    message = (
        "The heats of reaction are taken as constant, but by the species' heat capacities they would change by "
        "{percent:.2g} % over these temperatures. Give them for the mean temperature at which the gas reacts."
    )
    share = abs(unit.area * unit.acting_length * missed) / scale
    check(unit, "heat_of_reaction", share, message, high=_KIRCHHOFF, details={"percent": 100 * share})
