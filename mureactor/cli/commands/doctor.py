"""Check the installation: libraries, solvers, and a solve against a closed form."""

import math
import platform
from argparse import ArgumentParser, Namespace

from mureactor.cli.console import Console
from mureactor.errors import InputError, SolveError
from mureactor.version import __version__


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(options: Namespace, console: Console) -> None:
    from mureactor.reports.json_report import json_text
    from mureactor.reports.versions import EXTRAS, library_versions

    found = {"mureactor": __version__, "Python": platform.python_version()}
    for name, version in library_versions().items():
        advice = f'optional: pip install "mureactor[{EXTRAS[name]}]"' if name in EXTRAS else "install mureactor again"
        found[name] = version or f"not installed; {advice}"
    faults = []
    for label, test in (("Newton", _test_newton), ("built-in Ipopt", _test_ipopt)):
        try:
            found[label] = test()
        except (ImportError, RuntimeError, OSError) as error:
            found[label] = f"FAILED: {error}"
            faults.append(label)
    if not faults:
        found["ipopt program"] = _find_ipopt()
    console.answer(json_text(found) if options.json else "".join(f"{k:16}{v}\n" for k, v in found.items()))
    if faults:
        raise SolveError(f"this installation does not work: {' and '.join(faults)} failed. Install mureactor again.")


def _test_newton() -> str:
    from mureactor.api import simulate

    result = simulate("copper-bed", {"bed.dispersion": "none"})
    exact = 1 - math.exp(-result["ksa"] * result.inputs["bed.length"] / result.inputs["liquid.velocity"])
    return _verdict(result["conversion"], exact, "a plug-flow bed")


def _test_ipopt() -> str:
    from pyomo.environ import ConcreteModel, Objective, SolverFactory, Var, exp

    from mureactor.solver import plugin

    model = ConcreteModel()
    model.x = Var(initialize=0.1)
    model.cost = Objective(expr=exp(model.x) - 2 * model.x)
    SolverFactory(plugin.NAME).solve(model)
    return _verdict(model.x.value, math.log(2), "a minimum")


def _verdict(found: float, exact: float, problem: str) -> str:
    if not math.isclose(found, exact, rel_tol=1e-6):
        raise RuntimeError(f"{problem} gave {found:.7g}, not {exact:.7g}")
    return f"works: {problem} meets its closed form"


def _find_ipopt() -> str:
    from mureactor.solver.executable import find_executable

    try:
        return find_executable("ipopt")
    except InputError:
        return "not found; only --solver ipopt needs it (idaes get-extensions)"
