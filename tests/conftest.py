import gc
import os
import signal
from functools import lru_cache
from importlib.util import find_spec

import hypothesis
import pytest

os.environ.setdefault("MUREACTOR_DEBUG", "1")
os.environ.setdefault("MPLBACKEND", "Agg")
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
# A shell ignores Ctrl-C in a job that it starts in the background, and the programs under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)
# As the command does. Building a model makes millions of objects, and the usual threshold searches them over and over.
gc.set_threshold(200_000, 20, 50)

# The same examples in every run. `--hypothesis-profile=thorough` searches anew, and for longer.
UNHURRIED = {"database": None, "deadline": None, "suppress_health_check": [hypothesis.HealthCheck.too_slow]}
hypothesis.settings.register_profile("quick", max_examples=100, derandomize=True, **UNHURRIED)
hypothesis.settings.register_profile("thorough", max_examples=1000, derandomize=False, **UNHURRIED)
hypothesis.settings.load_profile("quick")


def pytest_configure():
    # IDAES makes its folders when it is first imported, and two workers would race to do that.
    import idaes  # noqa: F401


def pytest_collection_finish():
    # All that has been imported stays alive, so no collection need look at it again.
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def shared_solutions():
    """Keep more of what the product keeps anyway, since many files solve the same few examples."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("mureactor.engine.compiled.KEPT_MODELS", 100)
        if find_spec("skfem"):
            from mureactor.finite_element import single_mesh

            for name, kept in (("_flow", 16), ("_pilot_flow", 8)):
                patch.setattr(single_mesh, name, lru_cache(kept)(getattr(single_mesh, name).__wrapped__))
        yield
