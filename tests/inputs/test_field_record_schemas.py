"""The schemas of captures, nests, collars and recoveries, as a user applies them to what `pd.read_csv` gives."""

import io

import pandas as pd
import pandera.pandas as pa
import pytest

import fieldvital as fv

COLLARS = "id,start,end,fate,group\na,2021-01-01,2022-01-01,alive,F\nb,2021-01-01,2021-03-01,dead,M\n"
NESTS = "id,found,last_alive,last_checked,fate,count,group,stage\na,1,11,11,fledged,1,x,egg\nb,1,5,9,failed,2,x,egg\n"
DATED_NESTS = (
    "found,last_alive,last_checked,fate\n"
    "2020-05-01,2020-05-11,2020-05-11,fledged\n2020-05-01,2020-05-05,2020-05-09,failed\n"
)
BANDS = "year,banded,2001,2002,2003\n2001,1000,100,50,25\n2002,800,,80,40\n"
HISTORIES = "id,history,count,lost\na,110,3,\nb,101,-1,no\n"
OCCASIONS = "y2001,y2002,y2003\n1,1,0\n0,1,1\n"
DATED = "id,date,seen,lost\na,2001-05-01,1,\na,2002-05-01,1,yes\n"
NUMBERED = "id,occasion\na,1\na,2\n"


def frame_of(text, **options):
    return pd.read_csv(io.StringIO(text), **options)


def failures(name, frame):
    with pytest.raises(pa.errors.SchemaErrors) as raised:
        fv.schema(name).validate(frame, lazy=True)
    cases = raised.value.failure_cases
    return set(zip(cases["check"], cases["index"], strict=True))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("telemetry", COLLARS),
        ("telemetry", "start,end,fate\n2021-01-01,2021-03-01,dead\n2021-01-01,2021-03-01,dead\n"),
        ("nests", NESTS),
        ("nests", DATED_NESTS),
        ("recoveries", BANDS),
        ("captures", HISTORIES),
        ("captures", OCCASIONS),
        ("captures", DATED),
        ("captures", NUMBERED),
    ],
)
def test_a_sound_frame_passes_and_is_not_changed(name, text):
    pd.testing.assert_frame_equal(fv.schema(name).validate(frame_of(text), lazy=True), frame_of(text))


def test_the_caribou_pass_with_their_dates_as_text_or_as_datetimes(shared):
    for dates in ([], ["start", "end"]):
        fv.schema("telemetry").validate(pd.read_csv(shared / "field-data/caribou/collars.csv", parse_dates=dates))


