import copy
import itertools
import operator
import pickle
import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import resolvent as rv

RELATIONS = [operator.le, operator.ge, operator.eq, operator.ne, operator.lt, operator.gt]


def formula(rng, depth):
    """A function of four values, which works on numbers as it does on variables."""
    if depth == 0:
        index, is_complement = rng.randrange(4), rng.random() < 0.3
        if is_complement and index < 3:
            return lambda x: ~x[index] if isinstance(x[index], rv.Variable) else 1 - x[index]
        return lambda x: x[index]
    left, right = formula(rng, depth - 1), formula(rng, rng.randrange(depth))
    number = Fraction(rng.choice([-3, -1, 2, 5]), rng.choice([1, 1, 3]))
    return rng.choice(
        [
            lambda x: left(x) + right(x),
            lambda x: left(x) - right(x),
            lambda x: left(x) * right(x),
            lambda x: number * left(x) + right(x),
            lambda x: number - left(x) / number,
            lambda x: left(x) ** 2,
            lambda x: sum([left(x), right(x)] * 6),
        ]
    )


@pytest.mark.parametrize("seed", range(150))
def test_operators_mean_what_they_do_on_numbers(seed):
    rng, p = random.Random(seed), rv.Problem()
    x = [*p.variables("x", 3), p.integer("n", -2, 4)]
    points = list(itertools.product([0, 1], [0, 1], [0, 1], range(-2, 5)))
    for _ in range(2):
        left, right, relation = formula(rng, 2), formula(rng, 1), rng.choice(RELATIONS)
        p.add(relation(left(x), right(x)))
        points = [point for point in points if relation(left(point), right(point))]
    objective = formula(rng, 3)
    p.maximize(objective(x))
    result = pickle.loads(pickle.dumps(p)).solve()
    assert sorted(tuple(one[x]) for one in p.enumerate()) == points
    assert result.value == max(map(objective, points), default=None)
    assert not points or result[objective(x)] == result.value


def test_a_sum_is_not_changed_by_those_made_from_it():
    p = rv.Problem()
    x = p.variables("x", 10)
    start = sum(x[:8])
    one, other = start + x[8], start + 5 * x[9]
    p.add(x == 1)
    assert p.solve()[[start, one, other, x[0] + one]] == [8, 9, 13, 10]


def test_long_sums_and_repeated_ones_stay_small():
    p = rv.Problem()
    x = p.variables("x", 20000)
    growing, doubling = 0, x[0] + x[1]
    for one in x:
        growing = one + growing
    for _ in range(200):
        doubling += doubling
    p.add(growing <= 2)
    p.maximize(doubling)
    assert p.solve().value == 2**201


@pytest.mark.parametrize(
    ("number", "value"),
    [
        (0.1, Fraction(1, 10)),
        (1e-300, Fraction(1, 10**300)),
        (1e22, 10**22),
        (np.float32(0.1), Fraction(1, 10)),
        (np.float64(0.1), Fraction(1, 10)),
        (np.int64(-(2**63)), -(2**63)),
        (np.uint64(2**64 - 1), 2**64 - 1),
        (np.True_, 1),
        (Decimal("1." + "0" * 50 + "1"), 1 + Fraction(1, 10**51)),
        (Fraction(-1, 3**90), Fraction(-1, 3**90)),
        pytest.param(-(7**119000), -(7**119000), id="long"),
    ],
)
def test_numbers_are_exact(number, value):
    p = rv.Problem()
    a = p.variable("a")
    p.add(a == 1)
    p.minimize(number * a + a * number + (a + 0 * a) * number + (number + a - 1))
    assert p.solve().value - 4 * value == 0


