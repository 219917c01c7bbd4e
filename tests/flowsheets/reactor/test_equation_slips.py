"""Equations that can be solved as they stand, but may not be what was meant; and the default key reactant."""

import html
import random

import pytest
from reactor_cases import BED
from support import run

from mureactor import load, simulate, sweep
from mureactor.process.chemistry import cycles
from mureactor.process.chemistry.equations import parse_equation

TUBE = {
    **dict.fromkeys(["bed", "gas", "species", "fit", "optimise"]),
    "channel": {"diameter": "1 mm", "length": "1 m"},
}
CONSTANTS = {"k": "0.01 1/s", "kr": "-0.01 1/s", "k0": "0 1/s", "c": "1 mol/L", "K": 1, "huge": 1e40, "T0": "300 K"}


def network(feed, *reactions):
    """Settings for feeds in mol/L, and reactions that are "equation : rate", or else have mass action's rate."""
    listed = {}
    for number, reaction in enumerate(reactions, 1):
        text, _, rate = reaction.partition(" : ")
        equation = parse_equation(text)
        left, right = (" * ".join(f"({s} / c)^{n}" for s, n in side) for side in (equation.left, equation.right))
        rate = rate or (f"k * c * ({left} - {right})" if equation.is_reversible else f"k * c * {left}")
        listed[f"r{number}"] = {"equation": text, "on": "liquid", "rate": rate}
    feeds = {name: f"{amount} mol/L" for name, amount in feed.items()}
    return {**TUBE, "liquid.feed": feeds, "reactions": listed, "parameters": CONSTANTS}


def warned(feed, *reactions):
    return [warning.code for warning in load(BED, network(feed, *reactions)).warnings]


@pytest.mark.parametrize(
    ("reactions", "count"),
    [
        (["B -> 4AP"], 1),
        (["B -> 4AP + 2EH"], 2),
        (["B -> 4AP", "2 B -> 4AP + C"], 1 + 1),
        (["B -> 4AP", "B -> 2AP"], 2),
        (["B -> 4AP + 2AP"], 2),
        (["B -> 4AP", "B -> 2 AP"], 0),
        (["B -> 4 AP"], 0),
        (["B -> 4*AP"], 0),
        (["2B -> C"], 0),
        (["B -> 2X", "2X -> C"], 0),
        (["B -> 2X", "B -> X + C"], 0),
    ],
)
def test_a_count_that_touches_an_unknown_name_is_warned_of(reactions, count):
    assert warned({"B": 1}, *reactions) == ["joined_coefficient"] * count


def test_every_report_shows_each_equation_as_it_was_read(tmp_path):
    settings = network({"B": 1}, "B→4AP", "B + B = 1/2C")
    read = {"reactions.r1.equation": "B -> 4 AP", "reactions.r2.equation": "B + B -> 0.5 C"}
    (tmp_path / "case.toml").write_text(load(BED, settings).to_toml(), encoding="utf-8")
    for command in (["simulate"], ["sweep", "--vary", "channel.length=1 m,2 m"]):
        arguments = [command[0], tmp_path / "case.toml", *command[1:]]
        done = run(*arguments, "--out", tmp_path / "out")
        page = html.unescape((tmp_path / "out" / "report.html").read_text(encoding="utf-8"))
        assert all(equation in done.out and equation in page for equation in read.values())
        assert read.items() <= run(*arguments, "--json").json["readings"].items()


def test_a_sweep_shows_the_readings_of_its_points():
    swept = sweep(BED, {"reactions.r1.equation": ["B -> 2 C", "B -> 3 C"]}, network({"B": 1}, "B -> C"))
    assert swept.readings["reactions.r1.equation"] == "B -> 2 C; B -> 3 C"


