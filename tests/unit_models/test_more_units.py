"""The tank, the batch, gas alone and two liquids, as units in a user's own flowsheet."""

import math

import pytest
from pyomo.environ import SolverFactory, exp, units, value
from unit_harness import UnitHarness, enthalpy, fix, flowsheet, solve

from mureactor import InputError
from mureactor.properties import GasProperties, LiquidProperties, Reaction, ReactionPackage
from mureactor.unit_models import PackedBed, StirredBatch, StirredTank, TaylorChannel

WATER = {"solutes": ["A", "B"], "density": 1000, "viscosity": 1e-3}


def decay(place, k=0.05, heat=-5e4):
    def rate(at):
        return k / units.s * exp(9000 * (1 / 300 - units.K / at.temperature)) * at.concentration["A"]

    return {"decay": Reaction({"A": -1, "B": 1}, place, rate, heat, can_reverse=False)}


def feed(unit, phase="liquid", concentration=500):
    fix(
        unit.state(f"{phase}_inlet"),
        flow_vol=1e-8,
        conc_mol_comp={"A": concentration, "B": 0},
        temperature=300,
        pressure=2e5,
    )


def in_liquid(model, reactions=None, **options):
    own = flowsheet()
    own.fs.liquid = LiquidProperties(**WATER)
    own.fs.reactions = ReactionPackage(property_package=own.fs.liquid, reactions=reactions or decay("liquid"))
    own.fs.unit = model(liquid_properties=own.fs.liquid, reaction_package=own.fs.reactions, **options)
    feed(own.fs.unit)
    return own


class Harness(UnitHarness):
    def balances(self, unit):
        states = [[unit.state(f"{phase}_{end}") for phase in unit.phases] for end in ("inlet", "outlet")]
        return {
            "moles": [unit.carried(end, "A") + unit.carried(end, "B") for end in ("inlet", "outlet")],
            "energy": (enthalpy(*states[0]) + unit.heat_release, enthalpy(*states[1]) + unit.heat_removed),
        }


class TestTank(Harness):
    def build(self, elements):
        model = in_liquid(StirredTank, thermal="wall")
        fix(model.fs.unit, volume=1e-7, wall_area=1e-4, wall_temperature=295, heat_transfer_coefficient=300)
        return model

    def test_order_of_convergence(self):
        """It has no mesh, and is exact."""
        unit = solve(self.build(1)).fs.unit
        outlet = unit.state("liquid_outlet")
        k = 0.05 * math.exp(9000 * (1 / 300 - 1 / value(outlet.temperature)))
        assert value(outlet.conc_mol_comp["A"]) == pytest.approx(500 / (1 + 10 * k), rel=1e-8)


class TestBatch(Harness):
    def build(self, elements):
        model = in_liquid(StirredBatch, thermal="wall", elements=elements)
        fix(model.fs.unit, time=20, wall_area_per_volume=100, wall_temperature=295, heat_transfer_coefficient=300)
        return model

    def converging(self, unit):
        return unit.carried("outlet", "A")


class TestGasBed(Harness):
    def build(self, elements):
        model = flowsheet()
        model.fs.gas = GasProperties(
            molar_mass={"A": 0.06, "B": 0.06}, viscosity=2e-5, diffusivity={"A": 1e-5, "B": 1e-5}
        )
        model.fs.reactions = ReactionPackage(property_package=model.fs.gas, reactions=decay("catalyst", 10, -300))
        options = {"sherwood": "wakao_funazkri", "thermal": "adiabatic", "elements": elements}
        model.fs.unit = unit = PackedBed(gas_properties=model.fs.gas, reaction_package=model.fs.reactions, **options)
        fix(unit, area=3e-6, length=0.05, particle_diameter=1e-4, voidage=0.4)
        fix(unit.state("gas_inlet"), flow_mol_comp={"A": 6e-5, "B": 0}, temperature=300, pressure=2e5)
        return model

    def converging(self, unit):
        return unit.carried("outlet", "A")


class TestTwoLiquids(Harness):
    def build(self, elements):
        model = flowsheet()
        fs = model.fs
        fs.liquid, fs.oil = (
            LiquidProperties(**WATER),
            LiquidProperties(**WATER, surface_tension=0.03, partition={"A": 3}),
        )
        fs.reactions = ReactionPackage(property_package=fs.liquid, reactions=decay("dispersed"))
        options = {"mass_transfer": 0.05, "thermal": "adiabatic", "elements": elements}
        fs.unit = TaylorChannel(
            liquid_properties=fs.liquid, dispersed_properties=fs.oil, reaction_package=fs.reactions, **options
        )
        fix(fs.unit, diameter=1e-3, length=0.5, inlet_slug_length=3e-3)
        feed(fs.unit)
        feed(fs.unit, "dispersed", 0)
        return model

    def converging(self, unit):
        return unit.carried("outlet", "A")


def test_a_tank_passes_its_fold_and_says_where_it_has_several_states():
    model = in_liquid(StirredTank, decay("liquid", 1e-3, -1e6), thermal="adiabatic")
    model.fs.unit.volume.fix(5e-8)
    assert "several steady states" in SolverFactory("mureactor").solve(model).solver.message
    assert value(model.fs.unit.state("liquid_outlet").temperature) < 301
    model.fs.unit.volume.fix(1e-6)
    assert SolverFactory("mureactor").solve(model).solver.message == "converged"
    outlet = model.fs.unit.state("liquid_outlet")
    left, kelvin = value(outlet.conc_mol_comp["A"]), value(outlet.temperature)
    assert left == pytest.approx(500 / (1 + 0.1 * math.exp(9000 * (1 / 300 - 1 / kelvin))), rel=1e-6) and left < 5


def test_phases_that_a_unit_cannot_hold_are_refused():
    model = flowsheet()
    model.fs.liquid = LiquidProperties(**WATER)
    with pytest.raises(InputError, match="a bed with liquid_properties and dispersed_properties is not modelled"):
        model.fs.unit = PackedBed(liquid_properties=model.fs.liquid, dispersed_properties=model.fs.liquid)
