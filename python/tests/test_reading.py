"""Textbook notation, truth tables and rounded decimals."""

import dataclasses
import pickle

import pytest

import resolvent as rv


def test_textbook_notation_is_read_and_echoed():
    p = rv.parse("max: 8x1 + 7x2\ns.t. x1 + x2 <= 1")
    assert p.echo == ["maximize 8*x1 + 7*x2", "x1 + x2 <= 1", "x1, x2 in {0, 1}"]
    assert p.solve().value == pickle.loads(pickle.dumps(p)).solve().value == 8


def test_a_ratio_is_solved_and_takes_more_constraints():
    p = rv.parse("max (3 + 4x1 + 2x2 + 5x3)/(2 + 3x1 + x2 + 2x3)")
    assert p.solve().value == 2
    p.add(p["x1"] == 1)
    assert p.solve().value * 4 == 7
    with pytest.raises(rv.Error, match="is a ratio"):
        p.convert("opb")


def test_a_tables_column_and_dont_cares():
    table = ".i 2\n.o 2\n.ilb p q\n.ob f g\n11 01\n10 0-\n"
    p = rv.parse(table, output_column="g")
    assert p.count() == 1 and rv.parse(table, output_column=1).count() == 0
    for same in (p, p.copy(), pickle.loads(pickle.dumps(p))):
        assert [list(term) for term in same.dnf("minimum", feasible=True)] == [["p"]]


def test_fractions():
    text = "min: 30 a + 31 b; 0.33333 a + b >= 1/3;"
    assert [rv.parse(text, fractions=flag).solve().value for flag in (False, True)] == [31, 30]


def test_a_pickle_that_names_no_format_keeps_the_reading_that_it_was_made_with():
    source, *_ = rv.parse("min: 2a - 3b + 4ab - 2bc", format="opb").__getstate__()
    old = rv.Problem()
    old.__setstate__((dataclasses.replace(source, format=None), []))
    assert old.solve().value == -5
