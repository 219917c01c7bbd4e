"""The design procedure of Wilhite et al. (2008). Every pressure, flow and heat comes from the chip's own model."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any

from scipy.optimize import brentq

from mureactor.cases.case import Case
from mureactor.engine.solution import Solution
from mureactor.engine.solving import solve
from mureactor.errors import SolveError
from mureactor.inputs import limits
from mureactor.studies.design import layout
from mureactor.studies.design.brief import Brief
from mureactor.studies.optimise.conflicts import conflict_message
from mureactor.studies.optimise.problem import LOWER, Objective, OptimisationProblem, ResultLimit, Variable, limits_of
from mureactor.studies.optimise.starts import search_from, solved_starts
from mureactor.studies.requirements import read_requirements

PHASES = ("gas", "liquid")
TREE_SIZES = ("width", "depth", "length")
# The results that one bed has in common with a chip of many.
BED_RESULTS = {"singlet_yield", "chlorine_conversion", "peroxide_conversion", "bed.pressure_drop", "liquid_velocity"}
BED_RESULTS |= {"outlet.gas_velocity", *(f"distributor.{phase}.supply_pressure" for phase in PHASES)}
# The tree is widened until it loses no more than this share of the bed's pressure drop.
TREE_SHARE = 0.1
RESTRICTOR_LENGTHS = (1e-6, 100.0)
ROUNDS, SETTLED = 20, 1e-3
# A sized result is put this far on the safe side of its target, which another mesh then does not cross.
SAFETY = 1e-5


@dataclass
class Chip:
    """A chip while it is sized. `design` has the inputs that were chosen, and `layout` the sizes that are no input."""

    solution: Solution
    design: dict[str, float] = field(default_factory=dict)
    layout: dict[str, float] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Any:
        value = self.solution.case.values.get(name)
        return self.solution[name] if value is None else value

    def at(self, values: Mapping[str, float]) -> Solution:
        return solve(self.solution.case.with_values(values), self.solution)

    def choose(self, values: Mapping[str, float]) -> None:
        self.solution = self.at(values)
        self.design |= values

    def size(self, path: str, name: str, target: float, low: float, high: float) -> None:
        """Choose the input at which a result that rises with it meets `target`."""
        root = brentq(lambda log: self.at({path: math.exp(log)})[name] - target, math.log(low), math.log(high))
        self.choose({path: math.exp(root)})


def size_chip(case: Case, brief: Brief) -> Chip:
    posts = _posts(case, brief)
    geometry = {"bed.particle_diameter": posts.diameter}
    geometry["bed.width"] = max(case.values["bed.width"], brief["posts_across"] * posts.pitch)
    for phase in PHASES:
        geometry |= {f"distributor.{phase}.{size}": brief[f"smallest_{size}"] for size in ("width", "depth")}
    chips = _chips(*_one_bed(case, brief, geometry), brief, geometry)
    chip = max(chips, key=lambda chip: chip["singlet_flow"] / chip["channels"])
    chip.layout |= {"throat": posts.throat, "posts": posts.count(chip["bed.width"] * chip["bed.length"])}
    _add_die(chip, brief)
    return chip


def _chips(problem: OptimisationProblem, bed: Solution, brief: Brief, geometry: Mapping[str, float]) -> list[Chip]:
    """Chips that meet the requirements on their beds. There is at least one.

    The margin on the length and the tree cost something that the one bed does not see. So the bed's limits are
    tightened by as much, it is given its share of the new plenum, and all is redone until they stand still.
    """
    wanted, chips, missed = problem.limits, list[Chip](), list[str]()
    reached = wanted
    for _ in range(ROUNDS):
        optimum = search_from(problem, chain([bed], solved_starts(problem, 0)), 1).optima[0]
        if not optimum.is_feasible and problem.limits == wanted:
            raise SolveError(f"For one bed:\n{conflict_message(optimum)}")
        if optimum.is_feasible:
            chip, reached = _around(optimum.solution, brief, geometry), problem.limits
            pores = {"separator.pores": math.ceil(chip["separator.pores"] / chip["channels"])}
            is_same_plenum = pores["separator.pores"] == problem.case.values["separator.pores"]
            bed = solve(optimum.solution.case.with_values(pores), optimum.solution)
            missed = [x.name for x in wanted if x.name in BED_RESULTS and _is_missed(x, chip[x.name])]
            chips += [] if missed else [chip]
            tighter = tuple(_tightened(x, chip[x.name] - bed[x.name]) if x.name in BED_RESULTS else x for x in wanted)
            problem = replace(problem, case=problem.case.with_values(pores))
        else:
            pairs = zip(reached, problem.limits, strict=True)
            tighter = tuple(replace(last, value=(last.value + tried.value) / 2) for last, tried in pairs)
        moves = [abs(new.value - old.value) / new.size for new, old in zip(tighter, problem.limits, strict=True)]
        if max(moves) < SETTLED and (not optimum.is_feasible or (is_same_plenum and not missed)):
            break
        problem = replace(problem, limits=tighter)
    if not chips:
        raise SolveError(
            f"No chip was found that meets {', '.join(missed)}. Relax that, or lower design.length_margin."
        )
    return chips


def _posts(case: Case, brief: Brief) -> layout.Posts:
    if case.values["bed.voidage"] <= layout.LEAST_VOIDAGE:
        raise case.error("bed.voidage", f"posts on a hexagonal grid leave more than {layout.LEAST_VOIDAGE:.3f}.")
    posts = layout.posts_for(case.values["bed.voidage"], case.values["bed.particle_diameter"], brief["smallest_throat"])
    if posts.diameter > case.values["bed.depth"]:
        problem = f"the narrowest throats need posts of {posts.diameter * 1e6:.4g} µm, more than the bed is deep."
        raise case.error("bed.voidage", f"{problem} Raise it, or lower design.smallest_throat.")
    return posts


def _one_bed(case: Case, brief: Brief, geometry: Mapping[str, float]) -> tuple[OptimisationProblem, Solution]:
    """With its share of the plenum, and restrictors of any length, so that the supply pressures can be limited."""
    no_tree = {f"distributor.{phase}.tree.{size}": None for phase in PHASES for size in TREE_SIZES}
    shares = {path: case.values[path] / case.channels for path in ("gas.flow", "liquid.flow")}
    shares["separator.pores"] = math.ceil(case.values["separator.pores"] / case.channels)
    single = case.with_settings({**no_tree, "channels": 1}).with_values({**geometry, **shares})
    lengths = (Variable(f"distributor.{phase}.length", *RESTRICTOR_LENGTHS) for phase in PHASES)
    problem = OptimisationProblem(single, (*brief.ranges, *lengths), Objective("singlet_flow", 1))
    first = next(solved_starts(problem, 0))
    required = [need for need in read_requirements(case, first) if need.name in BED_RESULTS]
    ratio = brief["pressure_ratio"]
    ratios = (ResultLimit(f"distributor.{phase}.pressure_ratio", ratio, LOWER, ratio, True) for phase in PHASES)
    return replace(problem, limits=(*limits_of(required, first), *ratios)), first


def _is_missed(limit: ResultLimit, value: float) -> bool:
    return limit.is_broken(limit.side * (value - limit.value) / limit.size)


def _tightened(limit: ResultLimit, difference: float) -> ResultLimit:
    if limit.is_equality:
        return replace(limit, value=limit.value - difference)
    return replace(limit, value=limit.value - limit.side * (max(limit.side * difference, 0) + SETTLED * limit.size))


def _around(bed: Solution, brief: Brief, geometry: Mapping[str, float]) -> Chip:
    chip = Chip(bed, dict(geometry), {"best_length": bed.case.values["bed.length"]})
    longer = chip["bed.length"] * (1 + brief["length_margin"])
    chip.choose({"outlet_pressure": chip["outlet_pressure"], "bed.length": longer})
    chip.choose({"separator.pressure_difference": brief["separator_share"] * _breakthrough(chip)})
    wanted = brief[brief.throughput.path]
    while chip["channels"] == 1 or throughput(chip.solution, brief) < wanted * (1 - 1e-9):
        count = math.ceil(chip["channels"] * wanted / throughput(chip.solution, brief) * (1 - 1e-9))
        if count > limits.CHANNELS:
            problem = f"that takes {count:,} channels, and the limit is {limits.CHANNELS:,}."
            raise bed.case.error(f"design.{brief.throughput.path}", problem)
        _multiply(chip, bed, count, brief)
        if count == 1 and throughput(chip.solution, brief) >= wanted * (1 - 1e-9):
            break
    for phase in PHASES:
        path, ratio = f"distributor.{phase}", brief["pressure_ratio"] * (1 + SAFETY)
        chip.size(
            f"{path}.length", f"{path}.pressure_ratio", ratio, chip[f"{path}.length"] / 30, chip[f"{path}.length"] * 30
        )
    _add_tree(chip, brief)
    return chip


def throughput(solution: Solution, brief: Brief) -> float:
    values, key = solution.case.values, brief.throughput.path
    share = values["gas.chlorine_fraction"] if key == "chlorine_flow" else 1
    return solution["singlet_flow"] if key == "singlet_flow" else share * values["gas.flow"]


def _breakthrough(chip: Chip) -> float:
    if chip["separator.breakthrough_pressure"] <= 1e-6:
        raise chip.solution.case.error("liquid.contact_angle", "the liquid must wet the pores: give less than 90 deg.")
    return chip["separator.breakthrough_pressure"]


def _multiply(chip: Chip, bed: Solution, count: int, brief: Brief) -> None:
    flows = {path: count * bed.case.values[path] for path in ("gas.flow", "liquid.flow")}
    top = next((count * v.high for v in brief.ranges if v.path == "liquid.flow"), flows["liquid.flow"])
    largest = max(brief.values.get("largest_liquid_flow", top), flows["liquid.flow"])
    through_one_pore = chip["liquid.flow"] / (chip["separator.load"] * chip["separator.pores"])
    loads = [need.high for need in read_requirements(bed.case, bed) if need.name == "separator.load" and need.high > 0]
    capacity = max([largest, *(flows["liquid.flow"] / load for load in loads)])
    chip.choose({"channels": count, **flows, "separator.pores": math.ceil(capacity / through_one_pore)})
    chip.layout["largest_liquid_flow"] = largest


def _add_tree(chip: Chip, brief: Brief) -> None:
    chip.layout["tree_levels"] = layout.tree_levels(chip["channels"])
    if chip["channels"] == 1:
        return
    length = layout.tree_segment(chip["channels"], chip["bed.width"] + brief["channel_spacing"])
    sizes = {"width": chip["bed.width"], "depth": chip["bed.depth"], "length": length}
    chip.choose({f"distributor.{phase}.tree.{size}": sizes[size] for phase in PHASES for size in TREE_SIZES})
    for table in (f"distributor.{phase}" for phase in PHASES):
        while chip[f"{table}.pressure_ratio"] > brief["pressure_ratio"] + TREE_SHARE:
            chip.choose({f"{table}.tree.width": 1.25 * chip[f"{table}.tree.width"]})


def _add_die(chip: Chip, brief: Brief) -> None:
    """The trees, the restrictors, the beds and the separator follow one another, and each spans the beds."""
    pitch = chip["bed.width"] + brief["channel_spacing"]
    span = chip["channels"] * pitch
    tree_widths = [chip.design.get(f"distributor.{phase}.tree.width", 0.0) for phase in PHASES]
    trees = sum(chip.layout["tree_levels"] * (width + brief["channel_spacing"]) for width in tree_widths)
    separator = chip["separator.pores"] * chip["separator.pore_pitch"] ** 2 / span
    run = trees + max(chip[f"distributor.{phase}.length"] for phase in PHASES) + chip["bed.length"] + separator
    chip.layout |= {"die_width": span + 2 * brief["border"], "die_length": run + 2 * brief["border"]}
    _add_cooling(chip, brief, span, run)


def _add_cooling(chip: Chip, brief: Brief, span: float, run: float) -> None:
    """Across the beds, as in the paper; along them if the chiller cannot drive that."""
    shortfall, limit = math.inf, brief["chiller_limit"] * (1 - SAFETY)
    for is_across, length, extent in ((True, span, run), (False, run, span)):
        count = layout.side_by_side(extent, chip["cooling.width"], brief["cooling_spacing"])
        chip.choose({"cooling.channels": count, "cooling.length": length})
        most = chip["cooling.flow"] * limit / chip["cooling.pressure_drop"]
        margin, least = chip.at({"cooling.flow": most})["cooling.margin"], 1e-4 * most
        spare = SAFETY * chip["heat_release"]
        if margin > spare:
            if chip.at({"cooling.flow": least})["cooling.margin"] >= spare:
                chip.choose({"cooling.flow": least})
            else:
                chip.size("cooling.flow", "cooling.margin", spare, least, most)
            chip.layout["cooling_across"] = is_across
            return
        shortfall = min(shortfall, -margin)
    raise SolveError(
        f"The chip cannot be cooled: within design.chiller_limit, {brief['chiller_limit'] / 1000:.4g} kPa, the coolant "
        f"falls {shortfall:.3g} W short. Lower cooling.inlet_temperature, or give the coolant larger channels."
    )
