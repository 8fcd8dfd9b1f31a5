import itertools
import random
from pathlib import Path

import dimod
import nbclient
import nbformat
import pulp
import pytest

from resolvent.dimod import ResolventSampler
from resolvent.pulp import RESOLVENT


@pytest.mark.parametrize("seed", range(20))
def test_the_sampler_agrees_with_dimods_enumeration(seed):
    bqm = dimod.generators.gnp_random_bqm(
        [("v", one) for one in range(8)],
        0.6,
        ["SPIN", "BINARY"][seed % 2],
        random_state=seed,
        bias_generator=lambda size: [
            random.Random(seed + one).uniform(-1, 1) for one in range(size)
        ],
    )
    energies = sorted(dimod.ExactSolver().sample(bqm).record.energy)
    assert ResolventSampler().sample(bqm).first.energy == pytest.approx(energies[0])
    assert list(ResolventSampler().sample(bqm, num_reads=5).record.energy) == pytest.approx(
        energies[:5]
    )


def test_the_sampler_takes_what_other_samplers_do():
    sampler = ResolventSampler()
    dimod.testing.assert_sampler_api(sampler)
    assert sampler.sample_ising({"a": 1}, {("a", "b"): 1}).first.sample == {"a": -1, "b": 1}
    assert sampler.sample(dimod.BQM({}, {}, 3, "SPIN")).first.energy == 3
    with pytest.warns(dimod.exceptions.SamplerUnknownArgWarning):
        assert sampler.sample_qubo({(0, 0): -1}, num_sweeps=9).first.energy == -1
    cqm, n, a = dimod.CQM(), dimod.Integer("n", upper_bound=9), dimod.Binary("a")
    cqm.set_objective(n * n - 9 * n + 2 * a)
    cqm.add_constraint(n - 3 * a <= 2)
    exact = dimod.ExactCQMSolver().sample_cqm(cqm).filter(lambda row: row.is_feasible)
    assert sampler.sample_cqm(cqm).first.energy == exact.first.energy == -18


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


def test_pulps_solver_refuses_a_continuous_problem_by_name():
    lp = pulp.LpProblem("test", pulp.LpMaximize)
    flow, other = lp.add_variable("flow", 0), lp.add_variable("other", 0)
    lp += flow + other
    lp += 3 * flow + 2 * other <= 4.5
    lp += flow + 7 * other <= 5
    with pytest.raises(pulp.PulpSolverError, match=r"flow|other"):
        lp.solve(RESOLVENT())


@pytest.mark.parametrize("name", ["design", "lesson", "black-box"])
def test_each_notebook_runs_and_renders(name, tmp_path):
    notebook = nbformat.read(Path(__file__).parents[1] / "notebooks" / f"{name}.ipynb", 4)
    nbclient.execute(notebook, cwd=tmp_path, timeout=120)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("text/html" in output.get("data", {}) for output in outputs)


def test_long_work_shows_its_progress_in_a_notebook(endless, tmp_path):
    (tmp_path / "endless.opb").write_text(endless.convert("opb"))
    code = """import resolvent as rv, IPython
seen = []
IPython.display.DisplayHandle.update = lambda handle, line, raw: seen.append(line["text/plain"])
rv.read("endless.opb").solve(time_limit=2.5)
assert "value" in seen[0] and seen[-1] == "", seen"""
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
    nbclient.execute(notebook, cwd=tmp_path, timeout=120)
    assert " s" in notebook.cells[0].outputs[0].data["text/plain"]
