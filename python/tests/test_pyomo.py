"""The oracles are enumeration, in which Pyomo evaluates the model, and HiGHS."""

import _thread
import io
import itertools
import math
import random

import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.util import (
    IncompatibleModelError,
    NoDualsError,
    NoFeasibleSolutionError,
    NoOptimalSolutionError,
)
from pyomo.dae import ContinuousSet, DerivativeVar
from pyomo.gdp import Disjunction

import resolvent as rv
import resolvent.pyomo

pytestmark = pytest.mark.filterwarnings("error")
LENIENT = {"load_solutions": False, "raise_exception_on_nonoptimal_result": False}


def solve(model, **keywords):
    return pyo.SolverFactory("resolvent").solve(model, threads=1, **keywords)


def ending(model, **keywords):
    return str(solve(model, **keywords).solver.termination_condition)


def is_feasible(model):
    rows = model.component_data_objects(pyo.Constraint, active=True)
    return all(min(row.lslack(), row.uslack()) > -1e-9 for row in rows)


def assert_agrees_with_enumeration(model, choices, holds=lambda: True):
    values = []
    for point in itertools.product(*choices):
        model.x.set_values(dict(enumerate(point)))
        values += [pyo.value(model.cost)] if is_feasible(model) and holds() else []
    assert ending(model, warmstart=len(values) % 2) == ("optimal" if values else "infeasible")
    if values:
        best = max(values) if model.cost.sense == pyo.maximize else min(values)
        assert is_feasible(model) and holds() and pyo.value(model.cost) == pytest.approx(best)


@pytest.mark.parametrize("degree", [1, 3])
@pytest.mark.parametrize("seed", range(25))
def test_an_integer_model_agrees_with_enumeration(seed, degree):
    rng, m = random.Random(seed), pyo.ConcreteModel()
    m.x = pyo.Var(range(4), domain=pyo.Integers, bounds=(-1.5, 2.5))
    m.x[0].domain = pyo.Binary
    m.x[3].fix(rng.randint(-1, 2))
    m.p = pyo.Param(mutable=True, initialize=100)

    def term():
        x, y, z = (m.x[rng.randrange(4)] for _ in range(3))
        weight = rng.randint(-8, 8) / 4
        linear = [weight * x, -(x - y + 1) / m.p, m.p**2 * (z - weight), m.x[3] * (x + y)]
        return rng.choice(
            linear + [x * y * weight, (x - m.p * y) ** 2, x * (1 - y) * z] * (degree > 1)
        )

    def total():
        return m.x[1] + sum(term() for _ in range(3))

    m.part, m.off = pyo.Block(), pyo.Block()
    m.part.named = pyo.Expression(expr=total())
    m.part.range = pyo.Constraint(expr=(-2 * m.p, m.part.named, rng.randint(0, 6)))
    m.rows = pyo.ConstraintList()
    m.rows.add(total() <= total())
    m.rows.add(m.x[0] >= 2).deactivate()
    m.off.row = pyo.Constraint(expr=m.x[0] >= 2)
    m.off.deactivate()
    m.cost = pyo.Objective(
        expr=total() - m.part.named + m.x[0] + m.x[2] / 8,
        sense=rng.choice([pyo.minimize, pyo.maximize]),
    )
    m.p = 2
    assert_agrees_with_enumeration(m, [(0, 1), range(-1, 3), range(-1, 3), [m.x[3].value]])


@pytest.mark.parametrize("seed", range(30))
def test_a_special_ordered_set_agrees_with_enumeration(seed):
    rng, m = random.Random(seed), pyo.ConcreteModel()
    level, order = rng.randint(1, 3), rng.sample(range(5), 5)
    m.x, m.box = pyo.Var(range(5)), pyo.ConstraintList()
    # A linear objective is best at the corners and at zero.
    choices = [rng.choice([(-2, 0, 3), (0, 2), (-1, 0), (0, 4), (1, 2), (0,)]) for _ in m.x]
    for x, values in zip(m.x.values(), choices):
        if len(values) == 1:
            x.fix(0)
        elif seed % 2:
            x.bounds = values[0], values[-1]
        else:
            m.box.add((values[0], x, values[-1]))
    m.set = pyo.SOSConstraint(var=m.x, sos=level, weights={at: order.index(at) + 1 for at in m.x})
    m.cost = pyo.Objective(expr=sum(rng.randint(-9, 9) * x for x in m.x.values()))

    def holds():
        used = [place for place, at in enumerate(order) if m.x[at].value]
        return not used or used[-1] - used[0] < level

    assert_agrees_with_enumeration(m, choices, holds)


