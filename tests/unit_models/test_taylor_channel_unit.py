import math

import pytest
from pyomo.environ import units, value
from unit_harness import UnitHarness, enthalpy, fix, flowsheet, solve

from mureactor.errors import InputError
from mureactor.properties import GasProperties, LiquidProperties, Reaction, ReactionPackage
from mureactor.unit_models import TaylorChannel

WATER = {"density": 1000, "viscosity": 1e-3, "surface_tension": 0.07}
DIFFUSIVITY = {"H2": 4e-9, "A": 1e-9, "B": 1e-9, "CO2": 2e-9}
MOLAR, AREA = units.mol / units.m**3, math.pi / 4 * 1e-6


def channel(reactions, gas=True, **options):
    """Hydrogen dissolves and turns A into B; B falls apart into CO2, which leaves into the gas."""
    model = flowsheet()
    fs = model.fs
    fs.gas = GasProperties(molar_mass={"H2": 2e-3, "N2": 28e-3, "CO2": 44e-3}, viscosity=1e-5)
    solubility = {"H2": 4e-5, "CO2": 3e-4}
    fs.liquid = LiquidProperties(solutes=list(DIFFUSIVITY), diffusivity=DIFFUSIVITY, solubility=solubility, **WATER)
    fs.reactions = ReactionPackage(property_package=fs.liquid, reactions=reactions)
    packages = {"liquid_properties": fs.liquid, "gas_properties": fs.gas if gas else None}
    fs.unit = unit = TaylorChannel(**packages, reaction_package=fs.reactions, **options)
    fix(unit, diameter=1e-3, length=0.5)
    solutes = {"H2": 0, "A": 100, "B": 0, "CO2": 0}
    fix(unit.state("liquid_inlet"), flow_vol=0.05 * AREA, conc_mol_comp=solutes, temperature=300, pressure=2e5)
    if gas:
        fix(unit.state("gas_inlet"), flow_mol_comp={"H2": 4e-6, "N2": 1e-6, "CO2": 0}, temperature=290, pressure=2e5)
        fix(unit, inlet_bubble_length=3e-3)
    return model


def first_order(place, constant, unit):
    return Reaction({"A": -1, "B": 1}, place, lambda at: constant * unit * at.concentration["A"])


def hydrogenation(place, constant):
    def rate(at):
        return constant / units.s / MOLAR * at.concentration["A"] * at.concentration["H2"]

    decay = Reaction({"B": -1, "CO2": 1}, "liquid", lambda at: 0.1 / units.s * at.concentration["B"], 2e4)
    return {"wanted": Reaction({"A": -1, "H2": -1, "B": 1}, place, rate, -1e5), "decay": decay}


class TestWallReaction(UnitHarness):
    options = {}  # noqa: RUF012
    meshes = (8, 16, 32)

    def reactions(self):
        return hydrogenation("wall", 1e-6 * units.m)

    def build(self, elements):
        model = channel(self.reactions(), elements=elements, **self.options)
        if self.options.get("thermal") == "wall":
            fix(model.fs.unit, wall_temperature=295, heat_transfer_coefficient=200, slope=math.pi / 2)
        return model

    def balances(self, unit):
        def totals(end):
            gas, liquid = unit.state(f"gas_{end}").flows(), unit.state(f"liquid_{end}").flows()
            products = liquid["B"] + liquid["CO2"] + gas["CO2"]
            chemical = 1e5 * liquid["A"] + 2e4 * (liquid["CO2"] + gas["CO2"])
            return {
                "carbon": liquid["A"] + products,
                "hydrogen": gas["H2"] + liquid["H2"] + products,
                "inert": gas["N2"],
                "liquid": unit.state(f"liquid_{end}").flow_vol,
                "chemical": value(chemical),
            }

        before, after = totals("inlet"), totals("outlet")
        energy = before.pop("chemical"), after["chemical"] + value(unit.heat_release)
        return {**{name: (before[name], after[name]) for name in before}, "energy": energy}

    def converging(self, unit):
        return unit.state("gas_outlet").flow_mol_comp["CO2"]

    def test_sensible_heat_balances(self, solved):
        unit = solved.fs.unit
        entering, leaving = (enthalpy(*(unit.state(f"{p}_{end}") for p in unit.phases)) for end in ("inlet", "outlet"))
        # A species that crosses between the phases takes no heat with it, which is a few parts in ten thousand.
        released = value(unit.heat_release)
        assert leaving - entering == pytest.approx(released - value(unit.heat_removed), abs=2e-3 * released)