def test_a_reading_stays_text(tmp_path):
    settings = network({"B": 1}, "B -> C")
    settings["reactions"] = {"<b>\x1b[2J": settings["reactions"]["r1"]}
    result = simulate(BED, settings)
    result.save(tmp_path)
    assert "reactions.<b>\\x1b[2J.equation" in repr(result)
    for page in ((tmp_path / "report.html").read_text(encoding="utf-8"), result._repr_html_()):
        assert "<b>" not in page and "B -&gt; C" in page


@pytest.mark.parametrize(
    "rate",
    [
        "k * A",
        "k * A / (1 + B / c)",
        "k * A * exp(-T0 / T)",
        "k * A + k * B",
        "k * A * (1 + B / c)^-1",
        "k * A - kr * B",
    ],
)
def test_an_equilibrium_with_no_reverse_term_is_warned_of(rate):
    assert warned({"A": 1}, f"A <=> B : {rate}") == ["no_reverse_term"]
    assert warned({"A": 1}, f"A ⇌ B : {rate}", "2 B -> 2 A") == []
    assert warned({"A": 1}, f"A -> B : {rate}") == []


@pytest.mark.parametrize(
    "rate",
    [
        *["k * (A - B / K)", "k * A * (1 - B / (A * huge))", "-k * B + k * A", "k * A + kr * B", "k * A - k0 * B"],
        *["k * (A - c / 10)", "k * c * log(K * A / B)", "k * c * tanh((A - B) / c)", "k * (A - B) / (1 + B / c)^2"],
        *["k * A * (1 - exp(log(B / A) - T0 / T))", "k * sqrt(c) * (sqrt(A) - sqrt(B))"],
    ],
)
def test_a_reverse_term_is_found_however_it_is_written(rate):
    assert warned({"A": 1}, f"A <=> B : {rate}") == []


NETWORKS = {
    "enzyme": ("S", {"E": 0.001, "S": 1}, ["E + S -> ES", "ES -> E + P1"]),
    "both forms fed": ("S", {"E": 0.01, "ES": 0.01, "S": 1}, ["E + S <=> ES", "ES <=> E + Q"]),
    "ping-pong": ("A", {"E": 0.01, "A": 1, "B": 1}, ["E + A -> F + Q", "F + B -> E + W"]),
    "random order": (
        "A",
        {"E": 0.01, "A": 1, "B": 1},
        ["E + A <=> EA", "E + B <=> EB", "EA + B <=> EAB", "EB + A <=> EAB", "EAB <=> X", "X <=> Y", "Y <=> E + Q"],
    ),
    "cross-coupling": (
        "ArX",
        {"Pd": 0.02, "ArX": 1, "ArB": 1.2},
        ["Pd + ArX -> I1", "I1 + ArB -> I2 + BX", "I2 -> Pd + ArAr", "2 Pd -> black"],
    ),
    "decaying": ("A", {"cat": 0.1, "A": 1}, ["cat -> dead", "A + cat -> B + cat"]),
    "in the rate only": ("A", {"cat": 0.1, "Z": 0.1, "A": 1}, ["cat + Z -> dead", "A -> B : k * A * cat / c"]),
    "killed by its substrate": ("A", {"cat": 0.1, "A": 1}, ["cat -> dead : k * cat * A / c", "A + cat -> B + cat"]),
    "dying while bound": ("S", {"E": 0.01, "S": 1}, ["E + S -> ES", "ES -> E + Q", "ES -> dead + S"]),
    "pre-catalyst": ("A", {"Pre": 0.01, "A": 1}, ["Pre -> cat + L", "cat + A -> X", "X -> cat + B"]),
    "initiator": ("M", {"I": 0.1, "M": 1}, ["I -> 2 X", "M + X -> Q + X", "2 X -> D"]),
    "thiol-ene": ("ene", {"I": 0.01, "RSH": 1, "ene": 1}, ["I -> 2 RS", "RS + ene -> C", "C + RSH -> RS + Q"]),
    "buffer": ("A", {"HX": 0.1, "X": 0.1, "A": 0.001}, ["HX <=> H + X", "A + H -> B + H"]),
    "buffer that mops up": ("A", {"HX": 0.1, "X": 0.1, "A": 0.01}, ["X + H <=> HX", "A -> B + H"]),
    "weak acid": ("A", {"HX": 1, "A": 1}, ["HX <=> H + X", "A + H -> B + H"]),
    "TEMPO": ("ROH", {"TEMPO": 0.01, "Ox": 1, "ROH": 1}, ["TEMPO + Ox -> X", "X + ROH -> Y + Q", "Y + Ox -> X"]),
    "carbonate": ("A", {"HX": 0.1, "X": 0.1, "W": 55, "A": 0.01}, ["X + W <=> HX + OH", "A + OH -> B"]),
    "buffer and water": (
        "A",
        {"HX": 0.1, "X": 0.1, "W": 55, "A": 0.01},
        ["HX <=> H + X", "W <=> H + OH", "A + OH -> B"],
    ),
    # In these the first reactant is right.
    "two one-way steps": ("A", {"A": 0.1, "B": 1}, ["A + B -> C", "C -> A + B"]),
    "pre-equilibrium": ("A", {"A": 0.1, "B": 1}, ["A <=> I", "I + B -> C"]),
    "fed intermediate": ("B", {"A": 1, "B": 0.1, "Z": 2}, ["B + Z -> C", "A + Z -> B"]),
    "wet ester": ("A", {"A": 0.1, "M": 5, "E": 0.1, "W": 1}, ["A + M <=> E + W", "2 M -> D + W"]),
    "triangle": ("A", {"A": 0.1, "Z": 1}, ["A -> B", "B -> C", "C -> A", "C + Z -> D"]),
    "chlorination": ("X2", {"X2": 0.1, "RH": 1}, ["X2 -> 2 X", "X + RH -> Y + HX", "Y + X2 -> RX + X"]),
    "inhibitor": ("A", {"A": 0.1, "B": 1}, ["A -> C", "B -> D : k * B / (1 + A / c)"]),
    "autocatalysis": ("A", {"A": 1, "B": 0.01}, ["A + B -> 2 B", "B -> C"]),
    "wasted reagent": ("A", {"A": 1, "Ox": 2}, ["A + Ox -> B", "Ox -> W : k * A * Ox / c"]),
    "acid as a by-product": ("A", {"A": 1, "S": 1}, ["A -> B + H", "S + H -> Q + H"]),
}


