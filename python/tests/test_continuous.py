"""Continuous and unbounded variables, against HiGHS and CBC."""

import pickle
import random
import re
from fractions import Fraction

import dimod
import highspy
import numpy as np
import pulp
import pytest

import resolvent as rv
from resolvent.dimod import ResolventSampler
from resolvent.pulp import RESOLVENT


def plants():
    p = rv.Problem()
    built, made = p.variables("built", 2), p.reals("made", 2, low=0, high=[10, 12])
    p.add(made <= 10 * built)
    p.add(3 * made[0] + 1.5 * made[1] >= 20, label="need")
    p.add(made[0] + 2 * made[1] <= 30, label="hours")
    p.minimize(7 * built[0] + 4 * built[1] + made[0] + 2 * made[1])
    return p, made


def test_answers_are_fractions_and_outlast_a_change_and_a_pickle():
    p, made = plants()
    r = p.solve()
    assert (r.status, r.value, list(r[made])) == ("optimum", Fraction(41, 3), [Fraction(20, 3), 0])
    assert r[3 * made[0] + 1] == 21 and p.check(r.solution).feasible
    assert not p.check(r.solution.assignment | {"made[0]": 6.666666}).feasible
    assert p.duals(r)["need"] == Fraction(1, 3) and p.duals(r)["hours"] == 0
    assert p.duals(r)[made[1]] >= 0
    assert p.solve(assume={"made[1]": 4}).value == Fraction(71, 3)
    again, kept = pickle.loads(pickle.dumps((p, r)))
    assert again.solve(start=kept.solution).value == kept.value == r.value
    assert kept["made[0]"] == Fraction(20, 3)
    p.add(made[1] >= 0.5)
    assert p.solve(start=r.solution).value == Fraction(221, 12)


def test_an_unbounded_problem_says_so():
    p = rv.Problem()
    x, n = p.real("x"), p.integer("n", 0, None)
    p.add(2 * x - 3 * n <= 1)
    p.maximize(x)
    r = p.solve()
    assert (r.status, r.bound) == ("unbounded", None) and p.check(r.solution).feasible


def test_what_the_rows_imply_is_not_taken_for_granted():
    p = rv.Problem()
    x = p.real("x", 0)
    p.minimize(x)
    p.add(x >= 3, label="a")
    assert p.solve(assume={x: 4.5}).value == 4.5
    p.add(x <= 1, label="b")
    assert [row.label for row in p.conflicts()[0].constraints] == ["a", "b"]
    p.add(2 * x >= 9, label="c")
    assert [row.label for row in p.relax().dropped] == ["b"]


def test_what_needs_finitely_many_points_is_refused():
    p, made = plants()
    stages = [lambda: p.canonical_form(0), lambda: list(p.covers(0)), lambda: p.count_covers(0)]
    for question in (p.count, lambda: list(p.enumerate()), lambda: p.convert("cnf"), *stages):
        with pytest.raises(rv.Error, match="continuous"):
            question()
    p.add(made[0] * made[1] <= 3)
    with pytest.raises(rv.ModelError, match=r"`made\[.\]` is continuous"):
        p.solve()


def random_rows(seed):
    """Bounds, whether each column is an integer, rows and costs. The origin is feasible."""
    rng = random.Random(seed)
    count = rng.randint(4, 14)
    bounds = [(rng.choice([0, 0, -7]), rng.choice([1, 9, 500])) for _ in range(count)]
    rows = [
        (
            [rng.randint(-30, 60) / 10 * (rng.random() < 0.6) for _ in bounds],
            rng.randint(1, 900) / 7,
        )
        for _ in range(rng.randint(2, 9))
    ]
    return bounds, [rng.random() < 0.5 for _ in bounds], rows, [rng.randint(-9, 20) for _ in bounds]


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_highs_finds_the_same_optimum_in_our_files(seed, tmp_path):
    bounds, integers, rows, costs = random_rows(seed)
    p = rv.Problem()
    x = np.array(
        [
            (p.integer if whole else p.real)(f"x{j}", *ends)
            for j, (ends, whole) in enumerate(zip(bounds, integers))
        ]
    )
    for weights, most in rows:
        p.add(np.array(weights) @ x <= most)
    p.maximize(np.array(costs) @ x + 5)
    best = p.solve().value
    for form in ("lp", "mps"):
        text = p.convert(form)
        formula = re.search(r"original value = (\S+) \+ (\S+) \* objective", text)
        offset, scale = map(Fraction, formula.groups())
        assert offset + scale * rv.parse(text).solve().value == best
        (path := tmp_path / f"file.{form}").write_text(text)
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("mip_rel_gap", 0)
        highs.readModel(str(path))
        highs.run()
        assert offset + scale * highs.getObjectiveValue() == pytest.approx(float(best), rel=1e-6)


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("mip", [True, False])
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_pulp_gets_the_answers_and_the_duals_of_cbc(seed, mip):
    bounds, integers, rows, costs = random_rows(seed)
    answers = []
    # With its preprocessing, CBC misses the optimum of one of these, which HiGHS confirms.
    cbc = pulp.PULP_CBC_CMD(mip=mip, msg=False, options=["preprocess off"])
    for solver in (RESOLVENT(mip=mip, msg=False), cbc):
        lp = pulp.LpProblem("random", pulp.LpMinimize)
        x = [
            lp.add_variable(f"x{j}", *ends, "Integer" if whole else "Continuous")
            for j, (ends, whole) in enumerate(zip(bounds, integers))
        ]
        added = [pulp.lpDot(weights, x) <= most for weights, most in rows]
        for row in added:
            lp += row
        lp += -pulp.lpDot(costs, x)
        assert lp.solve(solver) == pulp.LpStatusOptimal
        answers.append([pulp.value(lp.objective), *([] if mip else [row.pi for row in added])])
    assert answers[0] == pytest.approx(answers[1], rel=1e-5, abs=1e-5)


def test_dimod_takes_reals():
    cqm, x, b = dimod.ConstrainedQuadraticModel(), dimod.Real("x"), dimod.Binary("b")
    cqm.set_objective(3 * b - 2 * x)
    cqm.add_constraint(4 * x - 9 * b <= 1)
    best = ResolventSampler().sample_cqm(cqm).first
    assert (best.sample, best.energy, best.is_feasible) == ({"x": 2.5, "b": 1}, -2, True)
    cqm.add_constraint(x <= 1.25, weight=1.5)
    assert ResolventSampler().sample_cqm(cqm).first.energy == -0.5
