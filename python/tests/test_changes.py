"""A problem that is changed after it was read, or while it is searched."""

import itertools
import pickle
import random
import subprocess
import sys
import warnings

import pytest

import resolvent as rv

NARROWED = "Minimize\n n + 3 b\nSubject To\n n + 2 b >= 3\nGeneral\n n\nBinary\n b\nEnd\n"
CONTINUOUS = "Minimize\n n + 3 b\nSubject To\n n + 2 b >= 3\nBounds\n n <= 9\nBinary\n b\nEnd\n"


@pytest.mark.parametrize("text", [NARROWED, CONTINUOUS])
@pytest.mark.parametrize(
    ("change", "values"),
    [
        (lambda p, n, b: p.add(n >= 7), (7,)),
        (lambda p, n, b: p.add(n + ~b >= 7), (6,)),
        (lambda p, n, b: p.add(n <= 1), (4,)),
        (lambda p, n, b: p.add(n <= 8) or p.maximize(n), (8,)),
        (lambda p, n, b: p.add(n <= 8) or p.minimize(b - n), (-8,)),
        (lambda p, n, b: p.add(n <= 8) or p.then_maximize(n), (3, 3)),
    ],
)
def test_a_narrowed_variable_gets_the_values_that_a_change_needs(text, change, values):
    first = rv.parse(text)
    p = first.copy()
    change(p, p["n"], p["b"])
    assert p.solve().values == pickle.loads(pickle.dumps(p)).solve().values == values
    assert first.solve().values == (3,)


@pytest.mark.parametrize(
    ("change", "value"),
    [
        (lambda p, n, b: p.add(2 * n == 8, weight=5), 4),
        (lambda p, n, b: p.add(n * b >= 7), 10),
        (lambda p, n, b: p.add(rv.product([n + 1, b + 1]) >= 20), 12),
        (lambda p, n, b: p.maximize(n), 30),
    ],
)
def test_a_change_that_leaves_endless_values_is_solved_but_not_counted(change, value):
    p = rv.parse(NARROWED)
    change(p, p["n"], p["b"])
    r = p.solve()
    assert r.status == "unbounded" if value == 30 else r.value == value
    for question in (p.pareto, p.count, p.families, lambda: p.convert("opb")):
        with pytest.raises(rv.ModelError, match="`n`"):
            question()
    assert set(p) == {"n", "b"}
    p.add(p["n"] <= 30)
    assert p.solve().value == value


def test_answers_keep_their_meaning_when_the_bits_move():
    p = rv.parse(NARROWED)
    n, b = p["n"], p["b"]
    before = p.solve(assume={b: 1})
    p.add([n >= 40, n <= 99])
    after = p.solve(start=before, assume=[b])
    assert len(before.solution.bits) != len(after.solution.bits)
    assert (before[n + 100 * b], after[n + 100 * b]) == (101, 140)
    assert p.eliminate([b]).steps[0][0] == "b" and p.count(show=b) == 2


def test_the_open_points_of_a_file_outlast_a_change():
    p = rv.parse("f(a,b) = Σm(3) + d(2)")
    p.integer("n", 0, 3)
    assert p.dnf("minimum", feasible=True, assume={"n": 0}) == [("a", "~n>=1", "~n>=2", "~n>=3")]


def test_the_bits_of_a_narrowed_variable_cannot_be_used():
    p = rv.parse(NARROWED)
    with pytest.raises(rv.ModelError, match="`n` is continuous or unbounded"):
        p.add(p["n>=3"] == 0)


