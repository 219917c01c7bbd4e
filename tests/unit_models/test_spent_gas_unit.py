import pytest
from channel_reference import Channel
from pyomo.environ import units, value
from pyomo.util.check_units import assert_units_consistent
from unit_harness import fix, flowsheet, solve

from mureactor import load
from mureactor.errors import InputError
from mureactor.properties import GasProperties, LiquidProperties, Reaction, ReactionPackage
from mureactor.unit_models import TaylorChannel

WATER = {"density": 1000, "viscosity": 1e-3, "surface_tension": 0.07}
CONSTANT = 1e-6 * units.m**4 / (units.mol * units.s)
# The same channel as a case, for the reference to read.
AS_CASE = {
    "inlet.corner_roundness": "20 um",
    "reactions.oxidation.on": "wall",
    "parameters.k": "1e-6 m^4/(mol*s)",
    "species.O2.solubility": "1e-4 mol/(m^3*Pa)",
    "liquid.feed.A": "60 mol/m^3",
    "gas.flow": "1.5e-7 mol/s",
    "channel.length": "60 cm",
}


def chip(**options):
    model = flowsheet()
    fs, solutes = model.fs, ["A", "O2", "B"]
    fs.gas = GasProperties(molar_mass={"O2": 32e-3})
    fs.liquid = LiquidProperties(
        solutes=solutes, diffusivity=dict.fromkeys(solutes, 2e-9), solubility={"O2": 1e-4}, **WATER
    )
    step = Reaction(
        {"A": -1, "O2": -1, "B": 1}, "wall", lambda at: CONSTANT * at.concentration["A"] * at.concentration["O2"]
    )
    fs.reactions = ReactionPackage(property_package=fs.liquid, reactions={"oxidation": step})
    packages = {"liquid_properties": fs.liquid, "gas_properties": fs.gas, "reaction_package": fs.reactions}
    fs.unit = TaylorChannel(**packages, t_junction=True, **options)
    return model


def test_a_wall_uses_up_the_gas_of_a_t_junction():
    unit = (model := chip(shape="rectangular")).fs.unit
    fix(unit, width=6e-4, depth=2.5e-4, length=0.6, junction_width=4e-4, corner_roundness=2e-5)
    inlet = {"temperature": 300, "pressure": 2e5}
    fix(unit.state("liquid_inlet"), flow_vol=0.2e-6 / 60, conc_mol_comp={"A": 60, "O2": 0, "B": 0}, **inlet)
    fix(unit.state("gas_inlet"), flow_mol_comp={"O2": 1.5e-7}, **inlet)
    solve(model)
    expected = Channel(load("chip-channel", AS_CASE).values, 2e5).march()
    assert value(unit.points[1].nose_to_tail) == expected["outlet.nose_to_tail"] == 0
    for name, found in unit.state("liquid_outlet").conc_mol_comp.items():
        assert found.value == pytest.approx(expected[f"outlet.liquid.{name}"], rel=1e-3)
    for name in ("pressure_drop", "frequency", "residence_time"):
        assert value(unit.component(name)) == pytest.approx(expected[name], rel=1e-3)


def test_its_units_are_consistent():
    assert_units_consistent(chip(shape="rectangular", elements=1, typical_gas_flow=1e-7 * units.mol / units.s))


def test_a_junction_needs_a_rectangle():
    with pytest.raises(InputError, match="rectangular"):
        chip(elements=1)
