"""A port on a stock package's state, and the equations that tie it to the unit's own view of that stream."""

from typing import Any

from pyomo.environ import Constraint, Var, units

from mureactor.inputs.quantities import pyomo_units
from mureactor.properties.base import is_gas
from mureactor.properties.gas import R
from mureactor.properties.reactions import positive_part
from mureactor.properties.stock_formulas import NoFormulaError
from mureactor.solver.annotations import check, hint

# The share by which a volume may differ from the one that the unit takes.
_OTHER_VOLUME = 1e-3
_FLOW, _VOLUME_FLOW = units.mol / units.s, units.m**3 / units.s


def tie(owner: Any, name: str, outer: Any, inner: Any) -> None:
    """Add the equations `NAME_link`, between the `outer` state of a port and the `inner` one."""
    package = inner.params
    formulas = package.formulas
    pairs = [(inner.temperature, formulas.in_si(outer.temperature, "K"))]
    pairs += [(inner.pressure, formulas.in_si(outer.pressure, "Pa"))]
    flows = {species: _molar_flow(outer, formulas, species) for species in package.species}
    if not outer.config.defined_state:
        # A stock state may not go below zero, where collocation can leave a spent reactant by a trace.
        leaving = {species: positive_part(inner.flows()[species]) for species in flows}
        pairs += [(flows[species], leaving[species]) for species in flows]
        _guess(outer, inner, leaving)
    elif is_gas(package):
        pairs += [(inner.flow_mol_comp[species], flow) for species, flow in flows.items()]
    else:
        fluid = package.at(inner.temperature, inner.pressure, lambda species: flows[species] / _FLOW)
        pairs += [(inner.flow_vol, fluid.volume() * _VOLUME_FLOW)]
        pairs += [(inner.conc_mol_comp[species], flow / inner.flow_vol) for species, flow in flows.items()]
        _watch_volume(owner, name, outer, inner)
    owner.add_component(f"{name}_link", Constraint(range(len(pairs)), rule=lambda _, n: pairs[n][0] == pairs[n][1]))
    _watch_assumed(owner, outer, formulas)
    if is_gas(package):
        _watch_ideality(owner, inner)


def _molar_flow(state: Any, formulas: Any, species: str) -> Any:
    # A state variable can be exactly zero, where the mole fractions that follow from it stop at a bound.
    if formulas.flow_unit == "mol/s" and "flow_mol_comp" in state.define_state_vars():
        return formulas.in_si(state.flow_mol_comp[species], "mol/s")
    flow = formulas.in_si(state.get_material_flow_terms(formulas.phase, species), formulas.flow_unit)
    return flow if formulas.flow_unit == "mol/s" else flow / (formulas.molar_mass(species) * pyomo_units("kg/mol"))


def _guess(outer: Any, inner: Any, flows: dict[str, Any]) -> None:
    """A package's own starting values are for plants, many decades above a chip's flows."""
    formulas = inner.params.formulas
    mean = sum(flows.values()) / len(flows) / _FLOW
    for component in outer.component_objects(Var, descend_into=False):
        twin = formulas.state.component(component.local_name)
        if twin is None or component is outer.temperature or component is outer.pressure:
            continue
        for index, variable in component.items():
            try:
                formula = formulas.as_it_is(twin[index])
            except NoFormulaError:
                continue
            guess, size = (
                formulas.evaluate(formula, inner.temperature, inner.pressure, amounts)
                for amounts in (lambda name: flows[name] / _FLOW + 1e-19 * mean, lambda _: mean)
            )
            hint(variable, guess=guess, scale=1e-3 * abs(size))


def _watch_assumed(owner: Any, outer: Any, formulas: Any) -> None:
    for assumed in (own for own in formulas.assumed.values() if own.parent_block() is formulas.state):
        name = assumed.parent_component().local_name
        message = (
            f"A port's own {name} has been changed to {{value:.6g}}, but inside the unit it is the package's, "
            "{low:.6g}. Change it in the package, or give it to the unit as an option."
        )
        own = getattr(outer, name)[assumed.index()]
        check(owner, "port_property", own, message, low=assumed.value, high=assumed.value, role="refusal")


def _watch_volume(owner: Any, name: str, outer: Any, inner: Any) -> None:
    if (stated := outer.define_state_vars().get("flow_vol")) is not None:
        ratio = inner.flow_vol / inner.params.formulas.in_si(stated, "m^3/s")
        message = (
            f"By its package, what enters at {name} takes up {{value:.4g}} times its flow_vol, and the unit goes by "
            "that. Check the concentration of the solvent."
        )
        check(owner, "feed_volume", ratio, message, low=1 - _OTHER_VOLUME, high=1 + _OTHER_VOLUME)


def _watch_ideality(owner: Any, inner: Any) -> None:
    if inner.params.volume is None:
        return
    amounts = {species: abs(flow) / _FLOW + 1e-30 for species, flow in inner.flow_mol_comp.items()}
    volume = inner.params.at(inner.temperature, inner.pressure, amounts.__getitem__).volume() / sum(amounts.values())
    message = "The gas is taken to be ideal, but its package gives it a compressibility factor of {value:.4g}."
    factor = volume * units.m**3 / units.mol * inner.pressure / (R * inner.temperature)
    check(owner, "non_ideal_gas", factor, message, low=1 - _OTHER_VOLUME, high=1 + _OTHER_VOLUME)
