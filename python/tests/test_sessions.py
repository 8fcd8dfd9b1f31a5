"""Sessions and lazy constraints. The library's own tests try far more series of changes."""

import _thread
import contextlib
import itertools
import pickle
import random
import threading

import pytest

import resolvent as rv


@pytest.fixture
def car():
    p = rv.parse(
        """var engine in {petrol, diesel, electric}; var seats in 2..5; var towbar, sport;
        towbar -> engine != electric; sport -> seats = 2;
        minimize 3 * seats + 5 * sport + towbar + (if engine = petrol then 0 else 4);"""
    )
    return p, p.session()


@pytest.mark.parametrize("seed", range(8))
def test_a_random_series_agrees_with_enumeration(seed):
    rng, p = random.Random(seed), rv.Problem()
    x, s, rules = list(p.variables("x", 5)), p.session(), {}
    costs = [0] * 5

    def random_row():
        weights, bound = [rng.randint(-3, 3) for _ in x], rng.randint(-1, 3)
        return total(weights, x) <= bound, lambda point: total(weights, point) <= bound

    def total(weights, values):
        return sum(weight * value for weight, value in zip(weights, values, strict=False))

    for step in range(60):
        match rng.randrange(7):
            case 0 | 1:
                row, holds = random_row()
                rules[s.add(row)] = holds
            case 2 | 3 if rules:
                s.remove(gone := rng.choice(list(rules)))
                del rules[gone]
            case 4 if len(x) < 8:
                x.append(rng.choice([p, s]).variable(f"new{step}"))
            case 5:
                s.minimize(total(costs := [rng.randint(-5, 5) for _ in x], x))
        assumed, hidden = dict(random_row() for _ in range(rng.randrange(3))), random_row()

        def lazy(solution, hidden=hidden):
            return None if hidden[1](solution[x]) else hidden[0]

        def points(tests, hidden=hidden):
            every = itertools.product((0, 1), repeat=len(x))
            return [point for point in every if all(test(point) for test in [*tests, hidden[1]])]

        feasible = points([*rules.values(), *assumed.values()])
        r = s.solve(assume=list(assumed), lazy=lazy, threads=1 + seed % 2)
        if not feasible:
            assert r.status == "unsatisfiable" and not points(
                [(rules | assumed)[one] for one in r.core]
            )
            assert s.values(assume=list(assumed), lazy=lazy) is None
            continue
        assert tuple(r[x]) in feasible and (r.value or 0) == min(
            total(costs, one) for one in feasible
        )
        expected = {one.name: sorted({point[at] for point in feasible}) for at, one in enumerate(x)}
        assert s.values(assume=list(assumed), lazy=lazy) == expected


def test_a_core_has_what_was_given(car):
    p, s = car
    towbar, sport, seats = p["towbar"], p["sport"], p["seats"]
    green, other = s.add(p["engine"] == "electric", "green"), s.add(seats <= 4)
    r = s.solve(assume={sport: 1, towbar: 1})
    assert (r.status, r.core.rules, r.core.minimal) == ("unsatisfiable", [green], True)
    assert towbar in r.core and (towbar, 1) in r.core and "towbar" in r.core and green in r.core
    assert sport not in r.core and other not in r.core and len(r.core) == 2
    assert len(pickle.loads(pickle.dumps(r)).core) == 2
    many = seats >= 3
    assert s.solve(assume=[~towbar, many, sport]).core.assumptions == [many, sport]
    assert s.solve(assume="sport seats=3 engine=electric").core == [("sport", 1), ("seats", 3)]
    s.remove(green)
    assert s.solve(assume={sport: 1, towbar: 1}).value == 12
    with pytest.raises(rv.ModelError, match="removed already"):
        s.remove(green)
    s.require(seats >= 9)
    assert s.solve(assume=[sport]).core == []


def test_the_backbone_and_the_values_say_what_is_open(car):
    p, s = car
    fixed = s.backbone(assume={p["sport"]: 1})
    assert fixed == {"sport": 1, "seats": 2} and fixed[p["seats"]] == 2 and p["towbar"] not in fixed
    menu = s.values(assume=[p["towbar"], p["seats"] >= 4])
    assert menu == {"engine": ["petrol", "diesel"], "seats": [4, 5], "towbar": [1], "sport": [0]}
    assert menu.complete and not menu.undecided
    assert p.backbone(optimal=True) == p.solve().assignment and p.backbone(within=0) is None
    nothing = s.values(time_limit=0)
    assert (
        not nothing.complete
        and nothing["seats"] == []
        and nothing.undecided["seats"] == [2, 3, 4, 5]
    )


