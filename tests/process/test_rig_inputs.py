"""A rig that cannot be right is refused by name."""

import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rigs import coil, liquid, rig, splitter
from support import run

from mureactor import InputError, simulate
from mureactor.process.rig import RigNode, read_rig

GAS = {"flow": "5 sccm", "gas": {"N2": 1}}
BED = {"type": "bed", "diameter": "4 mm", "length": "5 cm", "particle_diameter": "0.1 mm", "voidage": 0.4}
WITH_GAS = {"feeds": {"a": liquid(A="1 M"), "g": GAS}, "species.N2.molar_mass": "28 g/mol"}


@pytest.mark.parametrize(
    ("units", "more", "message"),
    [
        ({"one": coil("aa")}, {}, 'units.one.from.*no stream "aa"'),
        ({"one": coil("a"), "two": coil("a")}, {}, 'units.two.from.*"a" is taken twice: by "one"'),
        ({"one": coil(["a", "a"])}, {}, '"a" is taken twice here'),
        ({"one": coil([])}, {}, '"one" has no feed'),
        ({"one": coil("a"), "two": coil("three"), "three": coil("two")}, {}, 'no feed reaches "two"'),
        ({"one": coil(["a", "two"]), "two": coil("one")}, {}, 'loop through "one" and "two" has no way out'),
        ({"one": coil(["a", "tee.back"]), "tee": splitter("one", back=1)}, {}, "no way out for the liquid"),
        (
            {"one": coil(["a", "g", "drum.gas"]), "drum": {"type": "separator", "from": "one"}},
            WITH_GAS,
            "no way out for the gas",
        ),
        ({"drum": {"type": "separator", "from": ["a", "g"]}, "one": coil("drum")}, WITH_GAS, 'Take "drum.liquid" or'),
        ({"one": coil("g")}, WITH_GAS, "this channel has no liquid to react on"),
        ({"a": coil("a")}, {}, '"a" already names a feed'),
        ({"tee": splitter("a", x=0.6, y=0.6)}, {}, "add up to 1.2"),
        ({"one": coil("a", reactions="onyl")}, {}, 'no reaction "onyl". Did you mean "only"'),
        ({"one": coil("a", voidage=0.4)}, {}, "units.one.voidage.*a channel has no such key"),
        ({"one": coil("a", residence_time="1 min")}, {}, r"is a result. Fix it with \[hold\]"),
        ({"one": {"type": "mixer", "from": "a"}}, {}, "Any unit mixes"),
        ({"one": {"from": "a"}}, {}, "units.one.type is missing"),
        ({"one": coil("a", length="1 m")}, {}, "units.one.volume.*either this or units.one.length"),
        ({"one": BED | {"from": ["a", "g"]}}, WITH_GAS, "units.one.liquid_holdup is missing"),
        ({"one": coil("a", **{"channel[2].volume": "2 mL"}, channels=2)}, {}, "numbered 0 to 1"),
        ({"one": coil("a")}, {"temperature": None}, 'temperature is missing; the feed "a" has none'),
        ({"o ne": coil("a")}, {}, "cannot name a stream"),
        ({f"u{n}": coil(f"u{n - 1}" if n else "a") for n in range(51)}, {}, "51 units, and the limit is 50"),
    ],
)
def test_refusals(units, more, message):
    with pytest.raises(InputError, match=message):
        rig(units, **more)


def test_the_command_exits_2():
    done = run("simulate", "telescoped", "--set", "units.bed.from=coyl")
    assert done.status == 2 and 'no stream "coyl". Did you mean "coil"' in done.err


def test_what_leaves_though_it_was_meant_to_go_somewhere_is_warned_of():
    case = rig({"tee": splitter("a", back=0.5)}, {"a": liquid(A="1 M"), "spare": liquid()})
    assert [notice.message.split(",")[0] for notice in case.warnings] == [
        'The reaction "only" is in no unit\'s reactions',
        'No unit takes the feed "spare"',
        'No unit takes "tee.back"',
    ]


@st.composite
def wired(draw):
    """Channels and splitters, each stream of which goes to any of them, or leaves."""
    kinds = draw(st.lists(st.sampled_from(["channel", "splitter"]), min_size=1, max_size=7))
    outlets = [(f"u{n}", *([f"u{n}.side"] if kind == "splitter" else [])) for n, kind in enumerate(kinds)]
    takers = {"feed": 0} | {stream: draw(st.integers(0, len(kinds))) for own in outlets for stream in own}
    # Each unit is reached from the one before it.
    takers |= {f"u{n}": n + 1 for n in range(len(kinds))}
    units = [
        RigNode(f"u{n}", kind, tuple(s for s in takers if takers[s] == n), outlets[n]) for n, kind in enumerate(kinds)
    ]
    return (RigNode("feed", "feed", (), ("feed",), adds=("liquid",)), *draw(st.permutations(units)))


@given(wired())
def test_every_units_pressure_follows_from_an_exit_and_only_loops_are_pumped(nodes):
    found, known = read_rig(nodes), set()
    for _ in found.nodes:
        for node in found.nodes:
            needs = [stream for stream in node.outlets if stream not in found.pumped]
            if needs and all(stream in found.leaving or found.taker[stream] in known for stream in needs):
                known.add(node)
    assert known == set(found.nodes)
    assert all(found.taker[stream] in found.upstream(found.giver[stream]) for stream in found.pumped)


def test_describe_lists_each_types_keys():
    types = run("describe", "process", "--json").json["unit_types"]
    released = {
        "channel": ["diameter", "volume", "inlet.slug_length", "cooling.flow", "distributor.gas.width", "reactions"],
        "bed": ["particle_diameter", "kla", "catalyst_mass", "thermal", "channels", "temperature"],
        "separator": ["pores", "pressure_difference"],
        "splitter": ["shares.*"],
    }
    assert all(f"units.*.{key}" in types[kind] for kind, keys in released.items() for key in keys)
    assert 'A unit of type "separator"' in run("describe", "process").out


def test_the_report_draws_the_flowsheet_with_its_streams():
    result = simulate("recycle-loop")
    words = " ".join(text.get_text() for text in result.plot("flowsheet").axes[0].texts)
    assert all(name in words for name in ("membrane.gas", "tee.back, pumped", "(separator)", "sccm"))


def test_every_example_is_read_and_checked_without_pyomo():
    script = (
        "import sys; from mureactor import data; from mureactor.flowsheets import load_case; "
        "[load_case(name) for name in data.examples()]; print(*{'pyomo', 'idaes', 'casadi'} & sys.modules.keys())"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout == "\n"