@pytest.mark.parametrize(("key", "feed", "reactions"), NETWORKS.values(), ids=NETWORKS)
def test_the_default_key_reactant_is_the_substrate(key, feed, reactions):
    case = load(BED, network(feed, *reactions))
    assert (case.plan.reactor.chemistry.key, case.warnings) == (key, [])


def test_a_catalyst_is_never_the_key_in_any_cycle_or_order():
    generator = random.Random(3)
    for _ in range(25):
        states = ["E", *(f"E{n}" for n in range(generator.randint(1, 4)))]
        reactions = []
        for n, (state, following) in enumerate(zip(states, [*states[1:], "E"], strict=True)):
            taken = f" + S{n}" if n == 0 or generator.random() < 0.3 else ""
            given = " + Q" if following == "E" else ""
            reactions.append(f"{state}{taken} {generator.choice(['->', '<=>'])} {following}{given}")
        feed = {f"S{n}": 1 for n in range(5) if any(f"S{n}" in reaction for reaction in reactions)} | {"E": 0.05}
        reactions += ["E -> dead"] * generator.randrange(2)
        generator.shuffle(reactions)
        assert load(BED, network(feed, *reactions)).plan.reactor.chemistry.key.startswith("S"), reactions


@pytest.mark.parametrize(
    ("feed", "reactions"),
    [
        ({"A": 1, "AcCl": 1.2, "W": 5}, ["A + AcCl -> amide", "amide + W -> A + acid"]),
        ({"A": 0.1, "BuLi": 0.5, "W": 0.5, "El": 1}, ["A + BuLi -> ArLi", "ArLi + El -> Q", "ArLi + W -> A + LiOH"]),
    ],
)
def test_a_product_that_reverts_leaves_the_key_and_says_so(feed, reactions):
    case = load(BED, network(feed, *reactions))
    assert (case.plan.reactor.chemistry.key, [warning.code for warning in case.warnings]) == ("A", ["key_reactant"])


