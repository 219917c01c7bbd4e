import math
import random

import pytest
from pyomo.environ import ConcreteModel, Expr_if, Param, Var, exp, sqrt, value
from pyomo.environ import units as u
from pyomo.util.check_units import assert_units_consistent
from unit_harness import fix, flowsheet, solve

from mureactor import InputError
from mureactor.properties import GasProperties, LiquidProperties, Reaction, ReactionPackage, SingletOxygenReactions
from mureactor.properties.measurement import in_si
from mureactor.unit_models import PackedBed, StirredBatch, TaylorChannel
from mureactor.unit_models.closures import Choice

R, MOLAR = 8.314462618 * u.J / u.mol / u.K, u.mol / u.L


def fed(unit):
    fix(unit.state("liquid_inlet"), flow_vol=1e-8, temperature=300, pressure=2e5, conc_mol_comp={"A": 100, "B": 0})
    return unit


def batch(rate, heat=0.0, **options):
    """After 5 s. `rate` takes the flowsheet too."""
    model = flowsheet()
    fs = model.fs
    fs.liquid = LiquidProperties(solutes=["A", "B"], density=1 * u.g / u.mL, heat_capacity=4 * u.kJ / u.kg / u.K)
    fs.k = Var(initialize=12, units=1 / u.min)
    fs.k.fix()
    reaction = Reaction({"A": -1, "B": 1}, "liquid", lambda at: rate(fs, at), heat)
    fs.reactions = ReactionPackage(property_package=fs.liquid, reactions={"decay": reaction})
    fs.unit = StirredBatch(liquid_properties=fs.liquid, reaction_package=fs.reactions, elements=4, **options)
    fed(fs.unit).time.fix(5)
    return model


def left(model):
    return value(solve(model).fs.unit.state("liquid_outlet").conc_mol_comp["A"])


FIRST_ORDER = {
    "per minute": lambda fs, at: 12 / u.min * at.concentration["A"],
    "a variable": lambda fs, at: fs.k * at.concentration["A"],
    "Arrhenius": lambda fs, at: (
        720 / u.hr * exp(-50 * u.kJ / u.mol / R * (1 / at.temperature - 1 / (300 * u.K))) * at.concentration["A"]
    ),
    "converted by hand": lambda fs, at: u.convert(fs.k, 1 / u.s) * at.concentration["A"],
    "numbers in mol/L": lambda fs, at: 12 * (at.concentration["A"] / MOLAR) * MOLAR / u.min,
    "a root": lambda fs, at: sqrt(144 / u.min**2) * at.concentration["A"],
    "plain": lambda fs, at: 0.2 * at.concentration["A"],
    "plain, with a sum": lambda fs, at: 0.2 * at.concentration["A"] / (1 + 1e-12 * at.concentration["A"]),
    "plain, converted by hand": lambda fs, at: (
        u.convert(fs.k, 1 / u.s) * at.concentration["A"] / (1 + 1e-12 * at.concentration["A"])
    ),
    "plain, with a property": lambda fs, at: 2e-4 * fs.liquid.density * at.concentration["A"],
}


@pytest.mark.parametrize("name", FIRST_ORDER)
def test_one_rate_written_in_many_ways(name):
    assert left(batch(FIRST_ORDER[name])) == pytest.approx(100 / math.e, rel=1e-5)


def test_a_plain_reference_temperature_is_taken_in_kelvin_with_a_warning(caplog):
    model = batch(lambda fs, at: 0.2 / u.s * (at.temperature / 300) ** 1.5 * at.concentration["A"])
    assert left(model) == pytest.approx(100 / math.e, rel=1e-5) and "K^1.5" in caplog.text


def test_a_variable_keeps_its_own_units():
    model = batch(FIRST_ORDER["a variable"])
    assert_units_consistent(model)
    model.fs.k.unfix()
    model.fs.unit.state("liquid_outlet").conc_mol_comp["A"].fix(100 / math.e**2)
    assert value(solve(model).fs.k) == pytest.approx(24, rel=1e-4)


def test_a_heat_in_kilojoules():
    model = batch(FIRST_ORDER["per minute"], -50 * u.kJ / u.mol, thermal="adiabatic")
    rise = (100 - left(model)) * 50e3 / 4e6
    assert value(model.fs.unit.state("liquid_outlet").temperature) - 300 == pytest.approx(rise, rel=1e-6)


@pytest.mark.parametrize(
    ("rate", "heat", "words"),
    [
        (lambda fs, at: 12 / u.min * at.concentration["A"] ** 2, 0, "rate of decay.* needs that of mol·m\\^-3·s\\^-1"),
        (lambda fs, at: 1e-3 * u.m / u.s * at.concentration["A"], 0, "per m³ of liquid"),
        (lambda fs, at: fs.k * at.concentration["A"] / (1 + 0.1 * at.concentration["A"]), 0, "every constant"),
        (lambda fs, at: exp(-50 * u.kJ / u.mol / (8.314 * at.temperature)), 0, "every constant"),
        (lambda fs, at: 100 * u.convert(at.concentration["A"], MOLAR), 0, "every constant"),
        (lambda fs, at: at.concentration["a"], 0, "asks for 'a'"),
        (FIRST_ORDER["plain"], -50 * u.kJ / u.kg, "heat of decay"),
        (FIRST_ORDER["plain"], "-50 kJ/mol", "must be a number in SI"),
    ],
)
def test_a_wrong_dimension_is_refused(rate, heat, words):
    with pytest.raises(InputError, match=words):
        batch(rate, heat)


