"""The checking of rules, and the refusals of a table that leaves no record."""

import numpy as np
import pandas as pd
import pandera.pandas as pa
import pytest

from fieldvital.ingest.files.reader import read_table
from fieldvital.ingest.rules import Rule
from fieldvital.ingest.settings import TableSection
from fieldvital.ingest.validation import OutsideWindowError, open_table
from fieldvital.problems import InputError, NoRecordsError


def too_heavy(rows):
    return rows.mass > 10


TOO_HEAVY = Rule("too_heavy", too_heavy, "{mass} g is {excess} over {limit:g}.", "warning")


@pytest.fixture
def validation():
    table = read_table(pd.DataFrame({"id": ["a", "b", "c"], "mass": [12, 3, 15]}))
    return open_table(table, {"id": (), "mass": ()}, TableSection(file=("DataFrame",)))


def test_the_index_of_the_values_gives_the_rows_and_details_fill_the_message(validation):
    values = pd.DataFrame({"mass": [3, 15]}, index=[1, 2])
    added = validation.check(values, [TOO_HEAVY], excess=values.mass - 10, limit=10.0)
    assert [(each.line, each.id, each.message) for each in validation.problems] == [(4, "c", "15 g is 5 over 10.")]
    assert added == {TOO_HEAVY: validation.problems}
    assert not validation.invalid.any()


def test_a_rule_is_skipped_only_without_the_column_that_it_needs(validation):
    rule = Rule("too_heavy", too_heavy, "Too heavy.", needs="mass")
    validation.check(pd.DataFrame({"length": [1, 2, 3]}), [rule])
    assert not validation.invalid.any()
    validation.check(pd.DataFrame({"mass": [12, 3, 15]}), [rule])
    assert validation.invalid.tolist() == [True, False, True]


def test_a_rule_that_crashes_is_not_taken_to_have_passed(validation):
    with pytest.raises(pa.errors.SchemaErrors):
        validation.check(pd.DataFrame({"length": [1, 2, 3]}), [TOO_HEAVY])


def test_the_type_of_an_empty_tables_refusal_says_why(validation):
    validation.report_outside_window(np.array([], dtype=int))
    assert type(validation.refuse_empty("None is left.")) is NoRecordsError
    assert not validation.count(3).cut_by_window

    validation.report_outside_window(np.array([0]))
    assert type(validation.refuse_empty("None is left.")) is OutsideWindowError
    assert validation.count(2).cut_by_window

    validation.report(np.array([1]), "error", "bad_number", "It is no number.")
    assert type(validation.refuse_empty("None is left.")) is InputError
