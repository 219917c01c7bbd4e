"""The keywords and options of a solve, checked and put as Ipopt takes them."""

import io
import math
import shlex
from collections.abc import Mapping
from contextlib import redirect_stdout, suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import casadi as ca

# They concern files that are not written, or ask for what is done anyway.
_IDLE_KEYWORDS = {
    *("keepfiles", "symbolic_solver_labels", "file_determinism", "io_options", "export_nonlinear_variables"),
    *("export_defined_variables", "skip_trivial_constraints", "warmstart", "report_timing", "writer_config"),
}
_IDLE_OPTIONS = {"halt_on_ampl_error", "wantsol"}
_TIME_OPTIONS = ("max_wall_time", "max_cpu_time")
_ABSENT_LINEAR_SOLVERS = {"ma27", "ma57", "ma77", "ma86", "ma97", "pardiso", "pardisomkl", "wsmp"}


@dataclass(frozen=True)
class Options:
    """`ipopt` has the options for Ipopt. `notes` say which were not taken as given, and `faults` not at all."""

    ipopt: dict[str, Any]
    seconds: float
    notes: list[str]
    faults: list[str]


def keyword_notes(keywords: Mapping[str, Any]) -> list[str]:
    if not (unknown := sorted(set(keywords) - _IDLE_KEYWORDS)):
        return []
    return [
        f"solve() has no keyword {', '.join(unknown)}, so that is ignored. It takes tee, logfile, timelimit, "
        "load_solutions, suffixes, options and options_string; give Ipopt's options in the last two."
    ]


def parse_options(text: str) -> dict[str, str]:
    """Of `name=value` pairs.

    >>> parse_options("tol=1e-6 mu_strategy='adaptive'")
    {'tol': '1e-6', 'mu_strategy': 'adaptive'}
    """
    pairs = [word.partition("=") for word in shlex.split(text)]
    if not all(name and setting for name, _, setting in pairs):
        raise ValueError(f"options_string takes name=value pairs with spaces between them, not {text!r}")
    return {name: setting for name, _, setting in pairs}


def read_options(given: Mapping[str, Any], timelimit: float | None) -> Options:
    ipopt = {name.removeprefix("OF_"): _typed(setting) for name, setting in given.items() if setting is not None}
    ipopt = {name: setting for name, setting in ipopt.items() if name not in _IDLE_OPTIONS}
    notes = []
    if ipopt.get("nlp_scaling_method") == "user-scaling":
        # Scaling factors are always read, and applied before Ipopt sees the model.
        del ipopt["nlp_scaling_method"]
    if (linear := str(ipopt.get("linear_solver")).lower()) in _ABSENT_LINEAR_SOLVERS:
        ipopt["linear_solver"] = "mumps"
        notes.append(f'This Ipopt has no {linear}, so MUMPS stands in: use linear_solver="mumps", or leave it out.')
    faults = {name: fault for name, setting in ipopt.items() if (fault := _fault(name, setting))}
    ipopt = {name: setting for name, setting in ipopt.items() if name not in faults}
    # To Pyomo's own solvers too, a time limit of 0 is none.
    if (seconds := float(timelimit or math.inf)) < 0:
        raise ValueError(f"timelimit is a number of seconds, and cannot be {timelimit}")
    seconds = min(seconds, *(float(ipopt.pop(name, math.inf)) for name in _TIME_OPTIONS))
    return Options(ipopt, seconds, notes, list(faults.values()))


def _typed(setting: Any) -> int | float | str:
    if isinstance(setting, bool):
        return "yes" if setting else "no"
    with suppress(TypeError, ValueError):
        number = float(setting)
        return int(number) if number.is_integer() and abs(number) < 2**31 else number
    return str(setting)


@lru_cache
def _fault(name: str, setting: int | float | str) -> str | None:
    """Ipopt itself is asked, so that a square model, which may never reach it, hears of the same options."""
    x, said = ca.SX.sym("x"), io.StringIO()
    try:
        with redirect_stdout(said):
            ca.nlpsol("check", "ipopt", {"x": x, "f": x}, {"ipopt": {name: setting}})
    except RuntimeError as error:
        if "No such IPOPT option" in str(error):
            return f"{name} is not an option of Ipopt, whose options this solver takes."
        return f"Ipopt's option {name} cannot be {setting!r}. {said.getvalue()}".strip()
    return None
