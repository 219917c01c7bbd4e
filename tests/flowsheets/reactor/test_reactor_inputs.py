import pytest
from reactor_cases import BED, CHANNEL, NO_GAS, chemistry, settings
from support import run

from mureactor import InputError, load
from mureactor.inputs import limits
from mureactor.process.chemistry.equations import parse_equation

MASSES = {"species.A.molar_mass": "102.1 g/mol", "species.B.molar_mass": "106.2 g/mol"}


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("reactions.wanted.rate=k1 * A", ["reactions.wanted", "mol/(m^3*s)", "particles"]),
        ("reactions.wanted.rate=k1 * A * H3", ["reactions.wanted", "H3", "H2"]),
        ("reactions.wanted.rate=k1 * A * H2 * exp(-E1/T)", ["reactions.wanted", "dimensionless"]),
        ("reactions.wanted.equation=A + 2 H3 -> B", ["reactions.wanted", "H3", "neither fed nor made"]),
        ("reactions.unwanted.equation=B + H2 -> P", ["reactions.unwanted", "pressure"]),
        ("reactions.unwanted.equation=B + H2 -> T", ["reactions.unwanted", "temperature"]),
        ("reactions.unwanted.equation=B + H2 -> R", ["reactions.unwanted", "gas constant"]),
        ("reactions.unwanted.equation=B + H2 -> K", ["reactions.unwanted", "parameter"]),
        ("reactions.unwanted.equation=B + H2 -> exp", ["reactions.unwanted", "function"]),
        ("parameters.R=8.314 J/(mol*K)", ["parameters.R", '"wanted"']),
        ("reactions.wanted.equation=A + 2 H2", ["reactions.wanted", "arrow"]),
        ("reactions.wanted.equation=A + OH- -> B", ["reactions.wanted", "OH-"]),
        ("reactions.wanted.equation=A -> A", ["reactions.wanted", "changes nothing"]),
        ("reactions.wanted.on=wall", ["reactions.wanted", '"catalyst"']),
        ("reactions.wanted.on=", ["reactions.wanted.on is missing"]),
        ("parameters.k1=1 m^6/(kg*mol*s)", ["reactions.wanted", "bed.catalyst_loading"]),
        ("parameters.k2=-1 m^3/(mol*s)", ["reactions.unwanted", "negative"]),
        ("species.H2.solubility=", ["species.H2.solubility", '"wanted"']),
        ("species.N2.molar_mass=", ["species.N2.molar_mass"]),
        ("gas.feed.H2=0.5", ["0.6", "gas.balance"]),
        ("key_reactant=C", ["key_reactant", "A, H2"]),
        ("bed.kla=", ["bed.kla", "H2"]),
        ("bed.ksa=", ["bed.ksa", "liquid.diffusivity"]),
        ("bed.dispersion=delgado", ["diffusivity", "bed.dispersion"]),
        ("channel.length=1 m", ["channel.length", "bed"]),
        ("bed=", ["[bed] or [channel]"]),
        ("thermal=adiabatic", ["reactions.wanted.heat_of_reaction"]),
        ("thermal=wall", ["cooling.heat_transfer_coefficient"]),
    ],
)
def test_a_bad_case_exits_2_and_names_the_cause(setting, words):
    done = run("simulate", BED, "--set", setting)
    assert (done.status, done.out) == (2, "")
    assert all(word in done.err for word in words), done.err


def test_an_equation_must_balance_where_masses_are_given():
    load(BED, MASSES)
    with pytest.raises(InputError, match=r"reactions\.wanted\.equation.*104\.116 g/mol.*106\.2 g/mol"):
        load(BED, {**MASSES, "reactions.wanted.equation": "A + H2 -> B"})
    with pytest.raises(InputError, match=r"reactions\.wanted\.equation.*over 212\.4"):
        load(BED, {**MASSES, "reactions.wanted.equation": "A + H2 -> 2 B + X"})


@pytest.mark.parametrize(
    ("text", "counts", "is_reversible"),
    [
        ("2A+1/2 O2->B", {"A": -2, "O2": -0.5, "B": 1}, False),
        ("2 * H2O2 → 2 H2O + O2", {"H2O2": -2, "H2O": 2, "O2": 1}, False),
        ("A + B => 2 B", {"A": -1, "B": 1}, False),
        ("2E1 + cat ⇌ 0.5 β_pinene + cat", {"E1": -2, "β_pinene": 0.5}, True),
        ("A + A <-> B", {"A": -2, "B": 1}, True),
    ],
)
def test_equations_as_chemists_write_them(text, counts, is_reversible):
    equation = parse_equation(text)
    assert (equation.stoichiometry, equation.is_reversible) == (counts, is_reversible)


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"gas.flow": "0 sccm", "bed.liquid_holdup": 1}, "never_present"),
        ({**NO_GAS, "reactions": None}, "holdup_ignored"),
        ({"species.h2.molar_mass": "2 g/mol"}, "unused"),
        ({"bed.catalyst_loading": "1 g/mL"}, "unused"),
        ({"reactions.unwanted.equation": "B + H2 -> C + CO2"}, "stays_dissolved"),
        ({"channels": 4}, "even_split"),
    ],
)
def test_what_may_be_a_slip_is_warned_of(changes, code):
    assert [warning.code for warning in load(BED, changes).warnings] == [code]
    assert not load(BED).warnings


def test_a_wall_rate_is_per_area():
    with pytest.raises(InputError, match=r"reactions\.r1\.rate.*area of wall"):
        load(BED, settings(CHANNEL, chemistry(("A -> B", "wall", "k * A"), k="1 1/s")))


def test_the_limits():
    many = chemistry(*[(f"A -> X{n}", "liquid", "k * A") for n in range(limits.SPECIES)], k="1 1/s")
    with pytest.raises(InputError, match="201 species"):
        load(BED, settings(NO_GAS, many))
    many = chemistry(*[("A -> B", "liquid", "k * A")] * (limits.REACTIONS + 1), k="1 1/s")
    with pytest.raises(InputError, match="501 reactions"):
        load(BED, settings(NO_GAS, many))