def mixed_model(seed, has_integers):
    """It is feasible and bounded, and its data are too irregular for a tie."""
    rng, m = random.Random(seed), pyo.ConcreteModel()
    m.x = pyo.Var(range(6), bounds=(-3, 8))
    for at in range(3 * has_integers):
        m.x[at].domain = pyo.Integers

    def total():
        return sum(rng.randint(-999, 999) / 100 * x for x in m.x.values())

    m.rows = pyo.ConstraintList()
    m.rows.add(total() <= 7.3)
    m.rows.add(total() + 1.7 >= total())
    m.rows.add((-4.1, total() + 1, 5.9))
    m.rows.add(total() == 0.3)
    m.cost = pyo.Objective(expr=total() + 5, sense=rng.choice([pyo.minimize, pyo.maximize]))
    m.dual, m.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT), pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return m


@pytest.mark.parametrize("seed", range(20))
def test_values_duals_and_reduced_costs_agree_with_highs(seed):
    ours, theirs = mixed_model(seed, seed % 2), mixed_model(seed, seed % 2)
    if seed % 4 < 2:
        results = solve(ours)
    else:
        results = solve(ours, load_solutions=False)
        assert ours.x[0].value is None and not ours.dual
        ours.solutions.load_from(results)
    highs = SolverFactory("highs")
    found = highs.solve(theirs, load_solutions=False, rel_gap=0)
    found.solution_loader.load_vars()
    assert results.problem.lower_bound == results.problem.upper_bound
    assert results.problem.lower_bound == pytest.approx(found.incumbent_objective, abs=1e-4)
    for x in theirs.x.values():
        if x.is_integer():
            x.domain, x.bounds = pyo.Reals, (round(x.value), round(x.value))
    highs.solve(theirs)

    def numbers(m):
        duals = [m.dual[row] for row in m.rows.values()]
        return duals + [one for x in m.x.values() for one in (x.value, m.rc[x])]

    assert numbers(ours) == pytest.approx(numbers(theirs), abs=1e-6)


@pytest.fixture
def m():
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(bounds=(0, 10)), pyo.Var(bounds=(0, 10))
    model.n = pyo.Var(domain=pyo.NonNegativeIntegers, bounds=(0, 5))
    model.cost = pyo.Objective(expr=model.x + model.n, sense=pyo.maximize)
    return model


def test_a_continuous_variable_may_be_multiplied_by_an_integer(m):
    m.row = pyo.Constraint(expr=m.x * (m.n + 1) <= 4.5)
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    with pytest.warns(UserWarning, match="`dual` is left empty: the model is not linear"):
        assert ending(m) == "optimal"
    assert (m.x.value, m.n.value) == (0.75, 5)


def test_a_long_product_is_not_multiplied_out():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(40), domain=pyo.Binary)
    m.row = pyo.Constraint(expr=sum(m.x.values()) <= 3)
    m.cost = pyo.Objective(expr=math.prod(1 + at * x for at, x in m.x.items()), sense=pyo.maximize)
    assert ending(m) == "optimal" and pyo.value(m.cost) == 38 * 39 * 40


def test_a_deeply_nested_sum_is_read(m):
    total = m.x
    for _ in range(3000):
        total = -(total + m.n)
    m.row = pyo.Constraint(expr=total <= 3)
    assert ending(m) == "optimal" and m.x.value == 3


@pytest.mark.parametrize(
    "row",
    [
        lambda m: 1.1 * 170 * m.n == 187 * 3,
        lambda m: 1024.1 * m.n - 1000.1 * m.n == 72,
        lambda m: m.n / 7 + 0.1 + 0.2 * m.y == 3 / 7 + 0.3,
        lambda m: np.float64(0.1) * m.n == np.float64(0.3),
        lambda m: m.n * pyo.sqrt(4 * m.y) == pyo.Expr_if(m.y >= 1, 6, m.x),
    ],
)
def test_floats_are_read_as_they_were_meant(m, row):
    m.y.fix(1)
    m.row = pyo.Constraint(expr=row(m))
    assert ending(m) == "optimal" and m.n.value == 3


