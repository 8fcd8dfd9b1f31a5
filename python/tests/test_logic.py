"""Logic and functions, against Python's own arithmetic at every point."""

import itertools
import operator
import pickle
import random
from fractions import Fraction

import numpy as np
import pytest

import resolvent as rv
from resolvent._jobs import prepare

RANGES = {"a": (0, 1), "b": (0, 1), "m": (-2, 2), "n": (0, 3), "k": (1, 3)}
POINTS = [
    dict(zip(RANGES, values, strict=True))
    for values in itertools.product(*(range(low, high + 1) for low, high in RANGES.values()))
]
RELATIONS = [operator.le, operator.ge, operator.lt, operator.gt, operator.eq, operator.ne]


def declared(owner):
    for name, (low, high) in RANGES.items():
        owner.variable(name) if (low, high) == (0, 1) else owner.integer(name, low, high)
    return owner


def combined(parts, ours, theirs=None):
    """A term is an expression, and a function that gives its value at a point."""
    exprs, meanings = zip(*parts, strict=True)
    return ours(*exprs), lambda point: (theirs or ours)(*(one(point) for one in meanings))


def variable(owner, name):
    return owner[name], lambda point: point[name]


def number(rng, owner, depth):
    if depth == 0:
        return variable(owner, rng.choice(list(RANGES)))
    x, y, c = number(rng, owner, depth - 1), number(rng, owner, 0), rng.choice([-3, 2, 5])
    n, k, table = variable(owner, "n"), variable(owner, "k"), [rng.randint(-4, 9) for _ in range(3)]
    return rng.choice(
        [
            lambda: combined([x, y], lambda x, y: c * x - y),
            lambda: combined([x, y], operator.mul),
            lambda: combined([x, y], lambda x, y: rv.max(x, y, 1), lambda x, y: max(x, y, 1)),
            lambda: combined([x, y], lambda x, y: rv.min([x, y]), min),
            lambda: combined([x], abs),
            lambda: combined([x], lambda x: x // c + x % c),
            lambda: combined([x, k], lambda x, k: x // k - 7 % k + x % k),
            lambda: combined([x, k], operator.truediv, Fraction),
            lambda: combined([y, n], lambda y, n: y**n + 2**n),
            lambda: combined(
                [x, n], lambda x, n: rv.element([*table, x], n), lambda x, n: [*table, x][n]
            ),
            lambda: combined([condition(rng, owner, depth - 1), x], lambda test, x: 3 * test - x),
            lambda: combined(
                [condition(rng, owner, depth - 1), x, y],
                rv.if_else,
                lambda test, x, y: x if test else y,
            ),
        ]
    )()


def condition(rng, owner, depth):
    if depth == 0:
        if rng.random() < 0.3:
            return variable(owner, rng.choice("ab"))
        relation, bound = rng.choice(RELATIONS), rng.randint(0, 2)
        return combined([number(rng, owner, 0)], lambda x: relation(x, bound))
    p, q = (condition(rng, owner, depth - 1) for _ in range(2))
    numbers = [number(rng, owner, depth), number(rng, owner, 0), number(rng, owner, 0)]
    return rng.choice(
        [
            lambda: combined([p, q], rng.choice([operator.or_, operator.and_, operator.xor])),
            lambda: combined([p, q], rng.choice([operator.eq, operator.ne, operator.le])),
            lambda: combined([p], operator.invert, operator.not_),
            lambda: combined([p, q], rv.implies, operator.le),
            lambda: combined([p, q], lambda *both: rv.any(both), max),
            lambda: combined([p, q], rv.all, min),
            lambda: combined(numbers, rv.all_different, lambda *values: len(set(values)) == 3),
            lambda: combined(numbers[:2], rng.choice(RELATIONS)),
            lambda: combined(numbers[:2], rng.choice(RELATIONS)),
        ]
    )()


@pytest.mark.parametrize("seed", range(150))
def test_a_random_model_means_what_python_makes_of_it(seed):
    rng, p = random.Random(seed), declared(rv.Problem())
    session = p.session()
    (rule, holds), (goal, value) = condition(rng, p, 2), number(rng, p, 2)
    feasible = [point for point in POINTS if holds(point)]
    for owner in (session, p):
        owner.add(rule)
        owner.maximize(goal)
    again = pickle.loads(pickle.dumps(p))
    assert repr(pickle.loads(pickle.dumps(goal))) == repr(goal) and p._repr_html_()
    listed = [one.assignment for one in again.enumerate()]
    assert sorted(tuple(one[name] for name in RANGES) for one in listed) == [
        tuple(one.values()) for one in feasible
    ]
    for owner in (session, p, again):
        result = owner.solve(threads=1 + seed % 2)
        assert result.value == max(map(value, feasible), default=None)
        assert not feasible or (result[goal], result[rule]) == (value(result.assignment), 1)


def test_reals_stand_in_disjunctions_and_functions():
    p = rv.Problem()
    s, t = p.real("s", 0, 10), p.real("t", 0.5, None)
    p.add((s + 3 <= t) | (t + 5 <= s))
    p.minimize(rv.max(s + 3, t + 5) + abs(s - 1) / 4)
    assert p.solve().value == Fraction(33, 4)


def test_a_variable_exponent_stands_in_a_long_product():
    p = rv.Problem()
    copies = p.integers("k", 4, low=1, high=3)
    p.add(copies.sum() <= 9)
    p.maximize(rv.product(1 - 0.1**k for k in copies))
    assert p.solve().value == Fraction(99, 100) ** 3 * Fraction(999, 1000)


def test_arrays_and_data_go_through_the_functions():
    p = rv.Problem()
    x, n = p.variables("x", 3), p.integers("n", 3, low=0, high=2)
    p.add([rv.all_different(n), rv.implies(x, n >= 1), x | (n == 0), (x[0] & x) == x[0] * x])
    p.maximize(rv.element(np.arange(9).reshape(3, 3), n[0], n[1]) + rv.if_else(x, n % 2, 0).sum())
    assert p.count() == 6 and p.solve().value == 8
    assert (rv.max(1, [2.5]), rv.any([]), rv.all_different(1, 1), rv.element({3: 7}, 3)) == (
        2.5,
        False,
        False,
        7,
    )


def test_a_member_of_a_set_is_compared_by_its_name():
    p = rv.parse("var colour in {red, green, blue}; var cheap;")
    p.add(rv.implies(p["cheap"], p["colour"] == "red") & (p["colour"] != "blue"))
    assert p.count() == 3
    with pytest.raises(TypeError, match="cannot be pink"):
        p.add(p["colour"] == "pink")


def test_formulas_print_as_they_were_written():
    p = declared(rv.Problem())
    a, b, n = p["a"], p["b"], p["n"]
    assert repr(~(a | (n + 1 >= 3)) ^ b) == "(~(a | (n + 1 - 3 >= 0)) ^ b)"
    assert repr(2 * rv.max(n, 1) - (n + a) // 2) == "2 max(n, 1) - ((n + a) // 2)"
    for _ in range(200):
        a = (a & b) | (a ^ b)
    assert len(repr(a)) < 2000


def test_mistakes_are_named():
    p = declared(rv.Problem())
    a, m, n = p["a"], p["m"], p["n"]
    with pytest.raises(TypeError, match="brackets"):
        p.add(n <= 1 | a)
    with pytest.raises(TypeError, match="`&` and `|`"):
        p.add(n <= 1 or a)
    with pytest.raises(rv.ModelError, match="different problems"):
        a | rv.Problem().variable("a")
    for rule, words in [
        (6 // m >= 1, "m = 0"),
        (rv.element([1, 2], n) >= 1, "n = 2"),
        (a | n, "a condition"),
    ]:
        with pytest.raises(rv.ModelError, match=words):
            p.session().add(rule)
    p.add(rv.if_else(m != 0, 6 // m, 0) == 3)
    assert p.solve()[m] == 2


def test_a_constraint_is_still_found_in_a_list():
    mine, other = rv.Problem().variable("a") >= 1, rv.Problem().variable("a") >= 1
    assert mine in [other, mine] and mine not in [other] and {mine: 1}[mine] == 1


def test_a_circuit_has_its_tours_and_the_shortest():
    p, length = (
        rv.Problem(),
        {(i, j): (i * j + 3 * i) % 7 for i, j in itertools.permutations(range(6), 2)},
    )
    go = p.variables("go", length)
    p.add(rv.circuit(go))
    p.minimize(sum(length[arc] * go[arc] for arc in go))
    tours = [
        list(itertools.pairwise((0, *order, 0))) for order in itertools.permutations(range(1, 6))
    ]
    again = pickle.loads(pickle.dumps(p))
    assert again.count() == 120 and again.solve().value == min(
        sum(map(length.get, tour)) for tour in tours
    )
    square = rv.Problem()
    square.add(rv.circuit(square.variables("go", 5, 5)))
    assert square.count() == 24


def test_a_comparison_takes_every_operator_of_a_number():
    p = rv.Problem()
    n = p.integer("n", 0, 5)
    holds = n >= 1
    p.maximize(abs(holds) + holds // 1 + holds % 2 + holds**2 + 3**holds - n)
    assert p.solve().value == 6


def test_a_count_is_not_held_up_past_its_limit_by_the_encoding():
    class Endless:
        def next(self, _):
            return "waiting", None

        def cancel(self):
            self.is_cancelled = True

    job = Endless()
    with pytest.raises(rv.LimitError, match="encoded"):
        prepare(job, {"time_limit": 0})
    assert job.is_cancelled
