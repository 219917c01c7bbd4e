"""A user's program, which `mypy` checks and nothing runs. An ignore that is not needed is an error here."""

from pathlib import Path
from typing import assert_type

from matplotlib.figure import Figure

import mureactor


def right() -> None:
    case = assert_type(mureactor.load(Path("case.toml"), {"bed.length": "2 mm"}), mureactor.Case)
    result = assert_type(mureactor.simulate(case, solver="ipopt"), mureactor.SimulationResult)
    assert_type(result.case.to_toml(), str)
    assert_type(result.warnings[0]["code"], str)
    assert_type(result.plot(), Figure)
    assert_type(result.save("out"), list[Path])
    assert_type(mureactor.fit(case, "runs.csv").parameters["c"]["standard_error"], float | None)
    assert_type(mureactor.optimise(case, workers=2).binding[0]["gain"], float)
    assert_type(mureactor.design(case).design, dict[str, float])
    assert_type(mureactor.sweep(case, {"bed.voidage": [0.3, 0.4]}), mureactor.SweepResult)
    assert_type(mureactor.tolerance(case, samples=10).statistics["conversion"]["mean"], float)
    assert_type(mureactor.stability(case).splits[0]["stable"], bool)
    assert_type(mureactor.cool_down(case), mureactor.CoolDownResult)


def wrong(fitted: mureactor.FitResult, best: mureactor.OptimisationResult) -> None:
    mureactor.simulat("copper-bed")  # type: ignore[attr-defined]
    mureactor.simulate(3)  # type: ignore[arg-type]
    mureactor.simulate("copper-bed", workers=2)  # type: ignore[call-arg]
    mureactor.tolerance("copper-bed", samples="many")  # type: ignore[arg-type]
    mureactor.load("copper-bed").to_yaml()  # type: ignore[attr-defined]
    print(mureactor.simulate("copper-bed").parameters)  # type: ignore[attr-defined]
    print(fitted.parameters["c"]["stderr"])  # type: ignore[typeddict-item]
    print(2 * fitted.parameters["c"]["standard_error"])  # type: ignore[operator]
    print(best.objective["value"])  # type: ignore[index]
