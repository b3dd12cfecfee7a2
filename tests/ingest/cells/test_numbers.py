from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldvital.ingest.cells.numbers import parse_numbers
from fieldvital.ingest.files.reader import read_table
from fieldvital.problems import InputError


def parse(cells, delimiter=",", other="x"):
    table = read_table(pd.DataFrame({"id": "A", "days": cells, "other": other}))
    return parse_numbers(replace(table, delimiter=delimiter), "days")


@pytest.mark.parametrize(
    ("cells", "delimiter", "other", "values"),
    [
        (["1.234", "+2", "−.5", "1E5", "7."], ",", "x", [1.234, 2, -0.5, 1e5, 7]),
        (["1,234", "0,5"], ";", "x", [1.234, 0.5]),
        (["1.234", "0,5"], ";", "x", [1234, 0.5]),
        (["1,234", "0.5"], ",", "x", [1234, 0.5]),
        (["1,234", "1,234,567"], ",", "x", [1234, 1234567]),
        (["1.234,5", "1\u00a0234,5", "1'234"], ";", "x", [1234.5, 1234.5, 1234]),
        (["0,125"], ";", "x", [0.125]),
        (["1.234"], ";", "0,25", [1234]),
        (["1.234"], ";", "0.25", [1.234]),
        (["1,234"], ",", "0.25", [1234]),
        (["1.234"], "\t", "x", [1.234]),
    ],
)
def test_marks_are_settled_by_the_column_and_then_the_file(cells, delimiter, other, values):
    assert parse(cells, delimiter, other).values.tolist() == values


@pytest.mark.parametrize(
    ("cells", "delimiter"),
    [(["5", "1,234"], ","), (["5", "1.234"], ";"), (["0,5", "1,234", "0.5"], "\t")],
)
def test_a_number_with_two_readings_is_refused(cells, delimiter):
    with pytest.raises(InputError, match=r"line 3: days 1.234 could be 1234 or 1\.234"):
        parse(cells, delimiter)


def test_missing_is_not_unreadable_and_neither_is_zero():
    numbers = parse(["", "NA", "-", "ten", "inf", "1e999", "1,2,3", "1_0", "12 3"])
    assert np.isnan(numbers.values).all()
    assert numbers.unreadable.tolist() == [False] * 3 + [True] * 6


def test_only_an_inference_is_noted():
    assert parse(["1.234", "5"]).notes == ()
    assert [note.line for note in parse(["5", "1,5"], ";").notes] == [3]


@given(st.lists(st.integers(-(10**11), 10**11), min_size=1), st.sampled_from([",.", ".,", " ,", "'."]))
def test_any_convention_is_read_back(cents, marks):
    cells = [f"{amount / 100:,.2f}".translate(str.maketrans(",.", marks)) for amount in cents]
    assert parse(cells, ";").values.tolist() == [amount / 100 for amount in cents]
