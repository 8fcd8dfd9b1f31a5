"""The solver for CPMpy, against CPMpy's own `value()` at every point."""

import _thread
import itertools
import operator
import random
import threading

import cpmpy as cp
import numpy as np
import pytest
from cpmpy.exceptions import IncompleteFunctionError, NotSupportedError
from cpmpy.expressions.globalconstraints import GlobalConstraint
from cpmpy.expressions.globalfunctions import GlobalFunction
from cpmpy.expressions.utils import argval
from cpmpy.solvers.solver_interface import ExitStatus
from cpmpy.tools import explain
from cpmpy.transformations.get_variables import get_variables

import resolvent as rv
from resolvent.cpmpy import CPM_resolvent

A, B = cp.boolvar(name="a"), cp.boolvar(name="b")
X, Y, Z = cp.intvar(-3, 3, name="x"), cp.intvar(-1, 2, name="y"), cp.intvar(0, 2, name="z")
ALL = [A, B, X, Y, Z]
RELATIONS = [operator.le, operator.ge, operator.lt, operator.gt, operator.eq, operator.ne]


def point(variables=ALL):
    return tuple(one.value() for one in variables)


def oracle(rules, goal=None, variables=ALL):
    """Each point where the rules hold and the goal has a value, with that value."""
    found = {}
    for values in itertools.product(*(range(one.lb, one.ub + 1) for one in variables)):
        for variable, value in zip(variables, values, strict=True):
            variable._value = bool(value) if variable.is_bool() else value
        if all(map(argval, rules)):
            try:
                found[values] = argval(goal)
            except IncompleteFunctionError:
                continue
    return found


def solver_of(*rules, variables=ALL):
    return CPM_resolvent(cp.Model([one >= one.lb for one in variables], list(rules)))


def listed(solver, variables=ALL, **keywords):
    found = []
    count = solver.solveAll(display=lambda: found.append(point(variables)), **keywords)
    assert count == len(found)
    assert solver.status().exitstatus == (ExitStatus.OPTIMAL if found else ExitStatus.UNSATISFIABLE)
    return sorted(found)


