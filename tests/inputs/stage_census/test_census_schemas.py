"""The schemas of a stage census, as a user applies them to a DataFrame."""

import io

import pandas as pd
import pandera.pandas as pa
import pytest

import fieldvital as fv
from tests.project import ROOT

LONG = "id,time,stage,offspring\n1,2001,j,0\n1,2002,a,2\n1,2003,dead,\n"
SIZES = "id,time,size\n1,2001,3\n1,2002,4.5\n1,2003,dead\n"
TRANSITIONS = "id,time,stage,next_stage,offspring\n1,2001,j,a,0\n1,2002,a,dead,2\n2,2001,j,a,0\n"
WIDE = "id,2001,2002,2003\n1,j,a,dead\n2,,j,a\n3,a,,a\n"

pytestmark = pytest.mark.filterwarnings("error::pandera.errors.SchemaWarning")


def frame_of(text):
    return pd.read_csv(io.StringIO(text))


def failures(name, frame):
    with pytest.raises(pa.errors.SchemaErrors) as raised:
        fv.schema(name).validate(frame, lazy=True)
    cases = raised.value.failure_cases
    return set(zip(cases["check"], cases["index"], strict=True))


def test_the_sample_data_pass_in_every_layout():
    long = pd.read_csv(ROOT / "sample_data/simulated_plants.csv")
    following = long.assign(year=long.year - 1, next_stage=long.stage)
    transitions = long.merge(following[["tag", "year", "next_stage"]])
    wide = long.pivot(index="tag", columns="year", values="stage").reset_index()
    fv.schema("stage_census").validate(long, lazy=True)
    fv.schema("stage_census").validate(transitions, lazy=True)
    fv.schema("stage_census_wide").validate(wide, lazy=True)


@pytest.mark.parametrize(
    ("table", "row", "expected"),
    [
        (LONG, ",2001,j,0", {("missing_id", 3)}),
        (LONG, "2,May,j,0", {("bad_number", 3)}),
        (LONG, "2,2001,j,-1", {("bad_number", 3)}),
        (LONG, "2,2001,j,many", {("bad_number", 3)}),
        (LONG, "1,2002,j,0", {("duplicate_id", 1), ("duplicate_id", 3)}),
        (LONG, "1,2004,a,0", {("alive_after_death", 3)}),
        (SIZES, "2,2001,big", {("unknown_stage", 3)}),
        (TRANSITIONS, "3,2001,j,a,-1", {("bad_number", 3)}),
        (TRANSITIONS, "2,2001,j,a,0", {("duplicate_id", 2), ("duplicate_id", 3)}),
    ],
)
def test_a_bad_row_alone_fails(table, row, expected):
    fv.schema("stage_census").validate(frame_of(table), lazy=True)
    assert failures("stage_census", frame_of(table + row)) == expected


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        (",j,a,a", {("missing_id", 3)}),
        ("3,j,a,a", {("duplicate_id", 2), ("duplicate_id", 3)}),
        ("4,j,dead,a", {("alive_after_death", 3)}),
    ],
)
def test_a_bad_row_of_a_wide_table_fails(row, expected):
    fv.schema("stage_census_wide").validate(frame_of(WIDE), lazy=True)
    assert failures("stage_census_wide", frame_of(WIDE + row)) == expected


@pytest.mark.parametrize(("row", "code"), [("1,2003,a,a,0", "alive_after_death"), ("2,2002,j,a,0", "stage_mismatch")])
def test_transitions_that_disagree_only_warn(row, code):
    with pytest.warns(pa.errors.SchemaWarning, match=code):
        fv.schema("stage_census").validate(frame_of(TRANSITIONS + row), lazy=True)


def test_transitions_need_no_id_or_time_and_may_give_the_next_stage_as_a_fate():
    fv.schema("stage_census").validate(frame_of("stage,fate\nj,a\nj,j\nj,dead\n"), lazy=True)


@pytest.mark.parametrize(
    ("name", "table"),
    [
        ("stage_census", "id,time\n1,2001\n"),
        ("stage_census_wide", "id,2001\n1,j\n"),
    ],
)
def test_a_layout_asks_for_its_own_columns(name, table):
    assert failures(name, frame_of(table)) == {("readable", None)}