def test_no_half_of_a_constraint_is_dropped():
    p = rv.Problem()
    a, b = p.variable("a"), p.variable("b")
    x = p.variables("x", 2)
    for mistake in [
        lambda: 1 if a + b <= 1 else 0,
        lambda: p.add(0 <= a + b <= 1),
        lambda: p.add(a <= 0 and b <= 0),
        lambda: p.add(a or b),
        lambda: p.add(a + b),
        lambda: p.add(a == "yes"),
        lambda: max(a, b),
        lambda: np.array([a, b]) <= 1,
        lambda: p.solve(time_limt=1),
    ]:
        with pytest.raises(TypeError):
            mistake()
    with pytest.raises((TypeError, ValueError)):
        p.add(0 <= x <= 1)
    assert p.count() == 16
    p.add(sum([]) >= 1)
    assert p.solve().status == "unsatisfiable"


def test_mistakes_are_named():
    p, other = rv.Problem(), rv.Problem()
    a, n, b = p.variable("a"), p.integer("n", 0, 3), other.variable("b")
    for mistake, words in [
        (lambda: p.variable("a"), "already"),
        (lambda: p.variable("n"), "already"),
        (lambda: p.integer("m", 3, 2), "no value"),
        (lambda: a + b, "different problems"),
        (lambda: p.add(b <= 0), "another problem"),
        (lambda: a * float("nan"), "finite"),
        (lambda: a * float("inf"), "finite"),
        (lambda: ~n, "0-1 variable"),
        (lambda: p.add(a <= 0, weight=-1), "negative"),
        (lambda: p.solve(assume={n: 7}), "`n` cannot be 7"),
        (lambda: p.solve(method="magic"), "expected one of auto"),
        (lambda: p.solve(time_limit=-1), "0 or more"),
        (lambda: p.solve(cutoff=1), "one objective"),
        (lambda: p.check({a: 1}), "no value for `n`"),
        (lambda: p.canonical_form(99), "index of a constraint"),
    ]:
        with pytest.raises(rv.ModelError, match=words):
            mistake()
    with pytest.raises(rv.ReadError, match="<text>:1:"):
        rv.parse("3 a + <= 1;")
    with pytest.raises(FileNotFoundError):
        rv.read("missing.opb")
    assert pickle.loads(pickle.dumps(p)).count() == 8


def test_arrays_work_as_in_numpy():
    rng, p = np.random.default_rng(0), rv.Problem()
    matrix, worth = rng.integers(1, 9, (3, 6)), np.float32([0.1, 0.2, 0.3, 0.4, 0.5, 0.6])
    x, spare = p.variables("x", 6), p.variable("spare")
    p.add(matrix @ x <= np.array([15, 16, 17]) + 2 * spare, "room")
    p.add(np.array([1, 1]) >= x[:2] + x[2:4])
    p.maximize(worth @ x - np.float32(0.3) * spare)
    points = [np.array(point) for point in itertools.product([0, 1], repeat=7)]
    best = max(
        int(np.arange(1, 7) @ point[:6] - 3 * point[6])
        for point in points
        if all(matrix @ point[:6] <= np.array([15, 16, 17]) + 2 * point[6])
        and all(point[:2] + point[2:4] <= 1)
    )
    result = p.solve()
    assert result.value == Fraction(best, 10) and result[x].dtype == np.int64

    p = rv.Problem()
    board, days = p.variables("b", (4, 4)), p.integers("d", ["mon", "tue"], 2, low=0, high=2)
    p.add([board.sum(axis=0) == 1, board.sum(axis=1) == 1, np.trace(board) == 0, board.sum() == 4])
    p.add(np.concatenate([board[0], board[1]]) <= 1)
    assert p.count(show=board) == 9 and days["tue", 1].name == "d[tue,1]"


def test_a_long_product_is_kept_as_its_factors():
    p = rv.Problem()
    x = p.variables("x", 60)
    p.add(x.sum() <= 10)
    p.maximize(rv.product(0.5 + Fraction(index, 200) * one for index, one in enumerate(x)))
    assert list(p.solve()[x].nonzero()[0]) == list(range(50, 60))