def number(rng, depth):
    if depth == 0:
        return rng.choice([X, Y, Z])
    m, n, c = number(rng, depth - 1), number(rng, rng.randrange(depth)), rng.choice([-3, -1, 2, 3])
    return rng.choice(
        [
            lambda: c * m - n,
            lambda: m + condition(rng, depth - 1) + c,
            lambda: m * n,
            lambda: m ** rng.choice([0, 2, 3]),
            lambda: cp.Abs(m),
            lambda: rng.choice([cp.Minimum, cp.Maximum])([m, n, c]),
            lambda: rng.choice([cp.Division, cp.Modulo])(m, n),
            lambda: rng.choice([cp.Division, cp.Modulo])(*rng.sample([m, c], 2)),
            lambda: cp.Element([n, c, Z], m),
            lambda: cp.NDElement([[1, X, 3], [c, 0, Z]], [m, n]),
            lambda: cp.Count([m, Z, c], n),
            lambda: cp.Among([m, n, 1], [1, c, 1]),
            lambda: cp.NValue([Y // Z, Y, X]),
        ]
    )()


def condition(rng, depth):
    if depth == 0:
        return rng.choice([A, ~A, B, ~B, rng.choice(RELATIONS)(number(rng, 0), rng.randint(0, 2))])
    p, q = condition(rng, depth - 1), condition(rng, depth - 1)
    m, n, truth = number(rng, depth), number(rng, depth - 1), cp.BoolVal(rng.random() < 0.5)
    # Some decompositions grow with the range of an argument.
    small = number(rng, 1)
    return rng.choice(
        [
            lambda: rng.choice([operator.and_, operator.or_, operator.eq, operator.ne])(p, q),
            lambda: p.implies(rng.choice([q, truth])),
            lambda: ~p,
            lambda: cp.Xor([p, q, truth]),
            lambda: cp.IfThenElse(*rng.sample([p, q, truth], 3)),
            lambda: rng.choice(RELATIONS)(m, n),
            lambda: rng.choice(RELATIONS)(m, rng.randint(-1, 2)),
            lambda: cp.AllDifferent(m, n, A, 2),
            lambda: cp.AllDifferentExcept0(m, n, Z),
            lambda: cp.InDomain(m, [-2, 0, 1, 2, 5]),
            lambda: cp.Table([m, n], [[0, 1], [1, 1], [-1, 2]]),
            lambda: cp.NegativeTable([m, n], [[0, 1], [1, 1], [-1, 2]]),
            lambda: cp.Circuit(small, Y, Z),
            lambda: cp.Inverse([small, Y], [Z, X]),
            lambda: cp.LexLess([m, Z], [n, Y]),
            lambda: cp.Regular(
                [small, Z], [("s", 0, "s"), ("s", 1, "t"), ("t", 2, "t")], "s", ["t"]
            ),
            lambda: cp.Cumulative([small, X], [2, Z], demand=[1, 2], capacity=2),
        ]
    )()


@pytest.mark.parametrize("seed", range(120))
def test_a_random_model_means_what_cpmpy_makes_of_it(seed):
    rng = random.Random(seed)
    rule, goal = condition(rng, 2), number(rng, 2)
    rule = rng.choice([rule, ~rule, rule == B])
    solver, feasible = solver_of(rule), oracle([rule])
    assert solver.solve(threads=1) is bool(feasible) and (not feasible or point() in feasible)
    assert listed(solver) == list(feasible)
    values = oracle([rule], goal)
    for optimize, pick in [(solver.minimize, min), (solver.maximize, max)]:
        optimize(goal)
        best = pick(values.values(), default=None)
        assert solver.solve(threads=1) is bool(values) and solver.objective_value() == best
        assert not values or values[point()] == best
        assert solver.status().exitstatus.name == ("OPTIMAL" if values else "UNSATISFIABLE")
    assert listed(solver, threads=1) == [one for one in values if values[one] == best]


@pytest.mark.parametrize("seed", range(6))
def test_a_random_series_of_changes_and_assumptions(seed):
    rng, solver, rules, goal = random.Random(seed), solver_of(), [], None
    if seed % 2:
        assert isinstance(solver.native_model, rv.Session)
    for _ in range(6):
        if rng.random() < 0.3:
            solver.minimize(goal := number(rng, 1))
        else:
            rules.append(rng.choice([A, ~A, B, ~B]).implies(condition(rng, 1)))
            solver += rules[-1]
        assumed = rng.sample([A, ~A, B, ~B], rng.randrange(3))
        solver.solution_hint(ALL, [rng.randint(one.lb, one.ub + 1) for one in ALL])
        values = oracle(rules + assumed, goal)
        best = None if goal is None else min(values.values(), default=None)
        assert solver.solve(assumptions=assumed, threads=1) is bool(values)
        if values:
            assert values[point()] == solver.objective_value() == best
        else:
            core = solver.get_core()
            assert set(point()) == {None} and set(core) <= set(assumed)
            assert not oracle(rules + core, goal)
        expected = [one for one in values if values[one] == best]
        assert listed(solver, assumptions=assumed, threads=1) == expected


def test_it_is_registered_and_is_not_the_default():
    assert cp.SolverLookup.lookup("resolvent") is CPM_resolvent
    assert cp.SolverLookup.lookup() is not CPM_resolvent
    assert CPM_resolvent.version() == rv.__version__
    model = cp.Model(A | B, X + Y == 4)
    assert model.solve(solver="resolvent") and model.status().exitstatus == ExitStatus.FEASIBLE
    assert (type(A.value()), type(X.value())) == (bool, int)
    assert model.solveAll(solver="resolvent") == 6
    assert cp.Model().solveAll(solver="resolvent") == 1


@pytest.mark.parametrize(
    "rule",
    [
        ~(X // 0 == 1),
        cp.AllDifferentExcept0(X % (Y * 0), Z) | A,
        cp.Division(7, -2) + cp.Modulo(-7, 2) == X - 1,
        cp.Element([1, 2], Z + 5) != X,
        cp.Circuit(1, 2, 0),
        cp.Circuit(X, 1, Z),
        cp.Circuit(X, Y, Z, 0),
        cp.InDomain(X, []) | A,
        cp.AllDifferent(X) & ~cp.AllDifferent(Y, Y),
        cp.Xor([A] * 3001),
        cp.any([A, B]) <= np.int8(2),
    ],
    ids=lambda rule: str(rule)[:40],
)
def test_a_degenerate_constraint_keeps_its_meaning(rule):
    assert listed(solver_of(rule)) == list(oracle([rule]))


@pytest.mark.parametrize("function", [operator.floordiv, operator.mod])
def test_a_divisor_and_an_index_may_have_many_values(function):
    wide = cp.intvar(-40, 40, name="wide")
    variables = [A, X, Z, wide]
    for term in (function(17 * X // Z, wide), function(cp.Element([X, 9], wide), wide + Z)):
        rule = A == ((term < 0) | (term == 2))
        solver = solver_of(rule, variables=variables)
        assert listed(solver, variables) == list(oracle([rule], None, variables))
    x, y, index = cp.intvar(-(10**6), 10**6, shape=3)
    rules = [function(x, y) == -7, y > 1000, cp.Element([1, y], index) == 4321]
    assert CPM_resolvent(cp.Model(rules)).solve(threads=1) and all(map(argval, rules))


def test_an_old_objective_leaves_nothing_behind():
    solver = solver_of()
    solver.minimize(6 // Z)
    assert solver.solve() and Z.value() == 2
    solver.minimize(Z)
    assert solver.solve() and Z.value() == 0
    solver.maximize(cp.sum([]))
    assert solver.solve() and solver.status().exitstatus == ExitStatus.OPTIMAL
    assert len(listed(solver)) == len(oracle([]))
    solver.maximize(goal := cp.FloatSum([0.1, 0.25], [~A, X], const=1))
    assert solver.solve() and goal.value() == pytest.approx(1.85)
    assert solver.objective_value() is None


def test_a_hint_is_followed_and_may_be_wrong():
    solver = solver_of(X + Y >= 3, A | B)
    for hint in [(True, False, 3, 1, 2), (False, True, 1, 2, 0)]:
        solver.solution_hint(ALL, hint)
        assert solver.solve(threads=1) and point() == hint
    solver.solution_hint([~A, X, Y], [True, -3, 99])
    assert solver.solve(threads=1) and point() in oracle([X + Y >= 3, A | B])


@pytest.mark.parametrize("is_native", [False, True])
def test_a_list_that_is_cut_short_leaves_the_solver_usable(is_native):
    solver = solver_of(X > Y)
    if is_native:
        solver.native_model.require(solver.solver_var(Z) == 1)
    assert solver.solveAll(solution_limit=5) == 5
    assert solver.status().exitstatus == ExitStatus.FEASIBLE
    with pytest.raises(ZeroDivisionError):
        solver.solveAll(display=lambda: 1 / 0)
    assert listed(solver) == list(oracle([X > Y] + [Z == 1] * is_native))


def test_display_shows_solutions_and_cannot_stop_the_search(capsys):
    solver, seen = solver_of(X == 2), []
    assert solver.solve(display=X) and capsys.readouterr().out == "2\n"
    solver.maximize(Y + Z)
    assert solver.solve(display=lambda: seen.append(solver.objective_value()) or True)
    assert seen[-1] == 4 and solver.status().exitstatus == ExitStatus.OPTIMAL


def market_split():
    rng, x = random.Random(1), cp.boolvar(shape=90)
    return x, [cp.sum([rng.randrange(1, 1000) * one for one in x]) == 22501 for _ in range(10)]


def test_a_time_limit_claims_nothing():
    x, rows = market_split()
    hard = CPM_resolvent(cp.Model(rows))
    for ask in (hard.solve, hard.solveAll):
        assert not ask(time_limit=0.1, threads=1)
        assert hard.status().exitstatus == ExitStatus.UNKNOWN and x[0].value() is None
    with pytest.raises(ValueError, match="only after"):
        hard.get_core()
    with pytest.raises(ValueError, match="positive"):
        hard.solve(time_limit=0)
    many = CPM_resolvent(cp.Model(cp.any(x)))
    assert many.solveAll(time_limit=0.5) > 0 and many.status().exitstatus == ExitStatus.FEASIBLE
    many.maximize(cp.sum(rows))
    assert many.solve(time_limit=0.5, threads=1) and many.status().exitstatus == ExitStatus.FEASIBLE
    assert many.solveAll(time_limit=0.1, threads=1) == 0
    assert many.status().exitstatus == ExitStatus.UNKNOWN


def test_ctrl_c_is_not_taken_for_no_solution():
    solver = CPM_resolvent(cp.Model(market_split()[1]))
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.2, _thread.interrupt_main).start()
        solver.solve(threads=1)


def test_explanations_agree_with_all_subsets():
    soft = [X > Y, Y > Z, Z > X, X * Z == 3, cp.AllEqual(X, Z), Y == 2]
    places = {id(one): place for place, one in enumerate(soft)}
    variables = get_variables(soft)
    subsets = [frozenset(one) for n in range(7) for one in itertools.combinations(range(6), n)]
    solvable = {one for one in subsets if oracle([soft[at] for at in one], None, variables)}
    muses = {one for one in {*subsets} - solvable if all(one - {at} in solvable for at in one)}
    msses = {one for one in solvable if not any(one < other for other in solvable)}
    mcses = {subsets[-1] - one for one in msses}

    def of(found):
        return frozenset(places[id(one)] for one in found)

    ours = {"solver": "resolvent"}
    for tool in (explain.mus, explain.mus_native, explain.quickxplain):
        assert of(tool(soft, **ours)) in muses
    smallest = of(explain.optimal_mus(soft, hs_solver="resolvent", **ours))
    assert smallest in muses and len(smallest) == min(map(len, muses))
    assert of(explain.mss(soft, **ours)) in msses and of(explain.mcs(soft, **ours)) in mcses
    found = [(kind, of(one)) for kind, one in explain.marco(soft, map_solver="resolvent", **ours)]
    assert set(found) == {("MUS", one) for one in muses} | {("MCS", one) for one in mcses}


class Opaque(GlobalConstraint):
    pass


class Root(GlobalFunction):
    def is_total(self):
        return False


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        (cp.DirectConstraint("AddAutomaton", (X,)), "AddAutomaton"),
        (A | Opaque("opaque", (X,)), "opaque"),
        (Root("root", (X,)) == 1, "root"),
        (X <= 1.5, "1.5"),
        (cp.intvar(0, 9, name="x") == 9, "`x`"),
    ],
    ids=["direct", "no decomposition", "partial", "float", "name"],
)
def test_a_refusal_names_its_cause_and_adds_nothing(rule, words):
    solver = solver_of()
    with pytest.raises(NotSupportedError, match=words):
        solver.add([Y == 0, rule])
    assert listed(solver) == list(oracle([]))


def test_wrong_keywords_are_refused():
    solver = solver_of()
    for ask in (solver.solve, solver.solveAll):
        with pytest.raises(TypeError, match="num_workers"):
            ask(num_workers=2)
        with pytest.raises(NotSupportedError, match="x >= 1"):
            ask(assumptions=[X >= 1])
    with pytest.raises(NotSupportedError, match="fast"):
        cp.SolverLookup.get("resolvent:fast")