def test_constants_of_packages():
    fs = flowsheet().fs
    fs.thickness = Param(initialize=2, units=u.cP, mutable=True)
    fs.liquid = LiquidProperties(
        solutes=["HO2"],
        viscosity=fs.thickness,
        surface_tension=72 * u.mN / u.m,
        diffusivity={"HO2": 1e-5 * u.cm**2 / u.s},
    )
    fs.gas = GasProperties(molar_mass={"N2": 28 * u.g / u.mol, "He": 4e-3})
    fs.reactions = SingletOxygenReactions(property_package=fs.liquid, vapour_pressure=2 * u.mbar)
    fs.thickness = 3
    found = [fs.liquid.viscosity, fs.liquid.surface_tension, fs.liquid.diffusivity["HO2"], fs.gas.molar_mass["N2"]]
    assert [value(own) for own in [*found, fs.reactions.vapour_pressure]] == pytest.approx(
        [3e-3, 0.072, 1e-9, 0.028, 200]
    )
    assert fs.liquid.surface_tension.fixed
    for number, wrong in enumerate([{"viscosity": 1 * u.cSt}, {"density": 55 * MOLAR}, {"heat_capacity": 4 * u.kJ}]):
        with pytest.raises(InputError, match=next(iter(wrong))):
            fs.add_component(f"wrong_{number}", LiquidProperties(**wrong))


def test_a_negative_constant_is_refused():
    fs = flowsheet().fs
    with pytest.raises(InputError, match=r"viscosity is -0\.001 in SI"):
        fs.thin = LiquidProperties(viscosity=-1 * u.cP)
    fs.liquid = LiquidProperties(density=1000, viscosity=1e-3)
    for number, wrong in enumerate([{"ksa": -1}, {"dispersion": -1e-7}, {"viscosity": -1e-3}, {"kla": math.nan}]):
        with pytest.raises(InputError, match=f"{next(iter(wrong))} is .* not negative"):
            fs.add_component(f"bed_{number}", PackedBed(liquid_properties=fs.liquid, elements=1, **wrong))


@pytest.mark.parametrize("viscosity", [2 * u.cP, 2e-3, lambda at: 2 * u.mPa * u.s * at.temperature / (300 * u.K)])
def test_a_unit_s_own_viscosity(viscosity):
    model = flowsheet()
    model.fs.liquid = LiquidProperties(solutes=["A", "B"], density=1000)
    tube = model.fs.tube = TaylorChannel(liquid_properties=model.fs.liquid, viscosity=viscosity, elements=1)
    fix(fed(tube), diameter=1e-3, length=1)
    solve(model)
    assert value(tube.pressure_drop) == pytest.approx(128 * 2e-3 * 1e-8 / (math.pi * 1e-12))


@pytest.mark.parametrize("ksa", [6 / u.min, lambda groups: 360 / u.hr, Choice("k", {"k": 6 / u.min}), 0.1])
def test_closures(ksa):
    model = flowsheet()
    fs = model.fs
    fs.liquid = LiquidProperties(solutes=["A", "B"])
    reaction = Reaction({"A": -1}, "catalyst", lambda at: 0.5 * u.mL / u.g / u.s * at.concentration["A"], per_mass=True)
    fs.reactions = ReactionPackage(property_package=fs.liquid, reactions={"decay": reaction})
    fs.unit = PackedBed(
        liquid_properties=fs.liquid, reaction_package=fs.reactions, ksa=ksa, friction="none", elements=4
    )
    fix(fed(fs.unit), area=1e-6, length=0.1, particle_diameter=1e-4, voidage=0.4, catalyst_loading=800)
    assert left(model) == pytest.approx(100 * math.exp(-10 / (1 / 0.1 + 1 / 0.4)), rel=1e-5)


@pytest.mark.parametrize("seed", range(20))
def test_conversion_agrees_with_pint(seed):
    rng, model = random.Random(seed), ConcreteModel()
    names = ["mm", "min", "kJ", "bar", "L", "mmol", "g", "cP", "K", "inch"]
    expression, quantity = 1, u.pint_registry.Quantity(1.0)
    for number in range(4):
        name, size, power = rng.choice(names), rng.uniform(0.5, 5), rng.choice([-2, -1, 0.5, 1, 2])
        model.add_component(f"x{number}", leaf := Var(initialize=size, units=getattr(u, name)))
        term = rng.choice([leaf, size * getattr(u, name), Expr_if(leaf >= 0, abs(leaf), leaf), (leaf + leaf) / 2])
        expression, quantity = expression * term**power, quantity * u.pint_registry.Quantity(size, name) ** power
    base = quantity.to_base_units()
    wanted = math.prod(getattr(u, name) ** power for name, power in base.unit_items()) * u.dimensionless
    assert value(in_si(expression, wanted, "it")) == pytest.approx(base.magnitude, rel=1e-12, abs=0)