class TestCooledUpflow(TestWallReaction):
    options = {"thermal": "wall", "film": "han_shikazono", "friction": "kreutzer", "wall_transfer": "bercic_pintar"}  # noqa: RUF012


class TestEnhancedAdiabatic(TestWallReaction):
    options = {"thermal": "adiabatic", "enhancement": {"H2": "wanted"}, "film": "none"}  # noqa: RUF012

    def reactions(self):
        return hydrogenation("liquid", 0.01)


def left(model):
    return value(solve(model).fs.unit.state("liquid_outlet").conc_mol_comp["A"]) / 100


def test_a_liquid_reaction_follows_the_liquids_residence_time():
    model = channel({"r": first_order("liquid", 0.3, 1 / units.s)})
    assert left(model) == pytest.approx(math.exp(-0.3 * value(model.fs.unit.residence_time)), rel=1e-7)


def test_film_and_wall_are_resistances_in_series():
    model = channel({"r": first_order("wall", 4e-5, units.m / units.s)}, film=0.02)
    overall = 4 / 1e-3 / (20e-6 / 1e-9 + 1 / 4e-5)
    assert left(model) == pytest.approx(math.exp(-overall * 0.5 / 0.05), rel=1e-7)


@pytest.mark.parametrize(("options", "ratio"), [({}, 1 / 0.7**2), ({"slip": "linearised"}, 1.6), ({"slip": 1.5}, 1.5)])
def test_the_slip_sets_the_bubbles_velocity_and_the_holdup(options, ratio):
    inlet = solve(channel({}, film=0.15, elements=4, **options)).fs.unit.points[0]
    gas = 5e-6 * 8.314462618 * 300 / 2e5 / AREA
    assert value(inlet.bubble_velocity) == pytest.approx(ratio * (0.05 + gas))
    assert value(inlet.holdup) == pytest.approx(1 - gas / (ratio * (0.05 + gas)))


@pytest.mark.parametrize("film", [lambda groups: 0.02, "0.02 + 0 * tanh(Ca)"])
def test_a_film_may_be_a_function_or_any_formula(film):
    assert solve(channel({}, film=film, elements=2)).fs.unit.film[1].value == pytest.approx(0.02)


def test_with_no_gas_it_is_a_laminar_tube():
    model = channel({"r": first_order("wall", 1e3, units.m / units.s)}, gas=False)
    model.fs.unit.slope.fix(math.pi / 6)
    # Graetz's series for a wall at zero concentration, at D·L/(u·d²) = 0.01.
    terms = ((0.81905, 7.3136), (0.09753, 44.61), (0.0325, 113.9), (0.01544, 215.2))
    assert left(model) == pytest.approx(sum(a * math.exp(-2 * b * 0.01) for a, b in terms), rel=0.04)
    assert value(model.fs.unit.pressure_drop) == pytest.approx(32 * 1e-3 * 0.05 * 0.5 / 1e-6 + 1000 * 9.80665 * 0.25)


@pytest.mark.parametrize("given", [("frequency",), ("inlet_slug_length",), ("inlet_velocity", "inlet_slug_length")])
def test_any_description_of_the_inlet_gives_the_same_flow(given):
    models = solve(channel({}, elements=4)), channel({}, inlet_pressure="equal", elements=4)
    first, second = (model.fs.unit for model in models)
    fix(second, **{name: first.component(name).value for name in given})
    if len(given) == 1:
        second.inlet_bubble_length.unfix()
    else:
        second.state("liquid_inlet").flow_vol.unfix()
        second.state("gas_inlet").flow_mol_comp["H2"].unfix()
    for phase in second.phases:
        second.state(f"{phase}_inlet").pressure.unfix()
    second.state("gas_outlet").pressure.fix(first.state("gas_outlet").pressure.value)
    solve(models[1])
    assert value(second.points[1].bubble_length) == pytest.approx(value(first.points[1].bubble_length), rel=1e-7)
    assert second.state("gas_inlet").pressure.value == pytest.approx(2e5)


@pytest.mark.parametrize(
    ("reactions", "options", "words"),
    [
        ({"r": first_order("catalyst", 1, 1 / units.s)}, {}, "has no catalyst"),
        ({"r": first_order("wall", 1, units.m / units.s)}, {"film": "none"}, "needs the option wall_transfer"),
        ({"r": first_order("liquid", 1, 1 / units.s)}, {"enhancement": {"A": "r"}}, "must dissolve from the gas"),
        ({}, {"film": "bretherten"}, "bretherton"),
    ],
)
def test_refuses(reactions, options, words):
    with pytest.raises(InputError, match=words):
        channel(reactions, elements=2, **options)
