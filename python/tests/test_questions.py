import gzip
import itertools
import pickle
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

import resolvent as rv


def test_the_example_of_the_design():
    p = rv.Problem()
    a, b = p.variable("a"), p.variable("b")
    n = p.integer("n", 0, 10)
    p.add(a + b + n <= 4, label="room")
    p.maximize(3 * a + 2 * b - 4 * a * ~b + n)
    r = p.solve(time_limit=10)
    assert (r.status, r.value, r.bound, r[n], r["a"]) == ("optimum", 7, 7, 2, 1)
    assert p.solve(assume=[~a]).value == p.solve(assume="~a").value == 5
    assert p.solve(cutoff=7).status == "unsatisfiable"
    assert p.check({a: 1, b: 1, n: 3}).violated[0].label == "room"
    assert "room: a + b + n &lt;= 4" in p._repr_html_()


def test_the_python_of_the_pages_runs(fixtures, monkeypatch, tmp_path):
    (tmp_path / "fixtures").symlink_to(fixtures)
    monkeypatch.chdir(tmp_path)
    guides = (f"docs/{name}.md" for name in ("python", "sessions", "other-packages"))
    for page in ("README.md", "python/README.md", *guides):
        blocks, names = (fixtures.parent / page).read_text().split("```python\n")[1:], {}
        assert blocks
        for block in blocks:
            exec(block.split("```")[0], names)


@pytest.mark.parametrize("to", ["opb", "linear-opb", "lp", "wcnf", "wcnf2022"])
def test_what_is_converted_reads_back(to, tmp_path):
    p = rv.parse("min: 3 a + 2 b + 4 a c + c; a + b + c >= 2;")
    path = tmp_path / "problem.gz"
    path.write_bytes(gzip.compress(p.convert(to).encode()))
    assert rv.read(path).solve().value == p.solve().value == 3


def test_a_doubt_about_a_file_is_a_warning():
    with pytest.warns(UserWarning, match="count of clauses is wrong"):
        assert rv.parse("p cnf 2 5\n1 2 0\n").count() == 3


def test_counts_lists_and_samples(fixtures):
    assert rv.read(fixtures / "queens.pbm", params={"n": 6}).count() == 4
    bridge = rv.read(fixtures / "bridge.pbm")
    assert bridge.count(dict.fromkeys("abcde", 0.9)) == Fraction("0.97848")
    assert bridge.marginals()["c"].mean == Fraction(9, 16)
    assert sorted(one["a"] for one in bridge.enumerate(show="a")) == [0, 1]
    drawn = [one.assignment for one in bridge.sample(50, seed=3)]
    assert drawn == [one.assignment for one in bridge.sample(50, seed=3)]
    assert all(bridge.check(one).feasible for one in drawn)
    assembly = rv.read(fixtures / "assembly.opb")
    assert [one.value for one in assembly.best(9)] == [12, 11, 10, 8]
    assert (assembly.count(within=10), assembly.count(optimal=True)) == (3, 1)
    assert sum(bridge.count(assume=part) for part in bridge.split(5)) == 16


def test_an_endless_list_is_an_iterator_that_can_be_left():
    p = rv.Problem()
    p.maximize(p.variables("x", 200).sum())
    assert len(list(itertools.islice(p.enumerate(), 1000))) == 1000
    assert next(p.best(50)).value == 200


def test_the_classical_stages(fixtures):
    p = rv.read(fixtures / "linear-inequality.opb")
    form = p.canonical_form(0)
    assert ([term.coefficient for term in form.terms], form.right) == ([8, 6, 5, 4], 13)
    assert len(list(p.covers(0))) == p.count_covers(0) == 3
    assert p.dnf()[0] == ("x2", "x3") and p.eliminate(["x4"]).steps[0] == ("x4", [("x2", "x3")])
    assert sum(2 ** (4 - len(family)) for family in p.families()) == 10
    both = rv.parse("a + b = 2;")
    assert both.dnf("minimum", feasible=True, dont_care=[["a", ~both["b"]]]) == [("a",)]
    vote = rv.read(fixtures / "vote.opb").analyze()
    assert vote.threshold == ({"a": 3, "b": 2, "c": 2, "d": 1}, 5) and vote.banzhaf["a"] == 5
    assert len(rv.read(fixtures / "bridge.pbm").analyze().witness[False]) == 2
    assert rv.read(fixtures / "quadratic.opb").analyze().roof[0] == -14
    lesson = pickle.loads(pickle.dumps(rv.read(fixtures / "quadratic.opb").explain("roof")))
    assert "f >= -29 + 15 = -14" in str(lesson) and "<circle" in lesson.html
    with pytest.raises(rv.LimitError, match="`max_terms` raises"):
        rv.parse("a + b + c + d + e + f + g + h <= 4;").dnf(max_terms=5)


def test_fronts_and_conflicts(fixtures):
    p = rv.Problem()
    a, b = p.variable("a"), p.variable("b")
    p.add(a + b <= 1)
    p.minimize(2 * a + 3 * b)
    p.then_maximize(4 * a + 5 * b)
    front = pickle.loads(pickle.dumps(p.pareto()))
    assert [one.values for one in front] == [(0, 0), (2, 4), (3, 5)] and front.complete
    assert "<img" in front._repr_html_() and p.solve().values == (0, 0) and p.conflicts() == []
    broken = rv.read(fixtures / "infeasible.opb")
    labels = [row.label for row in broken.conflicts()[0].constraints]
    assert broken.solve().status == "unsatisfiable" and "two_of_three" in labels
    relaxed = broken.relax()
    assert broken.check(relaxed.solution).violated == relaxed.dropped and len(relaxed.dropped) == 1


def test_a_proof_is_of_the_problem_as_it_stands(tmp_path):
    path = tmp_path / "p.opb"
    path.write_text("* #variable= 2 #constraint= 1\nmin: +1 x1 +2 x2 ;\n+1 x1 +1 x2 >= 1 ;\n")
    p = rv.read(path)
    for formula, value in [(path, 1), (tmp_path / "p.pbp.linear.opb", 2)]:
        result = p.solve(proof=tmp_path / "p.pbp")
        assert (result.formula, result.value) == (str(formula), value)
        checked = subprocess.run(
            ["veripb", "--opb", formula, tmp_path / "p.pbp"], capture_output=True, text=True
        )
        assert "VERIFIED" in checked.stdout, checked.stderr
        p.add(p["x1"] == 0)
    with pytest.raises(rv.ModelError, match="overwrite"):
        p.solve(proof=path)


def test_the_command_comes_with_the_package(fixtures):
    command = Path(sys.executable).with_name("resolvent")
    run = subprocess.run(
        [command, "-q", "--competition-exit-codes", fixtures / "assembly.opb"],
        capture_output=True,
        text=True,
    )
    assert run.returncode == 30 and "o 12\ns OPTIMUM FOUND" in run.stdout
    assert subprocess.run([command, "solve"], capture_output=True).returncode == 2