@pytest.mark.parametrize("seed", range(60))
def test_a_change_gives_the_optimum(seed):
    rng = random.Random(seed)
    cost, a, c = [rng.randint(0, 3) for _ in "nmb"], rng.randint(1, 3), rng.randint(-2, 5)
    with warnings.catch_warnings(action="ignore"):
        p = rv.parse(
            f"Minimize\n {cost[0]} n + {cost[1]} m + {cost[2]} b\nSubject To\n"
            f" {a} n + 2 b - m >= {c}\n m + b <= 4\nGeneral\n n m\nBinary\n b\nEnd\n"
        )
    box = itertools.product(range(30), range(5), range(2))
    points = [(n, m, b) for n, m, b in box if a * n + 2 * b - m >= c and m + b <= 4]
    variables = [p[name] for name in "nmb"]

    def dot(weights, values):
        return sum(w * value for w, value in zip(weights, values, strict=True) if w) + 0 * values[2]

    for _ in range(4):
        weights = [rng.choice([0, 0, 1]), rng.randint(-2, 2), rng.randint(-2, 2)]
        right = rng.randint(-2, 4)
        if rng.random() < 0.5:
            p.add(dot(weights, variables) >= right)
            points = [point for point in points if dot(weights, point) >= right]
        else:
            p.minimize(dot(weights, variables))
            cost = weights
        assert p.solve().value == min((dot(cost, point) for point in points), default=None)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (NARROWED, 7),
        (CONTINUOUS, 3.5),
        (NARROWED.replace(">= 3", ">= 0"), 2),
        (NARROWED.replace(">= 3", ">= 0").replace("General\n n\n", ""), 1),
    ],
)
def test_a_point_that_was_not_kept_is_judged_all_the_same(text, value):
    p = rv.parse(text)
    found = p.check({"n": value, "b": 0})
    assert found.feasible and found.values == (value,)
    with pytest.raises(rv.ModelError, match="`n`"):
        p.check({"n": -1, "b": 0})
    assert p.check(p.solve()).feasible


def test_a_start_may_lie_past_the_bounds_that_the_reader_has_given():
    assert rv.parse(NARROWED).solve(start={"n": 7, "b": 0}).value == 3
    fixed = rv.parse(NARROWED.replace(">= 3", ">= 0").replace("General\n n\n", ""))
    assert fixed.solve(start={"n": 7, "b": 0}).value == 0


def test_an_integer_that_an_optimum_leaves_at_zero_may_be_one():
    found = rv.parse(NARROWED.replace(">= 3", ">= 0")).check({"n": 1, "b": 0})
    assert found.feasible and found.values == (1,)


def test_a_conflict_says_which_bounds_it_rests_on():
    p = rv.parse("Minimize\n n\nSubject To\n few: n <= 3\nGeneral\n n\nEnd\n")
    p.add(p["n"] >= 5)
    assert p.solve().status == "unsatisfiable"
    assert len(p.conflicts()[0].constraints) == 2
    # In a product it needs bits, and so a bound.
    p.add(p["n"] * p["n"] >= 1)
    for question in (p.conflicts, p.relax):
        with pytest.warns(UserWarning, match="rows imply for n"):
            question()


@pytest.mark.parametrize("question", ["solve", "pareto"])
def test_a_change_inside_a_callback_warns(question):
    p = rv.Problem()
    a, b = p.variable("a"), p.variable("b")
    p.maximize(a + b)
    p.then_maximize(a)
    with warnings.catch_warnings(action="error"):
        getattr(p, question)(callback=lambda _: p.copy().add(True) or p["a"].name)
    for change in (lambda: p.add(a + b <= 1), lambda: p.then_minimize(b)):
        with pytest.warns(UserWarning, match="inside its own callback"):
            getattr(p, question)(callback=lambda _, change=change: change())
    assert p.solve().value == 1


FORK = """
import os, signal, resolvent as rv
p = rv.Problem()
x = p.variables("x", 20)
p.add(x.sum() <= 10)
p.maximize(x.sum())
iterators = [p.enumerate(), p.best(10_000), p.covers(0), p.enumerate()]
for one in iterators[:3]:
    next(one)
if os.fork() == 0:
    signal.alarm(60)
    while iterators:
        try:
            list(iterators.pop())
        except rv.Error as error:
            print("fork" in str(error), flush=True)
    print(p.solve().value, flush=True)
    os._exit(0)
assert os.wait()[1] == 0
print(len({tuple(next(iterators[0]).bits) for _ in range(1000)}))
"""


def test_an_iterator_that_a_fork_has_inherited_raises():
    run = subprocess.run([sys.executable, "-c", FORK], capture_output=True, text=True)
    assert run.stdout.split() == ["True"] * 4 + ["10", "1000"], run.stderr
