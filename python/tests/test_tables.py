"""Results in the model's own shape."""

import pickle
from fractions import Fraction

import pytest

import resolvent as rv

ROSTER = """
set Nurse = {Ann, "Bo, Jr."}; set Day = 1..3;
var shift[Nurse, Day]; var near[a in Nurse, b in Nurse where a != b] in 0..1;
let share[n in Nurse] = sum(d in Day) shift[n, d] / 3; show share;
forall(d in Day) sum(n in Nurse) shift[n, d] = 1;
rest: forall(d in Day) soft d: not shift[Ann, d];
fair: soft 10: shift[Ann, 1] and shift[Ann, 2];
soft 0.5: 1 = 2;
"""


@pytest.mark.parametrize("is_pickled", [False, True])
def test_an_array_comes_as_a_dict_and_as_a_table(is_pickled):
    r = rv.parse(ROSTER).solve()
    r = pickle.loads(pickle.dumps(r)) if is_pickled else r
    assert r["shift"] == {
        (n, d): int((n == "Ann") == (d < 3)) for n in ("Ann", "Bo, Jr.") for d in (1, 2, 3)
    }
    grid = r.to_frame("shift")
    assert (grid.index.name, grid.columns.name, grid.loc["Bo, Jr."].tolist()) == (
        "Nurse",
        "Day",
        [0, 0, 1],
    )
    assert r.to_frame("near", grid=False).index.names == ["Nurse", "Nurse2"]
    assert r.to_frame("near").isna().sum().sum() == 2
    assert r.to_frame("share")["share"].tolist() == [2 / 3, 1 / 3]
    assert r.to_frame("share", fractions=True).loc["Ann", "share"] == Fraction(2, 3)
    assert r.penalties == {"rest": 3, "fair": 0, None: 0.5}
    with pytest.raises(KeyError):
        r["shif"]


def test_an_array_of_python_has_its_own_keys():
    p = rv.Problem()
    x = p.variables("x", ["a", "b"], range(2))
    p.add([one == 1 for one in x.values()], "on", weight=2)
    p.then_maximize(0)
    p.then_minimize(x["a", 0])
    r = p.solve()
    assert r["x"] == r[x] and r.penalties == {"on": 0} and r.to_frame("x").shape == (2, 2)
    front = p.pareto().to_frame()
    assert front[["objective1", "objective2", "x[a,0]"]].to_numpy().tolist() == [
        [0, 1, 1],
        [-2, 0, 0],
    ]
