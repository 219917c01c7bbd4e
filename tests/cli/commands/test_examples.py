from support import run

from mureactor import load


def test_examples_are_listed_and_copied_but_never_over_a_file(tmp_path):
    assert "sog-chip" in run("examples").out
    assert run("examples", "sog-chip", "--out", tmp_path).status == 0
    assert load(tmp_path / "sog-chip.toml").values == load("sog-chip").values
    (tmp_path / "sog-chip.toml").write_text("mine")
    assert run("examples", "sog-chip", "--out", tmp_path).status == 2
    assert (tmp_path / "sog-chip.toml").read_text() == "mine"
