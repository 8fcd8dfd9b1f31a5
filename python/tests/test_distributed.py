import os
import random
import signal
import threading
import time

import distributed
import numpy as np
import pytest

import resolvent as rv
import resolvent.distributed


@pytest.fixture(scope="module")
def client():
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, dashboard_address="127.0.0.1:0", host="127.0.0.1"
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


def knapsacks(seed, items, sign=1):
    """Its optimum is by a table of all the room that two bags have."""
    rng, p = random.Random(seed), rv.Problem()
    sizes = [(rng.randint(10, 60), rng.randint(10, 60)) for _ in range(items)]
    worth, room = [10 * (a + b) + rng.randint(0, 9) + 50 for a, b in sizes], 12 * items
    x, table = p.variables("x", items), np.zeros((room + 1, room + 1), int)
    for (a, b), value in zip(sizes, worth, strict=True):
        table[a:, b:] = np.maximum(table[a:, b:], table[:-a, :-b] + value)
    p.add(np.array(sizes).T @ x <= room)
    (p.maximize if sign > 0 else p.minimize)(sign * (worth @ x))
    return p, sign * table[room, room]


@pytest.mark.parametrize("sign", [1, -1])
def test_parts_that_run_long_are_split_again(client, sign):
    p, optimum = knapsacks(4, 80, sign)
    # A small share of what the whole needs, however fast the build and the machine are.
    start = time.monotonic()
    assert p.solve(threads=1).value == optimum
    share = (time.monotonic() - start) / 25
    result = rv.distributed.solve(p, client, part_seconds=share, parts=8)
    assert (result.status, result.value, result.bound) == ("optimum", optimum, optimum)
    assert result.stats["splits"] > 1 and result.stats["tasks"] > 3 and p.check(result).feasible


def test_a_nonlinear_problem_is_solved_in_parts(client):
    p, optimum = knapsacks(3, 40)
    y = p.variables("y", 3)
    p.add(y[0] * y[1] + y[2] >= 1)
    result = rv.distributed.solve(p, client, part_seconds=0.01)
    assert (result.status, result.value) == ("optimum", optimum)


def test_a_worker_with_other_work_holds_nothing_up(client, fixtures):
    p, release = rv.read(fixtures / "quadratic.opb"), distributed.Event("release", client)
    first = next(iter(client.nthreads()))
    other = client.submit(release.wait, workers=[first], pure=False)
    try:
        assert rv.distributed.solve(p, client, time_limit=60).status == "optimum"
    finally:
        release.set()
        other.result()


def test_no_search_outlives_its_call(client, endless):
    def workers():
        return sum(len(seats.workers) for seats in rv._seats._searches.values())

    def fail(_):
        assert sum(client.run(workers).values()) > 0
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        rv.distributed.solve(endless, client, callback=fail)
    assert sum(client.run(workers).values()) == 0


def test_a_killed_worker_loses_nothing(client):
    p, optimum = knapsacks(2, 60)
    pids, killed = client.run(os.getpid), []

    def kill():
        while not killed:
            busy = [
                worker
                for worker, keys in client.processing().items()
                if any(key.startswith("run-") for key in keys)
            ]
            if busy:
                killed.append(os.kill(pids[busy[0]], signal.SIGKILL))
            time.sleep(0.01)

    threading.Thread(target=kill, daemon=True).start()
    result = rv.distributed.solve(p, client, part_seconds=0.01, parts=16)
    assert killed and (result.status, result.value) == ("optimum", optimum)
    client.wait_for_workers(2)
    assert set(client.run(os.getpid).values()) != set(pids.values())


def test_at_a_limit_the_bound_is_valid(client, endless):
    result = rv.distributed.solve(endless, client, time_limit=3, part_seconds=0.2)
    assert result.status == "satisfiable" and 0 <= result.bound < result.value
    p, optimum = knapsacks(2, 90)
    result = rv.distributed.solve(p, client, part_seconds=0.05, callback=lambda _: True)
    assert result.value <= optimum <= result.bound


def test_decision_problems_and_refusals(client, fixtures):
    pigeons = rv.read(fixtures / "pigeons.pbm", {"n": 5})
    assert rv.distributed.solve(pigeons, client).status == "unsatisfiable"
    queens = rv.read(fixtures / "queens.pbm", {"n": 8})
    assert queens.check(rv.distributed.solve(queens, client)).feasible
    with pytest.raises(rv.ModelError, match="several"):
        rv.distributed.solve(rv.parse("min: a; max: b;"), client)


def test_without_a_client_it_starts_a_cluster(fixtures):
    assert rv.distributed.solve(rv.read(fixtures / "assembly.opb")).value == 12