def test_there_is_no_tolerance_and_a_blurred_number_gives_a_warning(m):
    m.row = pyo.Constraint(expr=8 * m.n <= 1024.1 - 1000.1)
    with pytest.warns(UserWarning, match="the constraint `row` has the number 23.99"):
        solve(m)
    assert m.n.value == 2


def test_a_huge_bound_is_a_bound(m):
    m.x.setub(1e30)
    assert ending(m) == "optimal" and m.x.value == pytest.approx(1e30)
    m.x.setub(math.inf)
    assert ending(m) == "unbounded"


@pytest.mark.parametrize("power", [1, 2])
@pytest.mark.parametrize(
    "spoil",
    [
        lambda m: m.add_component("row", pyo.Constraint(rule=lambda _: pyo.Constraint.Infeasible)),
        lambda m: (m.y.fix(2), m.add_component("row", pyo.Constraint(expr=m.y <= 1))),
    ],
)
def test_an_infeasible_model_is_reported_in_both_interfaces(m, spoil, power, caplog):
    m.cost = m.x + m.n**power
    spoil(m)
    assert ending(m) == "infeasible" and m.x.value is None
    assert "No solution is available" in caplog.text
    solver = SolverFactory("resolvent")
    assert solver.solve(m, **LENIENT).termination_condition == TerminationCondition.provenInfeasible
    with pytest.raises(NoOptimalSolutionError):
        solver.solve(m)
    with pytest.raises(NoFeasibleSolutionError):
        solver.solve(m, raise_exception_on_nonoptimal_result=False)


@pytest.mark.parametrize("power", [1, 2])
@pytest.mark.parametrize(("name", "bounds"), [("x", (3, 2)), ("n", (0.2, 0.8))])
def test_an_empty_range_is_infeasible(m, name, bounds, power):
    m.cost = m.x + m.n**power
    m.component(name).bounds = bounds
    with pytest.warns(UserWarning, match=f"the bounds of `{name}` leave it no value"):
        assert ending(m) == "infeasible"


def test_a_variable_between_equal_bounds_has_a_reduced_cost(m):
    m.x.bounds, m.rc = (2, 2), pyo.Suffix(direction=pyo.Suffix.IMPORT)
    assert ending(m) == "optimal" and m.rc[m.x] == 1


@pytest.mark.parametrize("power", [1, 2])
def test_a_model_needs_no_objective(m, power):
    m.cost.deactivate()
    m.row = pyo.Constraint(expr=m.n**power == 4**power)
    m.solutions.load_from(solve(m, load_solutions=False))
    assert m.n.value == 4 and not m.n.stale and m.x.stale
    assert ending(pyo.ConcreteModel()) == "optimal"


def add_derivative(m):
    m.t = ContinuousSet(bounds=(0, 1))
    m.z = pyo.Var(m.t)
    m.dz = DerivativeVar(m.z)
    return pyo.Constraint(expr=m.dz[0] == 1)


def add_domain(m, domain):
    m.z = pyo.Var(domain=domain)
    return pyo.Constraint(expr=m.z <= m.x)


def add_tie(m):
    m.z = pyo.Var(range(3))
    return pyo.SOSConstraint(var=m.z, sos=2, weights=dict.fromkeys(m.z, 1))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda m: pyo.Constraint(expr=pyo.exp(m.n) <= 3), "constraint `odd`: `exp`"),
        (lambda m: pyo.Constraint(expr=abs(m.n) <= 3), "constraint `odd`: `abs`"),
        (lambda m: pyo.Constraint(expr=1 / m.n <= 3), "constraint `odd`: the division by `n`"),
        (lambda m: pyo.Constraint(expr=m.n**0.5 <= 3), "constraint `odd`: the power"),
        (lambda m: pyo.Constraint(expr=2**m.n <= 3), "constraint `odd`: the power"),
        (lambda m: pyo.Constraint(expr=m.x * m.y <= 3), "`[xy]` is continuous"),
        (lambda m: pyo.Constraint(expr=math.inf * m.x + m.y <= 3), "constraint `odd`.*finite"),
        (lambda m: m.y.fix(None) or pyo.Constraint(expr=m.y <= 3), "`y` is fixed, but has no"),
        (lambda m: pyo.Objective(expr=m.y), "objective `odd`: `cost` is active too"),
        (lambda m: Disjunction(expr=[[m.x <= 1], [m.x >= 2]]), "Disjunction `odd`"),
        (lambda m: pyo.LogicalConstraint(expr=pyo.BooleanConstant(False)), "LogicalConstraint"),
        (lambda m: add_domain(m, pyo.Set(initialize=[1, 3, 4])), "variable `z`: its domain"),
        (lambda m: add_domain(m, pyo.Set(initialize=[0.5, 1.5])), "variable `z`: its domain"),
        (add_derivative, "DerivativeVar"),
        (add_tie, "set `odd`: two members have the same weight"),
    ],
)
def test_what_is_not_supported_is_refused_by_name(m, make, message):
    m.odd = make(m)
    with pytest.raises(IncompatibleModelError, match=message.replace(" ", r"\s+")):
        solve(m)