def test_a_session_and_its_problem_stay_apart(car):
    p, s = car
    extra, later = s.integer("extra", 0, 9), p.variable("later")
    p.add(p["seats"] == 5)
    s.add(extra + later + p["seats"] <= 6)
    s.maximize(3 * later + extra)
    wish = s.add(extra <= 1, "modest", weight=0.5)
    r = s.solve()
    assert (r.value, r[extra + later], r["seats"], r.penalties) == (5.5, 4, 2, {"modest": 0.5})
    s.remove(wish)
    assert s.solve().value == 6 and r.penalties == {"modest": 0.5}
    assert "extra" not in p and p.solve().value == 15
    with pytest.raises(rv.ModelError, match="another problem"):
        p.add(extra >= 1)
    s.clear_objectives()
    assert s.solve().status == s.solve(optimize=False).status == "satisfiable"


@pytest.mark.parametrize("error", [ValueError, KeyboardInterrupt])
@pytest.mark.parametrize("keyword", ["lazy", "callback"])
def test_an_exception_in_a_callback_leaves_a_session_usable(car, error, keyword):
    _, s = car

    def fail(solution):
        raise error

    if error is KeyboardInterrupt:
        # A second one is passed on, as for any search.
        with contextlib.suppress(KeyboardInterrupt):
            assert s.solve(assume="towbar", **{keyword: fail}).interrupted
    else:
        with pytest.raises(error):
            s.solve(assume="towbar", **{keyword: fail})
    s.add(s["seats"] >= 3)
    assert s.solve().value == 9


def test_ctrl_c_leaves_a_session_usable(endless):
    s = endless.session()
    threading.Timer(0.3, _thread.interrupt_main).start()
    r = s.solve()
    assert r.interrupted and r.status == "satisfiable"
    s.add([endless[name] == 0 for name in endless])
    assert s.solve().value == 10


def test_a_callback_cannot_use_its_own_session(car):
    _, s = car
    with pytest.raises(rv.Error, match="its own callback"):
        s.solve(lazy=lambda solution: s.add(s["seats"] >= 3))
    with pytest.raises(TypeError, match="must return the constraints"):
        s.solve(lazy=lambda solution: False)
    assert s.solve().value == 6


def subtour_rows(go, solution):
    following = {i: j for (i, j), taken in solution[go].items() if taken}
    loop = [0]
    while following[loop[-1]] != 0:
        loop.append(following[loop[-1]])
    if len(loop) < len(following):
        yield sum(go[i, j] for i in loop for j in loop if i != j) <= len(loop) - 1


@pytest.mark.parametrize("threads", [1, 2])
def test_lazy_subtours_give_what_circuit_does(threads):
    rng, cities = random.Random(threads), range(9)
    arcs = list(itertools.permutations(cities, 2))
    lengths = [{arc: rng.randrange(30) for arc in arcs} for _ in range(2)]

    def salesman():
        p = rv.Problem()
        go = p.variables("go", arcs)
        p.add(
            sum(go[arc] for arc in arcs if arc[end] == city) == 1
            for city in cities
            for end in (0, 1)
        )
        for length in lengths:
            p.then_minimize(sum(length[arc] * go[arc] for arc in arcs))
        return p, go

    (p, go), (native, its), accepted, caller = salesman(), salesman(), [], threading.get_ident()
    native.add(rv.circuit(its))

    def lazy(solution):
        assert threading.get_ident() == caller
        rows = list(subtour_rows(go, solution))
        accepted.extend([solution.assignment] * (not rows))
        return rows

    def callback(solution):
        assert solution.assignment in accepted

    given = {"lazy": lazy, "callback": callback, "threads": threads}
    assert p.solve(**given).values == p.session().solve(**given).values == native.solve().values
    assert [one.values for one in p.pareto(**given)] == [one.values for one in native.pareto()]
    assert p.solve(assume={go[0, 1]: 1}, **given).values == native.solve(assume="go[0,1]").values


def test_what_a_callback_has_given_goes_with_it(car):
    p, s = car
    calls = []

    def roomy(solution):
        calls.append(solution["seats"])
        return (
            None if solution["seats"] >= 4 else (p["seats"] >= 4) | (p["seats"] * p["towbar"] >= 9)
        )

    assert s.solve(lazy=roomy).value == 12 and min(calls) < 4
    calls.clear()
    assert s.solve(assume="towbar", lazy=roomy).value == 13 and min(calls) == 4
    assert s.solve().value == 6
    assert p.session(lazy=roomy).values()["seats"] == [4, 5]
