import json
import os
import shutil
import signal
import subprocess
import sys

import pandas as pd
import pytest
from support import run

from mureactor import data

PROGRAM = [sys.executable, "-m", "mureactor"]


def test_json_is_one_object_in_si_with_a_unit_for_every_name(tmp_path):
    done = subprocess.run(
        [*PROGRAM, "simulate", "sog-chip", "--json", "--set", "gas.viscosity=16 µPa*s", "--set", "separator.pores=500"],
        capture_output=True,
        text=True,
        cwd=tmp_path,
    )
    document = json.loads(done.stdout)
    assert (document["format"], document["status"], document["flowsheet"]) == (1, "ok", "sog_chip")
    assert document["inputs"]["gas.flow"] == pytest.approx(75e-6 / 60 * 101325 / (8.314462618 * 273.15))
    assert document["units"].keys() == document["inputs"].keys() | document["results"].keys()
    assert "liquid.flow" in document["assumed"]
    assert "gas.viscosity" not in document["assumed"]
    assert [warning["code"] for warning in document["warnings"]] == ["separator_flooded"]
    assert "floods" in done.stderr


def test_the_terminal_shows_an_engineers_units():
    out = run("simulate", "sog-chip").out
    assert all(text in out for text in ("9.122 µmol/s", "65.43 %", "96.37 kPa", "-5.15 °C", "1247 kPa"))


def test_out_saves_results_and_profiles(tmp_path):
    printed = run("simulate", "copper-bed", "--json", "--out", tmp_path / "new" / "folder").json
    folder = tmp_path / "new" / "folder"
    assert json.loads((folder / "results.json").read_text()) == printed
    profiles = pd.read_csv(folder / "profiles.csv")
    assert profiles["position [m]"].iloc[[0, -1]].tolist() == pytest.approx([0, 1.05e-3])
    assert profiles["pressure [Pa]"].iloc[0] - 101325 == pytest.approx(printed["results"]["pressure_drop"])
    assert not [path for path in folder.iterdir() if path.name.startswith(".")]


def test_out_never_replaces_an_input(tmp_path):
    case = tmp_path / "results.json"
    shutil.copy(data.examples()["copper-bed"], case)
    assert run("simulate", case, "--out", tmp_path).status == 0
    assert case.read_bytes() == data.examples()["copper-bed"].read_bytes()
    assert json.loads((tmp_path / "results-2.json").read_text())["status"] == "ok"
    refused = run("simulate", "copper-bed", "--out", case / "inside")
    assert (refused.status, "is a file" in refused.err) == (2, True)


def test_a_full_disk_leaves_the_old_files_and_still_shows_the_answer(tmp_path, monkeypatch):
    run("simulate", "copper-bed", "--out", tmp_path)
    before = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    write = type(tmp_path).write_bytes

    def nearly_full(path, content):
        if path.name == "profiles.csv":
            raise OSError(28, "No space left on device")
        return write(path, content)

    monkeypatch.setattr(type(tmp_path), "write_bytes", nearly_full)
    done = run("simulate", "copper-bed", "--set", "bed.length=2 mm", "--out", tmp_path)
    assert (done.status, "No space left" in done.err, "conversion" in done.out) == (2, True, True)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals and pipes")
def test_ctrl_c_and_a_closed_pipe_leave_no_traceback():
    interrupted = subprocess.Popen([*PROGRAM, "simulate", "/dev/stdin"], stdin=subprocess.PIPE, stderr=subprocess.PIPE)
    closed = subprocess.Popen([*PROGRAM, "examples"], stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    closed.stdout.close()
    assert (closed.stderr.read(), closed.wait()) == (b"", 141)
    # More than a pipe holds, so the write returns only once the program is reading.
    interrupted.stdin.write(b"#" * 200_000)
    interrupted.stdin.flush()
    interrupted.send_signal(signal.SIGINT)
    # Python sees a signal that came between two reads only when the next returns, so the pipe is closed too.
    assert (interrupted.communicate(timeout=60)[1], interrupted.returncode) == (b"Interrupted.\n", 130)


def test_help_imports_nothing_heavy():
    code = "import sys; from mureactor.cli.main import main; main(['--help']); print('loaded:', *sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.split("loaded:")[1]
    assert not {"numpy", "pyomo", "pint", "casadi"} & set(loaded.split())


def test_a_missing_solver_program_says_what_to_do(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr("idaes.bin_directory", str(tmp_path))
    done = run("simulate", "copper-bed", "--solver", "ipopt")
    assert (done.status, "idaes get-extensions" in done.err) == (2, True)


def test_a_failed_solve_exits_3_and_shows_no_result():
    done = run("simulate", "sog-chip", "--json", "--set", "outlet_pressure=100 Pa")
    assert (done.status, done.out) == (3, "")
    assert "boils" in done.err


def test_users_text_cannot_steer_the_terminal():
    out = run("simulate", "copper-bed", "--set", "title=\x1b[2J[bold]5 % #1[/bold]").out
    assert out.startswith("\\x1b[2J[bold]5 % #1[/bold]\n")
