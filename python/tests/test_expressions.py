"""Expressions as handles into the library's graph: how they print, pickle and let go."""

import copy
import gc
import pickle
import weakref
from fractions import Fraction

import pytest

import resolvent as rv


def test_an_expression_prints_multiplied_out():
    p = rv.Problem()
    a, b, n, x = p.variable("a"), p.variable("b"), p.integer("n", 0, 3), p.variables("x", 30)
    for expression, text in [
        (0 * a, "0"),
        (1 - 2 * (a + ~b) / 4, "-0.5 a - 0.5 ~b + 1"),
        (~~a + a, "a + a"),
        ((a + n) ** 2, "a + 2 n a + n n"),
        ((a + b) * (a - b) <= n + 1, "a - b - n - 1 <= 0"),
        (rv.product([a + 1, 2, n]) != Fraction(1, 4), "(a + 1) (2) (n) != 0.25"),
        (sum(x), " + ".join(f"x[{at}]" for at in range(20)) + " + ... (10 more)"),
    ]:
        assert repr(expression) == repr(pickle.loads(pickle.dumps(expression))) == text


def test_a_product_is_refused_by_its_terms_after_like_ones_merge():
    p = rv.Problem()
    x = p.variables("x", 2300)
    with pytest.raises(rv.LimitError, match="more than 5000000 terms"):
        x.sum() * x.sum()
    p.maximize((x[0] + x[1]) ** 60)
    assert p.solve().value == 2**60


def test_a_variable_is_one_object():
    p = rv.Problem()
    a = p.variable("a")
    twin, (again, own) = p.copy(), copy.deepcopy((p, a))
    assert p["a"] is a is copy.copy(a) and {a: 1}[p["a"]] == 1
    assert twin["a"] is twin["a"] is not a and again["a"] is own is not a
    again, doubled = copy.deepcopy((p, 2 * a))
    again.maximize(doubled)
    assert again.solve().value == 2 and p.solve().value is None


def test_a_problem_is_freed_with_its_variables():
    p = rv.Problem()
    p.total = p.variables("x", 3).sum()
    gone = weakref.ref(p)
    del p
    gc.collect()
    assert gone() is None


def test_pickles_of_deep_and_shared_expressions_are_linear():
    def size(length):
        p = rv.Problem()
        deep, total = p.variable("a"), 0
        for one in p.variables("x", length):
            total, deep = total + one, deep * one
            p.add(total <= 1)
        kept = pickle.dumps((p, deep))
        again, deep = pickle.loads(kept)
        assert len(pickle.dumps((again, deep))) < 1.2 * len(kept)
        return len(kept)

    assert size(6000) < 2.3 * size(3000)


def test_a_pickle_of_a_later_release_is_refused():
    source, version, *rest = rv.Problem().__getstate__()
    with pytest.raises(rv.ModelError, match="later release"):
        rv.Problem().__setstate__((source, version + 1, *rest))


def test_a_bit_can_be_used_by_its_name_and_no_variable_can_take_that():
    p = rv.Problem()
    n, _ = p.integer("n", 0, 7), p.variable("m#2")
    for clash in (lambda: p.variable("n#4"), lambda: p.integer("m", 0, 7)):
        with pytest.raises(rv.ModelError, match="already"):
            clash()
    with pytest.raises(KeyError):
        p["n#8"]
    p.add(~p["n#2"] == 1)
    p.maximize(n + p.integer("m", 0, 2))
    for one in (p, p.copy(), pickle.loads(pickle.dumps(p))):
        assert one.solve()[[one["n"], one["m"], 3 * one["n#4"]]] == [5, 2, 3]


def test_a_member_of_a_set_counts_as_its_place_in_any_result():
    p = rv.parse("set Colour = {red, green, blue}; var c in Colour; c = blue;")
    result = p.solve()
    p.maximize(p["c"])
    for one in (result, pickle.loads(pickle.dumps(result))):
        assert one["c"] == "blue" and one[2 * p["c"]] == 2 * p.solve().value != 0
    with pytest.raises(rv.ModelError, match="newer than the solution"):
        result[p.variable("later") + 1]
