import pickle
import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import resolvent as rv

CASES = [
    (50 / 60, Fraction(5, 6)),
    (-20 / 60, Fraction(-1, 3)),
    (1.1 * 170, 187),
    (0.1 + 0.2, Fraction(3, 10)),
    (1 - 0.97, Fraction(3, 100)),
    (1.1 * 3e-20, Fraction(33, 10**21)),
    (np.float64(50) / 60, Fraction(5, 6)),
    (np.float32(1) / np.float32(3), Fraction(1, 3)),
    (np.float32(0.1234567), Fraction("0.1234567")),
    (np.float16(1 / 3), Fraction("0.3333")),
    (np.longdouble(0.1), Fraction(1, 10)),
    (np.longdouble(1) / 3, Fraction(1, 3)),
    (0.333333333333333, Fraction("0.333333333333333")),
    (1.00000000000001, Fraction("1.00000000000001")),
    (np.pi, Fraction("3.141592653589793")),
    (2.0**53 - 1, 2**53 - 1),
    (Decimal("0.8333333333333334"), Fraction("0.8333333333333334")),
    (Fraction(50 / 60), Fraction(50 / 60)),
]


@pytest.mark.parametrize(("number", "meant"), CASES)
def test_a_float_means_the_same_wherever_it_stands(number, meant):
    p = rv.Problem()
    a, x = p.variable("a"), p.variables("x", 1)
    fixed = p.integer("fixed", number, number)
    p.add([a == 1, x == 1, meant * a == number])
    p.add(a == 0, weight=abs(number))
    sums = [
        number * a,
        (a + 0 * a) * number,
        a - 1 + number,
        -(a - 1 - number),
        meant * meant * a / number,
        np.array([number]) @ x,
        (number * a) * (a + 0 * a),
        fixed,
    ]
    p, sums = pickle.loads(pickle.dumps((p, sums)))
    result = p.solve(assume={"fixed": number})
    assert result[sums] == [meant] * len(sums) and result.value == abs(meant)


@pytest.mark.parametrize(("number", "meant"), CASES)
def test_parameters_and_tables_take_the_same_numbers(number, meant):
    model = """table part = "parts.csv"; param one = 0; param many = [0]; var a; a;
        maximize one * a + many[1] * a + sum(p in part) part.cost[p] * a;"""
    rows = {"name": ["pump", "valve"], "cost": [number, 1.5]}
    p = rv.parse(model, {"one": number, "many": [number], "part": rows})
    assert p.solve().value == 3 * meant + Fraction(3, 2)


def test_a_data_frame_may_hold_fractions():
    model = """table job = "jobs.csv"; var n[job] in 0..99;
        maximize sum(j in job) n[j]; forall(j in job) job.hours[j] * n[j] <= 40;"""
    jobs = pd.DataFrame({"name": ["3/4", "b"], "hours": np.array([50, 40]) / 60})
    assert rv.parse(model, {"job": jobs}).solve().value == 48 + 60


def test_options_and_weights_follow_the_rule():
    p = rv.Problem()
    a, n = p.variable("a"), p.integer("n", 0, 1, 1 / 3)
    p.add(a == 1)
    p.maximize(n / 3)
    assert p.count(within=1 / 9) == 3 and p.count({a: 1 / 3}) == Fraction(1, 3)
    assert p.solve(cutoff=1 / 3).status == "unsatisfiable"
    assert p.check({a: 1, n: 2 / 3}).values == (Fraction(2, 9),)


def test_rows_in_floats_have_the_points_that_they_have_in_fractions():
    rng = random.Random(1)
    for _ in range(200):
        minutes, rise, most = rng.randint(1, 120), rng.randint(100, 130), rng.randint(1, 50)
        p = rv.Problem()
        n = p.integer("n", 0, 60)
        p.add(minutes / 60 * (rise / 100) * n == minutes * rise * most / 6000)
        assert p.solve().assignment == {"n": most}, (minutes, rise, most)


def test_a_black_box_keeps_its_floats_as_they_print():
    result = rv.optimize(lambda point: (sum(point) / 3, []), 1, target=1 / 3)
    assert result.value == Fraction("0.3333333333333333")
