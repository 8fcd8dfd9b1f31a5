import itertools
import random

import dimod
import numpy as np
import pytest

import resolvent as rv
from resolvent.dimod import ResolventSampler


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


def random_cqm(rng):
    kinds = rng.choice([["BINARY", "SPIN"], ["BINARY", "SPIN", "INTEGER"]])
    variables = [
        dimod.Integer(label, lower_bound=-2, upper_bound=2)
        if (kind := rng.choice(kinds)) == "INTEGER"
        else dimod.BQM({label: 1}, {}, 0, kind)
        for label in ("a", ("b", 1), 0, "excess4")
    ]
    number = rng.choice(
        [lambda: rng.randint(-3, 3), lambda: rng.randint(-9, 9) / 6, lambda: rng.uniform(-3, 3)]
    )

    def total():
        return sum(number() * one for one in variables) + sum(
            number() * rng.choice(variables) * rng.choice(variables)
            for _ in range(rng.randrange(3))
        )

    cqm = dimod.CQM()
    cqm.set_objective(total() + 1)
    for _ in range(3):
        penalty = "linear" if "INTEGER" in kinds else rng.choice(["linear", "quadratic"])
        weight = rng.choice([None, 0.5, 2, 7 / 3])
        sense = rng.choice(["<=", ">=", "=="][: 2 + bool(weight)])
        cqm.add_constraint(total() + number(), sense, number(), weight=weight, penalty=penalty)
    return cqm


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("seed", range(80))
def test_hard_and_soft_constraints_agree_with_dimods_enumeration(seed):
    cqm = random_cqm(random.Random(seed))
    every = dimod.ExactCQMSolver().sample_cqm(cqm)
    energies = sorted(every.record.energy[every.record.is_feasible])
    for count, limit in [(1, None), (4, [None, 600][seed % 2])]:
        found = ResolventSampler().sample_cqm(cqm, count, time_limit=limit)
        assert list(found.record.energy) == pytest.approx(energies[:count])
        assert found.record.is_feasible.all() and len(found.aggregate()) == len(found)
        assert found.info["status"] == ("optimum" if energies else "unsatisfiable")
        assert found.info["constraint_labels"] == list(cqm.constraints)


def test_floats_are_what_was_meant():
    n, cqm = dimod.Integer("n", upper_bound=1.15 * 100), dimod.CQM()
    cqm.set_objective(-n)
    assert ResolventSampler().sample_cqm(cqm).first.sample == {"n": 115}
    cqm.add_constraint(50 / 60 * n <= 40)
    assert ResolventSampler().sample_cqm(cqm).first.sample == {"n": 48}
    cqm.add_constraint(20 / 60 * n == 8)
    assert ResolventSampler().sample_cqm(cqm).first.sample == {"n": 24}
    bqm = dimod.BQM({"a": -1 / 3, "b": -2 / 3}, {}, 0, "BINARY", dtype=np.float32)
    assert ResolventSampler().sample(bqm).info["bound"] == -1
    cqm.add_constraint(n <= 1024.1 - 1000.1, label="rest")
    with pytest.warns(UserWarning, match="`rest` has the number 23.99999"):
        ResolventSampler().sample_cqm(cqm)


def test_a_float32_that_dimod_has_widened_is_doubted():
    cqm = dimod.CQM()
    cqm.add_constraint(dimod.BQM({"a": 0.1}, {}, 0, "BINARY", dtype=np.float32) <= 0.1, label="few")
    with pytest.warns(UserWarning, match="`few` has the number 0.100000001.* is 0.1 with"):
        ResolventSampler().sample_cqm(cqm)


def spin_glass(size):
    rng = random.Random(1)
    pairs = itertools.combinations(range(size), 2)
    return dimod.BQM({}, {pair: rng.choice([-1, 1]) for pair in pairs}, 0, "SPIN")


def test_a_time_limit_leaves_the_states_so_far():
    found = ResolventSampler().sample(spin_glass(100), num_reads=5, time_limit=1)
    assert found.info["status"] == "satisfiable" and 1 <= len(found.aggregate()) == len(found) <= 5
    # The ground state is proved at once, and the list cannot be finished.
    easy = dimod.BQM(dict.fromkeys(range(60), 1), {}, 0, "BINARY")
    found = ResolventSampler().sample(easy, num_reads=10**9, time_limit=1)
    assert found.info["status"] == "satisfiable" and found.first.energy == 0


def test_the_time_limit_covers_building(monkeypatch):
    monkeypatch.setattr(rv.Problem, "minimize", lambda *_: pytest.fail("it was built"))
    bqm = spin_glass(10)
    found = ResolventSampler().sample(bqm, time_limit=0)
    assert (len(found), found.info["status"]) == (1, "satisfiable")
    found = ResolventSampler().sample_cqm(dimod.CQM.from_bqm(bqm), time_limit=0)
    assert (len(found), found.info["status"]) == (0, "unknown")


def test_samples_are_bytes_unless_they_have_integers():
    bqm, sampler = spin_glass(4), ResolventSampler()
    cqm = dimod.CQM.from_bqm(bqm)
    for found in (sampler.sample(bqm, 2), sampler.sample_qubo({}), sampler.sample_cqm(cqm)):
        assert found.record.sample.dtype == np.int8
    cqm.set_objective(-dimod.Integer("n"))
    assert sampler.sample_cqm(cqm).first.sample["n"] == 2**53 - 1


def test_mistakes_are_named():
    cqm, sampler = dimod.CQM.from_bqm(spin_glass(3)), ResolventSampler()
    with pytest.warns(dimod.exceptions.SamplerUnknownArgWarning, match="label"):
        assert len(sampler.sample_cqm(cqm, label="mine")) == 1
    with pytest.raises(rv.ModelError, match="0 or more"):
        sampler.sample_cqm(cqm, time_limit=-1)
    cqm.add_constraint([(0, np.nan)], "<=", 1, label="odd")
    with pytest.raises(rv.ModelError, match="`odd`: expected a finite number"):
        sampler.sample_cqm(cqm)