def test_a_long_cycle_takes_few_searches(monkeypatch):
    searches, least_turns = [], cycles._least_turns
    monkeypatch.setattr(cycles, "_least_turns", lambda *given: searches.append(1) or least_turns(*given))
    chain = [f"X{n} + Z <=> X{n + 1}" for n in range(1, 60)] + [f"X{n} <=> X{n + 2} + Y" for n in range(1, 50)]
    case = load(BED, network({"S": 1, "Z": 1, "E": 0.01}, "E + S -> X1", *chain, "X60 -> E + Q"))
    assert case.plan.reactor.chemistry.key == "S" and len(searches) < 50


def test_yields_of_an_enzyme_refer_to_its_substrate():
    settings = network({"E": 0.1, "S": 1}, "E + S <=> ES", "ES -> E + Q")
    result, by_order = simulate(BED, settings), simulate(BED, settings | {"key_reactant": "E"})
    assert result.readings["key_reactant"] == "S, since E is a catalyst"
    assert result["yield.Q"] == pytest.approx(result["outlet.liquid.Q"] / 1000, rel=1e-6)
    assert by_order["key_reactant"] == "E" and by_order.keys() <= result.keys()
    assert result["conversion.E"] == pytest.approx(by_order["conversion.E"], rel=1e-6)


def test_an_initiators_fragments_keep_their_yields():
    settings = network({"I": 0.1, "M": 1}, "I -> 2 X", "M + X -> Q + X", "2 X -> D")
    result, by_order = simulate(BED, settings), simulate(BED, settings | {"key_reactant": "I"})
    assert result["key_reactant"] == "M" and by_order.keys() <= result.keys()
    assert result["yield.Q"] == pytest.approx(result["conversion.M"], rel=1e-6)
    assert [result[name] for name in ("yield.D", "selectivity.X")] == pytest.approx(
        [by_order["yield.D"], by_order["selectivity.X"]], rel=1e-4
    )


@pytest.mark.parametrize(
    ("key", "feed", "reactions"),
    [
        ("A", {"A": 1, "B": 0.1}, ["A -> C", "B -> D : k * A * B / c"]),
        ("A", {"A": 1, "B": 1}, ["A -> C", "A + B -> A + D"]),
        ("B", {"A": 0.1, "B": 1}, ["A + B -> C", "C -> A + D"]),
        ("B", {"A": 0.1, "B": 1, "W": 5}, ["A + B -> C", "C + W -> A + D"]),
        ("S", {"E": 2, "S": 1}, ["E + S <=> ES", "ES -> E + Q"]),
    ],
)
def test_a_key_that_is_open_to_doubt_is_warned_of_until_it_is_set(key, feed, reactions):
    case = load(BED, network(feed, *reactions))
    assert (case.plan.reactor.chemistry.key, [warning.code for warning in case.warnings]) == (key, ["key_reactant"])
    assert case.with_settings({"key_reactant": key}).warnings == []


@pytest.mark.parametrize(
    ("path", "values"), [("liquid.feed.A", ["0.01 mol/L", "2 mol/L"]), ("parameters.K", [1, -1])], ids=["feed", "order"]
)
def test_a_row_whose_key_is_not_that_of_simulate_says_so(path, values):
    settings = network({"A": 0.01, "B": 1}, "A -> C", "B -> D : k * B * (A / c)^K")
    rows = sweep(BED, {path: values}, settings).rows
    assert [load(BED, settings | {path: value}).plan.reactor.chemistry.key for value in values] == ["B", "A"]
    assert [row["key_reactant"] for row in rows] == ["B", "B"]
    assert ["would refer them to A" in row["warnings"] for row in rows] == [False, True]
