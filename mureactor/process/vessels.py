"""The keys and the checks of a stirred tank and of a batch."""

from mureactor.cases.schema import NOT_NEGATIVE, Input, Output
from mureactor.cases.unchecked import UncheckedCase
from mureactor.inputs.text import quoted
from mureactor.process.chemistry.network import PER_MASS, Chemistry
from mureactor.process.sizes import follows_from


def _contents(kind: str) -> list[Input]:
    loading, mass = f"{kind}.catalyst_loading", f"{kind}.catalyst_mass"
    by_mass = follows_from("catalyst_mass", "catalyst_mass / volume")
    by_loading = follows_from("catalyst_loading", "catalyst_loading * volume")
    return [
        Input(loading, "kg/m^3", "Catalyst per volume", None, NOT_NEGATIVE, replaces=(mass,), supplier=by_mass),
        Input(mass, "kg", "Or all of it", None, NOT_NEGATIVE, display="mg", replaces=(loading,), supplier=by_loading),
        Input(f"{kind}.kla", "1/s", "Transfer from a gas or to a second liquid, per volume", None, NOT_NEGATIVE),
        Input(f"{kind}.ksa", "1/s", "Transfer to the catalyst, per volume; if left out, it is instant", None),
        Input(f"{kind}.wall_area", "m^2", "Through which it is cooled or heated", None),
    ]


TANK = (Input("tank.volume", "m^3", "Of the liquids in it, or of a gas alone", None), *_contents("tank"))
BATCH = (
    Input("batch.time", "s", "From the charge to the end", None, NOT_NEGATIVE),
    Input("batch.volume", "m^3", "Of the liquid; a mass of catalyst or a wall's area needs it", None),
    *_contents("batch"),
)
BATCH_OUTPUTS = (
    Output("uptake.*", "mol/m^3", "What a batch takes from its gas, per volume of liquid", headline=True),
    Output("heat_per_volume", "J/m^3", "What a batch's reactions release, per volume", display="kJ/L", headline=True),
    Output("hot_spot.time", "s", "When a batch is hottest", headline=True),
)


def check_vessel(case: UncheckedCase, kind: str, chemistry: Chemistry) -> None:
    case.require("tank.volume" if kind == "tank" else "batch.time")
    if crossing := [*chemistry.volatile, *chemistry.partitioned]:
        case.require(f"{kind}.kla", why=f"{crossing[0]} crosses between the two phases")
    else:
        case.drop(f"{kind}.kla")
    for step in (step for step in chemistry.steps if step.location == "catalyst" and step.rate_unit != PER_MASS):
        problem = f"in a {kind} the catalyst is a slurry, and its rate is per mass of it: in mol/(kg*s)."
        raise case.error(f"reactions.{step.name}.rate", f"{problem} Give {kind}.catalyst_loading or its mass.")
    for step in (step for step in chemistry.steps if "batch.time" in step.rate.names):
        case.warn(
            "batch_time",
            f"In the rate of {quoted(step.name)}, batch.time is the time of the end, a constant. For a catalyst that "
            "decays as the batch runs, make its activity a species, with a reaction of its own.",
        )
    if not chemistry.on_surface:
        case.drop(f"{kind}.ksa")
    elif f"{kind}.catalyst_mass" in case:
        case.require(f"{kind}.volume", why=f"it goes with {kind}.catalyst_mass")


def check_wall(case: UncheckedCase, kind: str) -> None:
    if kind == "batch" and "cooling.flow" in case:
        raise case.error("cooling.flow", "a batch with a flowing coolant is not modelled. Give a wall_temperature.")
    if case["thermal"] == "wall":
        case.require(f"{kind}.wall_area", f"{kind}.volume", why="a cooled wall needs it")