def test_what_has_no_effect_is_named(m):
    with pytest.raises(rv.ModelError, match="no option `cuts`"):
        solve(m, options={"cuts": 2})
    with pytest.raises(rv.ModelError, match="no method `guess`"):
        solve(m, options={"method": "guess"})
    with pytest.raises(ValueError, match="colour"):
        solve(m, colour="red")
    m.slack, m.priority = (
        pyo.Suffix(direction=way) for way in (pyo.Suffix.IMPORT, pyo.Suffix.EXPORT)
    )
    m.priority[m.n] = 1
    m.x.fix(11, skip_validation=True)
    with pytest.warns(UserWarning) as heard:
        solve(m)
    assert [str(one.message).split("`")[1] for one in heard] == ["x", "priority", "slack"]


@pytest.fixture
def endless():
    """Market split, with a cost on each miss: easy to satisfy, and far too hard to prove best."""
    rng, m = random.Random(1), pyo.ConcreteModel()
    m.x = pyo.Var(range(90), domain=pyo.Binary)
    m.miss = pyo.Var(range(10), domain=pyo.NonNegativeIntegers)
    m.planted = [rng.randrange(2) for _ in m.x]
    m.rows = pyo.ConstraintList()
    for miss in m.miss.values():
        weights = [rng.randrange(1, 1000) for _ in m.x]
        m.rows.add(np.dot(weights, list(m.x.values())) + miss == np.dot(weights, m.planted))
    m.cost = pyo.Objective(expr=sum(m.miss.values()) + 1)
    return m


def test_a_time_limit_leaves_the_best_solution_and_a_bound(endless, tmp_path, capsys):
    solver = pyo.SolverFactory("resolvent", options={"threads": 1})
    results = solver.solve(endless, timelimit=0.5, tee=True, logfile=tmp_path / "log")
    assert results.solver.termination_condition == pyo.TerminationCondition.maxTimeLimit
    assert results.problem.lower_bound <= 1 < results.problem.upper_bound == pyo.value(endless.cost)
    assert is_feasible(endless)
    log = (tmp_path / "log").read_text()
    assert "satisfiable, value" in log and log == capsys.readouterr().out
    assert solver.config.time_limit is None and not solver.config.tee


@pytest.mark.parametrize("gap", [{"rel_gap": 1}, {"solver_options": {"MIPGapAbs": 10**6}}])
def test_a_gap_ends_the_search(endless, gap):
    results = SolverFactory("resolvent").solve(endless, threads=1, time_limit=20, **gap)
    assert results.solution_status == SolutionStatus.optimal and results.timing_info.wall_time < 10
    assert results.objective_bound <= 1 < results.incumbent_objective
    with pytest.raises(NoDualsError):
        results.solution_loader.get_duals()


@pytest.mark.parametrize("power", [1, 2])
def test_a_warm_start_is_used(endless, power):
    endless.cost += endless.miss[0] * endless.x[0] ** (power - 1)
    for x, value in zip(endless.x.values(), endless.planted):
        x.set_value(value + 1e-7, skip_validation=True)
    endless.miss.set_values(dict.fromkeys(endless.miss, 0))
    assert ending(endless, warmstart=True, timelimit=20) == "optimal"
    assert pyo.value(endless.cost) == 1


def test_ctrl_c_leaves_the_best_solution(endless):
    class Impatient(io.StringIO):
        def write(self, line):
            is_first = "satisfiable" in line and "satisfiable" not in self.getvalue()
            super().write(line)
            if is_first:
                _thread.interrupt_main()

    solver = resolvent.pyomo.Resolvent(threads=1, time_limit=20)
    results = solver.solve(endless, tee=Impatient(), raise_exception_on_nonoptimal_result=False)
    assert results.termination_condition == TerminationCondition.interrupted
    assert results.solution_status == SolutionStatus.feasible and is_feasible(endless)
