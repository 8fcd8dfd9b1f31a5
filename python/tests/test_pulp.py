"""These run with PuLP 3, and with PuLP 4."""

import itertools
import random

import pulp
import pytest

import resolvent as rv
from resolvent.pulp import RESOLVENT

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("seed", range(30))
def test_pulps_solver_agrees_with_enumeration(seed):
    rng = random.Random(seed)
    lp = pulp.LpProblem("test", rng.choice([pulp.LpMinimize, pulp.LpMaximize]))
    x = [lp.add_variable(name, -1, 2, "Integer") for name in ("end", "x y", "3")]
    rows = [
        ([rng.randint(-4, 4) for _ in x], rng.randint(-3, 3), rng.choice("<>=")) for _ in range(2)
    ]
    costs = [rng.randint(1, 30) / 8 for _ in x]

    def holds(values, weights, right, sense):
        left = sum(weight * value for weight, value in zip(weights, values, strict=True))
        return left <= right if sense == "<" else left >= right if sense == ">" else left == right

    lp += pulp.lpDot(costs, x) + 7
    for row in rows:
        lp += holds(x, *row)
    points = [
        one
        for one in itertools.product(range(-1, 3), repeat=3)
        if all(holds(one, *row) for row in rows)
    ]
    values = [
        sum(cost * value for cost, value in zip(costs, point, strict=True)) + 7 for point in points
    ]
    assert lp.solve(RESOLVENT()) == (pulp.LpStatusOptimal if points else pulp.LpStatusInfeasible)
    assert not points or lp.objective.value() == (min if lp.sense == pulp.LpMinimize else max)(
        values
    )


def test_pulps_solver_needs_no_objective_and_takes_a_variable_that_follows():
    lp = pulp.LpProblem("test")
    a, b = lp.add_variable("a", cat="Binary"), lp.add_variable("b", cat="Binary")
    total = lp.add_variable("total", 0)
    lp += total == 0.1 * a + 0.25 * b
    lp += total >= 0.3
    assert lp.solve(RESOLVENT()) == pulp.LpStatusOptimal and total.value() == 0.35


def test_pulps_solver_takes_a_continuous_problem():
    lp = pulp.LpProblem("test", pulp.LpMaximize)
    flow, other = lp.add_variable("flow", 0), lp.add_variable("other", 0)
    lp += flow + other
    lp += 3 * flow + 2 * other <= 4.5
    lp += flow + 7 * other <= 5
    assert lp.solve(RESOLVENT()) == pulp.LpStatusOptimal
    assert (flow.value(), other.value()) == (43 / 38, 21 / 38)


def knapsack(size=12):
    rng, lp = random.Random(1), pulp.LpProblem("bag", pulp.LpMaximize)
    x = [lp.add_variable(f"x{index}", 0, 5, "Integer") for index in range(size)]
    lp += pulp.lpSum(rng.randint(20, 60) * one for one in x)
    lp += pulp.lpSum(rng.randint(20, 60) * one for one in x) <= 40 * size, "room"
    return lp, x


@pytest.mark.parametrize(
    ("sense", "row", "best"),
    [
        (pulp.LpMaximize, lambda n: 50 / 60 * n <= 40, 48),
        (pulp.LpMaximize, lambda n: 100 * 1.1 * n <= 1100, 10),
        (pulp.LpMaximize, lambda n: n <= 0.29 * 100, 29),
        (pulp.LpMinimize, lambda n: 20 / 60 * n == 8, 24),
        (pulp.LpMinimize, lambda n: n / 3 >= 8, 24),
        (pulp.LpMinimize, lambda n: 0.1 * n + 0.2 * n == 3, 10),
        (pulp.LpMaximize, lambda n: n >= 0, 115),
    ],
)
def test_floats_are_what_was_meant(sense, row, best):
    lp = pulp.LpProblem("test", sense)
    n = lp.add_variable("n", 0, 1.15 * 100, "Integer")
    lp += n
    lp += row(n)
    assert lp.solve(RESOLVENT()) == pulp.LpStatusOptimal and n.value() == best


def test_a_difference_of_floats_is_undone_or_doubted():
    lp = pulp.LpProblem("test", pulp.LpMaximize)
    n = lp.add_variable("n", 0, 99, "Integer")
    lp += n
    lp += n + 1000.1 <= 1024.1, "rest"
    # PuLP 4 keeps only the difference of the two sides.
    if pulp.__version__.startswith("3"):
        assert lp.solve(RESOLVENT()) == pulp.LpStatusOptimal and n.value() == 24
        lp += n <= 1024.1 - 1000.1, "rest_again"
    with pytest.warns(UserWarning, match="`rest.*` has the number -23.99999"):
        lp.solve(RESOLVENT())


