"""PuLP 3 brings CBC with it."""

import random

import pulp
import pytest

from resolvent.pulp import RESOLVENT


@pytest.mark.filterwarnings("ignore:PULP_CBC_CMD is deprecated")
@pytest.mark.parametrize("seed", range(60))
def test_open_and_continuous_variables_and_floats_give_cbcs_optimum(seed):
    rng, lp = random.Random(seed), pulp.LpProblem("test")
    x = [lp.add_variable(f"x{index}", -1, 4, "Integer") for index in range(4)]
    spare = lp.add_variable("spare", 0, None, "Integer")
    peak, total = lp.add_variable("peak", 0), lp.add_variable("total")

    def hours():
        return pulp.lpSum(rng.randint(-4, 9) * 10 / 60 * one for one in x)

    lp += hours() + 1.1 * spare + peak + 0.1 * total + 3
    lp += total == hours()
    lp += hours() <= peak
    lp += hours() <= peak
    lp += hours() + spare >= rng.randint(0, 30) / 6
    lp += hours() <= rng.randint(-3, 12) / 3
    lp += hours() == rng.randint(0, 6) / 2
    expected = lp.solve(pulp.PULP_CBC_CMD(msg=False, options=["preprocess off"]))
    best, point = lp.objective.value(), [one.value() for one in lp.variables()]
    slacks = [row.slack for row in lp.constraints()]
    assert lp.solve(RESOLVENT(warmStart=seed % 2)) == expected
    if expected == pulp.LpStatusOptimal:
        assert lp.objective.value() == pytest.approx(best, abs=1e-6) and lp.valid(1e-9)
        if [one.value() for one in lp.variables()] == pytest.approx(point):
            assert [row.slack for row in lp.constraints()] == pytest.approx(slacks, abs=1e-5)
