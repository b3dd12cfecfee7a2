"""The schema of a matrix, as a user applies it to a DataFrame."""

import pandas as pd
import pandera.pandas as pa
import pytest
from pandera.errors import SchemaWarning

import fieldvital as fv

WHOLE = pd.DataFrame({"young": [0, 0.5], "adult": [3, 0.5]}, index=["young", "adult"])
PARTS = pd.DataFrame(
    {
        "part": ["U", "U", "F", "F"],
        "stage": ["young", "adult", "young", "adult"],
        "young": [0, 0.5, 0, 0],
        "adult": [0, 0.5, 3, 0],
    }
)


def failures(frame):
    with pytest.raises(pa.errors.SchemaErrors) as raised:
        fv.schema("matrix").validate(frame, lazy=True)
    return raised.value.failure_cases


@pytest.mark.parametrize("frame", [WHOLE, WHOLE.rename_axis("stage"), pd.DataFrame(WHOLE.to_numpy()), PARTS])
def test_a_sound_matrix_passes(frame):
    pd.testing.assert_frame_equal(fv.schema("matrix").validate(frame, lazy=True), frame)


@pytest.mark.parametrize(
    ("frame", "code", "row"),
    [
        (WHOLE.assign(young=[0, -0.5]), "bad_rate", "adult"),
        (WHOLE.assign(adult=["x3", "0.5"]), "bad_rate", "young"),
        (PARTS.assign(adult=[0, 0.5, -3, 0]), "bad_rate", 2),
        (PARTS.assign(part=["U", "U", "F", "births"]), "unknown_part", 3),
    ],
)
def test_a_failure_gives_the_code_and_the_row(frame, code, row):
    cases = failures(frame)
    assert set(zip(cases["check"], cases["index"], strict=True)) == {(code, row)}


@pytest.mark.parametrize(
    ("frame", "words"),
    [
        (WHOLE.assign(old=[1, 0]), "2 rows and 3 columns"),
        (PARTS.replace({"stage": {"adult": "old"}}), 'The row "old" has no column'),
        (PARTS.head(2), "needs both survival and fertility"),
        (WHOLE.head(0), "no rows"),
    ],
)
def test_a_table_that_is_no_matrix_fails_with_the_reason(frame, words):
    [case] = failures(frame).itertuples()
    assert case.check == "readable"
    assert words in case.failure_case


def test_an_empty_cell_only_warns():
    with pytest.warns(SchemaWarning, match="no_data"):
        fv.schema("matrix").validate(WHOLE.assign(adult=[3, None]))