@pytest.mark.parametrize(
    ("name", "text", "row", "code"),
    [
        ("telemetry", COLLARS, "c,2021-05-01,2021-04-01,dead,F", "end_before_start"),
        ("telemetry", COLLARS, "c,2021-05,2021-06-01,dead,F", "bad_date"),
        ("telemetry", COLLARS, "c,2021-05-01,,alive,F", "no_end"),
        ("telemetry", COLLARS, "c,2021-05-01,2021-06-01,lost,F", "unknown_fate"),
        ("telemetry", COLLARS, "c,2021-05-01,2021-06-01,dead,", "no_group"),
        ("telemetry", COLLARS, "a,2021-05-01,2021-06-01,alive,F", "overlapping_spells"),
        ("telemetry", COLLARS, "b,2021-05-01,2021-06-01,alive,M", "after_death"),
        ("nests", NESTS, "c,1,x,9,failed,1,x,egg", "bad_date"),
        ("nests", NESTS, "c,6,5,9,failed,1,x,egg", "alive_before_found"),
        ("nests", NESTS, "c,1,9,5,failed,1,x,egg", "alive_after_last_check"),
        ("nests", NESTS, "c,1,5,5,failed,1,x,egg", "failed_while_alive"),
        ("nests", NESTS, "c,1,5,9,1,1,x,egg", "unknown_fate"),
        ("nests", NESTS, "c,1,5,9,failed,1.5,x,egg", "bad_number"),
        ("nests", NESTS, "c,1,5,9,failed,1,,egg", "no_group"),
        ("nests", NESTS, "c,1,5,9,failed,1,x,", "no_stage"),
        ("recoveries", BANDS, "2003,600,,,", "bad_number"),
        ("recoveries", BANDS, "2003,600.5,,,60", "bad_number"),
        ("recoveries", BANDS, "2003,600,,5,60", "recovered_before_banding"),
        ("recoveries", BANDS, "2003,50,,,60", "more_recoveries_than_bands"),
        ("recoveries", BANDS, "2004,600,,,", "bad_year"),
        ("captures", HISTORIES, "c,120,1,", "bad_history"),
        ("captures", HISTORIES, "c,11,1,", "history_length"),
        ("captures", HISTORIES, "c,111,0.5,", "bad_number"),
        ("captures", HISTORIES, "c,111,1,perhaps", "unknown_code"),
        ("captures", OCCASIONS, "0,,1", "bad_history"),
        ("captures", OCCASIONS, "0,0,0", "never_caught"),
        ("captures", DATED, ",2002-05-01,1,", "missing_id"),
        ("captures", DATED, "b,2002-02-30,1,", "bad_date"),
        ("captures", DATED, "b,2002-05-01,2,", "unknown_code"),
        ("captures", DATED, "a,2003-05-01,1,", "caught_after_loss"),
        ("captures", NUMBERED, "a,third", "bad_number"),
    ],
)
def test_a_bad_row_fails_the_schema_and_the_run_alike(tmp_path, name, text, row, code):
    assert failures(name, frame_of(text + row)) == {(code, 2)}

    (tmp_path / "table.csv").write_text(text + row)
    (tmp_path / "study.toml").write_text(f'[{name}]\nfile = "table.csv"')
    with pytest.raises(fv.InputError) as raised:
        fv.run(tmp_path / "study.toml")
    errors = [problem for problem in raised.value.problems if problem.severity == "error"]
    assert [(error.code, error.line) for error in errors] == [(code, 4)]


@pytest.mark.parametrize(
    ("name", "text", "code", "rows"),
    [
        ("recoveries", BANDS + "2002,600,,5,60", "duplicate_year", [1, 2]),
        ("captures", HISTORIES + "a,111,1,", "duplicate_id", [0, 2]),
    ],
)
def test_both_rows_of_a_pair_fail(name, text, code, rows):
    assert failures(name, frame_of(text)) == {(code, row) for row in rows}


@pytest.mark.parametrize(
    ("name", "text", "code"),
    [
        ("telemetry", COLLARS + "c,2021-05-01,2021-05-01,dead,F", "death_at_capture"),
        ("telemetry", COLLARS + "c,1921-05-01,2021-05-01,dead,F", "long_spell"),
        ("nests", NESTS + "c,1,5,9,fledged,1,x,egg", "success_after_last_alive"),
        ("nests", NESTS + "c,1,400,400,fledged,1,x,egg", "long_nest"),
        ("nests", NESTS + "b,1,5,9,failed,2,x,egg", "duplicate_nest"),
    ],
)
def test_a_doubtful_row_only_warns(name, text, code):
    with pytest.warns(pa.errors.SchemaWarning, match=code):
        fv.schema(name).validate(frame_of(text))


def test_histories_that_lost_their_leading_zeros_fail_and_pass_as_text():
    text = "history\n110\n101\n011\n"
    assert failures("captures", frame_of(text)) == {("history_length", 2)}
    fv.schema("captures").validate(frame_of(text, dtype=str))


@pytest.mark.parametrize(
    ("name", "text"),
    [("captures", "id,sex\na,F\n"), ("recoveries", "year,banded\n2001,5\n")],
)
def test_a_frame_that_says_nothing_of_time_cannot_be_read(name, text):
    assert {check for check, _ in failures(name, frame_of(text))} == {"readable"}