@pytest.mark.parametrize(
    "names",
    [
        ["x"] * 4,
        ["x", "x", "x (variable 2)", "x_(variable_2)"],
        ["n", "n#1", "n#2", "n=0"],
        ["*a", "$b", "'MARKER'", "a\tb\nc"],
        ["x₁", "x1", "变量", "x" * 999],
    ],
)
def test_variables_are_told_apart_whatever_their_names(names):
    lp = pulp.LpProblem("test", pulp.LpMaximize)
    x = [lp.add_variable(name, 0, top, "Integer") for name, top in zip(names, [9, 1, 9, 1])]
    lp += pulp.lpDot([1, 2, 3, -1], x)
    lp += x[0] + 2 * x[2] <= 11
    for start in (False, True):
        assert lp.solve(RESOLVENT(warmStart=start)) == pulp.LpStatusOptimal
        assert [one.value() for one in x] == [1, 1, 5, 0]


def test_a_slack_is_the_right_side_less_the_left():
    lp = pulp.LpProblem("test", pulp.LpMaximize)
    n = lp.add_variable("n", 0, 9, "Integer")
    lp += n
    for name, row in {"most": 0.7 * n <= 3, "least": n + 1 >= 2, "equal": 2 * n == 8}.items():
        lp += row, name
    lp.solve(RESOLVENT())
    assert [row.slack for row in lp.constraints()] == [0.2, -3, 0]


@pytest.mark.parametrize("error", [1e-10, -1e-10, 0.4, 100, -100, float("nan")])
def test_a_warm_start_may_be_blurred_or_stale(error, tmp_path):
    lp, x = knapsack()
    lp.solve(RESOLVENT())
    best = lp.objective.value()
    for one in x:
        one.varValue += error
    assert lp.solve(RESOLVENT(warmStart=True, logPath=tmp_path / "log")) == pulp.LpStatusOptimal
    assert lp.objective.value() == best
    lines = (tmp_path / "log").read_text().splitlines()
    assert f"optimum, value {best:.0f}, bound {best:.0f}" in lines[-1]
    assert f"value {best:.0f}," in lines[0] or not abs(error) < 0.5


def test_an_absolute_gap_ends_the_search():
    rng, lp = random.Random(1), pulp.LpProblem("split")
    x = [lp.add_variable(f"x{index}", cat="Binary") for index in range(60)]
    misses = [lp.add_variable(f"miss{index}", 0, 60_000, "Integer") for index in range(8)]
    lp += pulp.lpSum(misses)
    for miss in misses:
        lp += pulp.lpSum(rng.randrange(1000) * one for one in x) + miss == 15_000
    # Its optimum is far too hard to prove.
    assert lp.solve(RESOLVENT(gapAbs=50_000)) == pulp.LpStatusOptimal
    assert lp.sol_status == pulp.LpSolutionIntegerFeasible and lp.valid()


def test_the_usual_options_are_taken_and_others_warn(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lp, _ = knapsack(4)
    solver = RESOLVENT(
        gapAbs=0, keepFiles=True, options=["randomSeed 3", "method=lazy", "-sec 600"]
    )
    assert lp.solve(solver) == pulp.LpStatusOptimal == lp.sol_status and not list(
        tmp_path.iterdir()
    )
    settings = solver.toDict()
    assert settings.pop("solver") == "RESOLVENT"
    assert RESOLVENT(**settings).toDict() == solver.toDict()
    for name, make in [
        ("cuts", lambda: RESOLVENT(cuts=True, path=None)),
        ("strong 5", lambda: RESOLVENT(options=["strong 5"])),
    ]:
        with pytest.warns(UserWarning, match=f"no option `{name}`"):
            assert lp.solve(make()) == pulp.LpStatusOptimal
    for option, words in [("seed", "needs one value"), ("method magic", "no method `magic`")]:
        with pytest.raises(rv.ModelError, match=words):
            lp.solve(RESOLVENT(options=[option]))


def test_an_unbounded_problem_says_so():
    lp = pulp.LpProblem("test", pulp.LpMaximize)
    lp += lp.add_variable("boxes", 0, None, "Integer")
    assert lp.solve(RESOLVENT()) == pulp.LpStatusUnbounded


def test_bounds_that_cross_are_infeasible():
    lp, x = knapsack(3)
    x[1].lowBound = 7
    with pytest.warns(UserWarning, match="^the bounds of `x1` leave it no value$"):
        assert lp.solve(RESOLVENT()) == pulp.LpStatusInfeasible
