import pytest

import resolvent as rv

KNAPSACK = "max 5 x1 + 4 x2 + 3 x3\nsubject to 4 x1 + 3 x2 + 2 x3 <= 5"


@pytest.mark.parametrize("method", ["classic", "balas", "fractional", "conflict-graph"])
def test_an_exercise_repeats_and_its_optimum_is_marked_right(method):
    exercise = rv.exercise(method, 5)
    assert exercise == rv.exercise(method, 5) != rv.exercise(method, 6)
    p = rv.parse(exercise.text)
    best = p.solve().assignment
    assert p.grade("optimum", ", ".join(f"{name} = {bit}" for name, bit in best.items())).right
    other = ", ".join(f"{name} = {1 - bit}" for name, bit in best.items())
    assert not p.grade("optimum", other).right
    assert len(p.explain(method, brief=True).text) < len(p.explain(method).text)


def test_a_wrong_answer_gets_the_point_or_the_term_that_shows_it():
    p = rv.parse(KNAPSACK)
    assert p.grade("covers", "x3 x1, x1 x2").right
    assert p.grade("covers", "x1 x2").point == {"x1": 1, "x2": 0, "x3": 1}
    assert p.grade("covers", "x1 x2, x1 x3, x1 x2 x3").term == "x1 x2 x3"


def test_the_rules_of_branch_and_bound_change_the_tree_and_not_the_optimum():
    p = rv.parse(KNAPSACK)
    down, up = (
        p.explain("branch-and-bound", node_order=one).text for one in ("down-first", "up-first")
    )
    assert down != up and "The optimum is 7" in down and "The optimum is 7" in up
    with pytest.raises(rv.Error):
        p.explain("branch-and-bound", node_order="sideways").text  # noqa: B018
    with pytest.raises(rv.ModelError):
        rv.exercise("balas", steps=0)