@pytest.mark.parametrize("kind", [list, dict, pd.DataFrame, "indexed"])
def test_tables_and_parameters_come_from_python(kind):
    rows = [
        {"name": 'pump, "big"', "cost": 1.125, "worth": Fraction(27, 8)},
        {"name": "valve", "cost": 2, "worth": Fraction(3)},
        {"name": "tap", "cost": 1000.5, "worth": Fraction(9)},
    ]
    columns = {key: [row[key] for row in rows] for key in rows[0]}
    table = {list: rows, dict: columns, pd.DataFrame: pd.DataFrame(rows)}.get(
        kind, pd.DataFrame(rows).set_index("name")
    )
    model = """table part = "parts.csv"; param room = [0, 0]; var take[part];
        maximize sum(p in part) part.worth[p] * take[p];
        let spent = sum(p in part) part.cost[p] * take[p]; spent <= room[2]; show spent;"""
    p = rv.parse(model, params={"part": table, "room": np.array([0, 3.125])})
    result = pickle.loads(pickle.dumps(p)).solve()
    assert (result.value, result["spent"], result["take[valve]"]) == (Fraction(51, 8), 3.125, 1)


def test_a_pickle_needs_no_file_and_results_keep_their_answers(fixtures, tmp_path):
    for name in ("spares.pbm", "spares.csv"):
        (tmp_path / name).write_bytes((fixtures / name).read_bytes())
    p = rv.read(tmp_path / "spares.pbm")
    pump = p["copies[pump]"]
    p.add(pump <= 2)
    kept, result = pickle.dumps((p, pump)), p.solve()
    for path in tmp_path.iterdir():
        path.unlink()
    again, own = pickle.loads(kept)
    stored = pickle.loads(pickle.dumps(result))
    assert again.solve().value == stored.value == copy.deepcopy(p).solve().value
    assert stored[own] == stored[pump] == 2 and stored[3 * own + 1] == 7
    twin = p.copy()
    twin.add(twin["copies[pump]"] <= 1)
    p.variable("later")
    assert twin.solve().value < p.solve().value == result.value and "later" not in result.assignment


def test_any_name_is_only_a_name():
    p = rv.Problem()
    names = ["a b", "-1", '"', "x=1", "<b>\n", "~c", "变量"]
    p.maximize(sum(p.variable(name) for name in names))
    result = p.solve(assume={"a b": 0, "-1": 0}, start=dict.fromkeys(names, 0))
    assert result.value == 5 and list(result.assignment) == names
    assert "<b>" not in p._repr_html_() + result._repr_html_() + p.explain()._repr_html_()


@pytest.mark.parametrize("relation", RELATIONS)
@pytest.mark.parametrize("bound", [np.inf, -np.inf, np.float32("inf"), Decimal("-Infinity")])
def test_an_infinite_bound_always_holds_or_never_does(relation, bound):
    p = rv.Problem()
    x = p.variables("x", 2)
    p.add(relation(x, np.array([bound, bound])))
    p.add(relation(rv.product(x + 1), bound))
    assert p.count() == (4 if relation(1, bound) else 0)
    with pytest.raises(rv.ModelError, match="finite"):
        relation(x[0], np.nan)


@pytest.mark.parametrize("kind", [np.float16, np.float32, np.float64])
@pytest.mark.parametrize(
    "total",
    [
        operator.matmul,
        np.dot,
        np.inner,
        lambda w, x: x.dot(w),
        lambda w, x: np.einsum("i,i", w, x),
        lambda w, x: np.outer(w, x).trace(),
        lambda w, x: np.dot(pd.Series(w), x),
        lambda w, x: (w * x).sum(),
        lambda w, x: np.concatenate([w, x])[:2] @ x,
    ],
)
def test_floats_of_any_width_keep_their_decimals_through_numpy(total, kind):
    p = rv.Problem()
    p.maximize(total(np.array([0.1, 0.2], kind), p.variables("x", 2)))
    assert p.solve().value == Fraction(3, 10)
