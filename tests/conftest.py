import os
import signal

import hypothesis

os.environ.setdefault("MUREACTOR_DEBUG", "1")
os.environ.setdefault("MPLBACKEND", "Agg")
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
# A shell ignores Ctrl-C in a job that it starts in the background, and the programs under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

# The same examples in every run. `--hypothesis-profile=thorough` searches anew, and for longer.
UNHURRIED = {"database": None, "deadline": None, "suppress_health_check": [hypothesis.HealthCheck.too_slow]}
hypothesis.settings.register_profile("quick", max_examples=100, derandomize=True, **UNHURRIED)
hypothesis.settings.register_profile("thorough", max_examples=1000, derandomize=False, **UNHURRIED)
hypothesis.settings.load_profile("quick")


def pytest_configure():
    # IDAES makes its folders when it is first imported, and two workers would race to do that.
    import idaes  # noqa: F401
