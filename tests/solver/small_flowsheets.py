"""Units in a user's own flowsheet, on meshes small enough to solve at once."""

import math

from pyomo.environ import SolverFactory, check_optimal_termination, units
from unit_harness import fix, flowsheet

from mureactor.properties import GasProperties, LiquidProperties, Reaction, ReactionPackage
from mureactor.unit_models import CoolingExchanger, PackedBed, TaylorChannel

WATER = {"density": 1000, "viscosity": 1e-3, "surface_tension": 0.07, "heat_capacity": 4000, "conductivity": 0.6}


def outcome(model):
    """Whether it is optimal, and the message."""
    results = SolverFactory("mureactor").solve(model)
    # Pyomo escapes the colons.
    return check_optimal_termination(results), results.solver.message.replace("\\x3a", ":")


def bed(elements=6, constant=0.5, place="liquid", heat=0.0, **options):
    """The liquid stays 2 s, so it keeps exp(−2·constant) of its A."""
    model = flowsheet()
    fs = model.fs
    fs.liquid = LiquidProperties(solutes=["A", "B"], diffusivity={"A": 1e-9, "B": 1e-9}, **WATER)
    decay = Reaction({"A": -1, "B": 1}, place, lambda at: constant / units.s * at.concentration["A"], heat)
    fs.reactions = ReactionPackage(property_package=fs.liquid, reactions={"decay": decay})
    fs.unit = PackedBed(liquid_properties=fs.liquid, reaction_package=fs.reactions, elements=elements, **options)
    fix(fs.unit.state("liquid_inlet"), flow_vol=1e-8, conc_mol_comp={"A": 100, "B": 0}, temperature=300, pressure=3e5)
    fix(fs.unit, area=1e-6, length=0.05, particle_diameter=1e-4, voidage=0.4)
    return model


def feed_tube(tube, reynolds):
    """Water in a tube of 1 mm."""
    fix(tube, diameter=1e-3, length=0.1)
    fix(tube.state("liquid_inlet"), flow_vol=reynolds * math.pi / 4 * 1e-9, temperature=300, pressure=3e5)


def tubes(*reynolds):
    model = flowsheet()
    model.fs.liquid = LiquidProperties(**WATER)
    model.fs.tube = TaylorChannel(range(len(reynolds)), liquid_properties=model.fs.liquid, elements=1)
    for tube, number in zip(model.fs.tube.values(), reynolds, strict=True):
        feed_tube(tube, number)
    return model


def bubbles(elements=2):
    model = flowsheet()
    fs = model.fs
    fs.gas, fs.liquid = GasProperties(molar_mass={"N2": 0.028}, viscosity=1.8e-5), LiquidProperties(**WATER)
    fs.unit = TaylorChannel(liquid_properties=fs.liquid, gas_properties=fs.gas, elements=elements)
    feed_tube(fs.unit, 50)
    fix(fs.unit.state("gas_inlet"), flow_mol_comp={"N2": 5e-6}, temperature=300, pressure=3e5)
    fs.unit.inlet_bubble_length.fix(3e-3)
    return model


def cooler(elements=4, flow=1e-7):
    model = flowsheet()
    model.fs.liquid = LiquidProperties(**WATER)
    model.fs.unit = CoolingExchanger(property_package=model.fs.liquid, elements=elements)
    fix(model.fs.unit, width=3e-4, depth=3e-4, length=0.02, channels=1, wall_temperature=300)
    fix(model.fs.unit.state("inlet"), flow_vol=flow, temperature=280, pressure=3e5)
    return model
