"""An optimum does not depend on the sizes that things have at the start. Each answer has a closed form."""

import math

import pytest

import mureactor

GROWTH = " + ".join(f"(x * exp({t} * y) - {2 * math.exp(t / 2)!r})^2" for t in range(0, 21, 4))


@pytest.fixture
def minimise(tmp_path):
    def solved(objective, requirement=None, more=(), **variables):
        """Each variable is (start, low, high). A requirement is a formula and its limit."""
        (path := tmp_path / "case.toml").write_text('format = 1\nflowsheet = "formula"\n')
        settings = {"formula.f": objective, "optimise.minimise": "f", **dict(more)}
        for name, (start, *ends) in variables.items():
            settings |= {f"parameters.{name}": float(start), f"optimise.vary.parameters.{name}": [*map(float, ends)]}
        if requirement:
            settings |= {"formula.g": requirement[0], "optimise.require.g": requirement[1]}
        return mureactor.optimise(path, settings)

    return solved


@pytest.mark.parametrize(
    ("objective", "x", "best"),
    [
        ("(x - 2000)^2", (0, 0, 1e4), 2000),
        ("exp(x) - 2 * x", (300, 0, 600), math.log(2)),
        ("1e9 + (x - 2)^2", (5, 0, 10), 2),
        ("-1e9 + x", (5, 1, 10), 1),
        ("1e-20 * (x - 2) * (x - 5)", (5, 0, 10), 3.5),
        ("1 + (x - 0.001)^2", (0, 0, 1e6), 1e-3),
        ("x + 1e-6 / (x + 1e-12)", (1, 0, 1e6), 1e-3),
        ("-1 - x * exp(-x)", (90, 0, 100), 1),
        ("-(x^4) * exp(-x)", (0, 0, 1e4), 4),
        ("x^3", (0, -1, 1), -1),
        ("exp(-x)", (1, 0.1, 100), 100),
    ],
)
def test_one_variable(minimise, objective, x, best):
    found = minimise(objective, x=x)
    assert found.design["parameters.x"] == pytest.approx(best, rel=1e-5)
    assert found.undetermined == []


def test_a_sum_of_squares_that_starts_thirty_decades_up(minimise):
    assert list(minimise(GROWTH, x=(1, 0, 10), y=(1.5, 0, 3)).design.values()) == pytest.approx([2, 0.5])


def test_a_start_on_a_saddle(minimise):
    assert minimise("x * y", x=(0, -1, 1), y=(0, -1, 1))["f"] == pytest.approx(-1)


@pytest.mark.parametrize(
    ("requirement", "x", "best"),
    [
        (("1e-15 * (x - 2)", ">= 0"), (0, 0, 10), 2),
        (("1e12 * (x - 2)", ">= 0"), (1, 0, 10), 2),
        (("1e-9 * (x - 2)", "= 0"), (9, 0, 10), 2),
        (("exp(x) - 2", ">= 0"), (30, 0, 30), math.log(2)),
        (("x^2", ">= 4e-6"), (5, 0, 1e9), 2e-3),
    ],
)
def test_a_requirement_of_any_size(minimise, requirement, x, best):
    assert minimise("x", requirement, x=x)["f"] == pytest.approx(best, rel=1e-4)


def test_a_constant_leaves_the_gain_of_a_limit_as_it_is(minimise):
    (binding,) = minimise("1e9 + 3 * x", ("x", ">= 2"), x=(5, 0, 100)).binding
    assert binding["gain"] == pytest.approx(3, rel=1e-4)


def test_constants_do_not_shrink_a_trade_off_to_a_point(minimise):
    more = {"formula.h": "1e7 + (x - 4)^2", "optimise.trade_off.minimise": "h", "optimise.trade_off.points": 3}
    rows = minimise("1e7 + (x - 2)^2", more=more, x=(5, 0, 10)).trade_off
    assert [row["parameters.x"] for row in rows] == pytest.approx([2, 4 - math.sqrt(2), 4], abs=0.11)


@pytest.mark.parametrize("fixed_cost", [0, 1e8])
def test_a_beds_cost_with_a_large_fixed_part(fixed_cost):
    # In plug flow the loss is exp(−L/height), so the cost is least where that is the price of one height.
    height = 7.5e-3 / (5 * 1.38e-9 * 6 * (1 - 0.41) / 58e-6**2)
    settings = {"bed.dispersion": "none", "bed.sherwood": 5, "gas.velocity": "0 m/s", "parameters.price": "10 1/m"}
    settings |= {"results.cost": f"{fixed_cost} + 1 - conversion + price * bed.length", "optimise.minimise": "cost"}
    found = mureactor.optimise("copper-bed", {**settings, "optimise.vary.bed.length": ["0.1 mm", "50 mm"]})
    assert found.design["bed.length"] == pytest.approx(-height * math.log(10 * height), rel=1e-3)
