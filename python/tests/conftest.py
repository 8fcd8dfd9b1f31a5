import random
from pathlib import Path

import pytest

import resolvent as rv


@pytest.fixture
def fixtures():
    return Path(__file__).parents[2] / "fixtures"


@pytest.fixture
def endless():
    """Easy to satisfy, and far too hard to prove best: market split with a cost on each miss."""
    rng, problem = random.Random(1), rv.Problem()
    x = problem.variables("x", 90)
    for _ in range(10):
        problem.add(sum(rng.randrange(1, 1000) * one for one in x) == 22501, weight=1)
    return problem
