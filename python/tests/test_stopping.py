import os
import signal
import subprocess
import sys
import threading
from fractions import Fraction

import pytest

import resolvent as rv

WORTH, WEIGHT = [6, 5, 4, 3, 7, 2], [4, 4, 3, 3, 5, 2]


def bag(point):
    taken = [index for index, bit in enumerate(point) if bit]
    return sum(WORTH[one] for one in taken) / 10, [sum(WEIGHT[one] for one in taken) - 9]


def press_ctrl_c():
    os.kill(os.getpid(), signal.SIGINT)


def test_ctrl_c_from_another_thread_gives_the_best_so_far(endless):
    # That thread can run only if the search has let go of the GIL.
    timer = threading.Timer(0.3, press_ctrl_c)
    result = endless.solve(callback=lambda _: timer.ident or timer.start())
    assert result.interrupted and result.status == "satisfiable"
    assert endless.check(result).values == (result.value,)


def test_ctrl_c_raises_where_a_part_of_the_answer_is_of_no_use(endless):
    threading.Timer(0.3, press_ctrl_c).start()
    with pytest.raises(KeyboardInterrupt):
        endless.count(optimal=True)


def test_limits_and_callbacks_stop_a_search(endless, capsys):
    result = endless.solve(time_limit=1.5, progress=True)
    assert (
        result.status == "satisfiable" and result.bound <= result.value and not result.interrupted
    )
    assert " s, bound 0, value " in capsys.readouterr().err
    assert endless.solve(callback=lambda _: True).status == "satisfiable"
    with pytest.raises(ZeroDivisionError):
        endless.solve(callback=lambda _: 1 / 0)
    with pytest.raises(rv.LimitError):
        endless.count(optimal=True, time_limit=0.1)


def test_the_command_answers_ctrl_c_itself(endless):
    run = subprocess.Popen(
        [sys.executable, "-m", "resolvent", "-q", "-"], stdin=-1, stdout=-1, text=True
    )
    run.stdin.write(endless.convert("opb"))
    run.stdin.close()
    assert run.stdout.readline().startswith("o ")
    run.send_signal(signal.SIGINT)
    assert "s SATISFIABLE" in run.stdout.read() and run.wait() == 0


def test_a_black_box_keeps_its_exception_and_its_record(tmp_path):
    class Broken(Exception):
        pass

    calls, fault, journal = [], Broken(), tmp_path / "bag.journal"

    def flaky(point):
        calls.append(point)
        if len(calls) == 8:
            raise fault
        return bag(point)

    with pytest.raises(Broken) as caught:
        rv.optimize(flaky, 6, journal=journal)
    seen = [bag(point) for point in calls[:7]]
    assert caught.value is fault and float(fault.result.value) == max(
        value for value, [excess] in seen if excess <= 0
    )
    result = rv.optimize(flaky, 6, journal=journal)
    assert (result.status, result.value, result["x5"]) == ("optimum", Fraction(13, 10), 1)
    assert len(set(calls)) == len(calls) - 1 and result.solution.bits == (1, 0, 0, 0, 1, 0)
    with pytest.raises(rv.BlackBoxError, match="another command"):
        rv.optimize(bag, 6, journal=journal)


def test_ctrl_c_inside_a_black_box_gives_the_best_so_far():
    calls = []

    def interrupted(point):
        calls.append(point)
        if len(calls) == 6:
            raise KeyboardInterrupt
        return bag(point)

    result = rv.optimize(interrupted, 6)
    assert result.interrupted and result.status == "satisfiable" and len(calls) == 6


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda point: None, "failed at 000"),
        (lambda point: (float("nan"), [0]), "finite"),
        (lambda point: (sum(point), [0] * sum(point)), "numbers, and before that"),
        (lambda point: (sum(point) % 3 + point[0], [sum(point) - 2]), "not monotone"),
    ],
)
def test_a_black_box_that_answers_amiss_is_named(function, words):
    with pytest.raises(rv.BlackBoxError, match=words):
        rv.optimize(function, 3, base=[0, 0, 0])


UNDER_A_CAP = """
import resource, sys
import resolvent as rv

resource.setrlimit(resource.RLIMIT_DATA, (500 << 20, 500 << 20))
print(rv.read(sys.argv[1]).solve().value)
"""


def test_a_small_file_is_read_and_solved_under_a_cap_on_memory(fixtures):
    command = [sys.executable, "-c", UNDER_A_CAP, fixtures / "assembly.opb"]
    assert subprocess.check_output(command, text=True) == "12\n"


def test_an_array_of_no_possible_size_is_refused_before_it_is_begun():
    problem = rv.Problem()
    with pytest.raises(rv.LimitError, match="`x` is past the limit of 10000000 variables"):
        problem.variables("x", 10**6, 10**6)
    with pytest.raises(rv.ModelError, match="`x` cannot have the length -1"):
        problem.variables("x", 3, -1)
    assert list(problem) == []
