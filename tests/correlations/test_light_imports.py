"""Reading and checking a case must not pay for the modelling libraries."""

import subprocess
import sys

import pytest

SCRIPT = """
import importlib, pkgutil, sys
package = importlib.import_module(sys.argv[1])
for module in pkgutil.iter_modules(package.__path__, f"{package.__name__}."):
    importlib.import_module(module.name)
from mureactor.correlations.maths import exp
assert exp(0) == 1
print(*sorted({"pyomo", "idaes", "casadi"} & sys.modules.keys()))
"""


@pytest.mark.parametrize("package", ["mureactor.correlations", "mureactor.fluids"])
def test_no_modelling_library_is_imported(package):
    done = subprocess.run([sys.executable, "-c", SCRIPT, package], capture_output=True, text=True, check=True)
    assert done.stdout.split() == []
