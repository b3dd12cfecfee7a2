"""The schemas of a life table, as a user applies them to a DataFrame."""

import io

import pandas as pd
import pandera.pandas as pa
import pytest

import fieldvital as fv
from tests.project import ROOT

EXPOSURE = "age,exposure_years,deaths,births\n0,90,20,0\n1,70,10,30\n2,50,10,30\n"
COHORT = "age,entered,deaths,births\n0,100,20,0\n1,80,30,40\n2,50,50,0\n"
SURVIVORSHIP = "age,end_survivorship,birth_rate\n0,0.8,0\n1,0.5,1\n2,0.2,1\n"


def frame_of(text):
    return pd.read_csv(io.StringIO(text))


def failures(name, frame):
    with pytest.raises(pa.errors.SchemaErrors) as raised:
        fv.schema(name).validate(frame, lazy=True)
    cases = raised.value.failure_cases
    return set(zip(cases["check"], cases["index"], strict=True))


@pytest.mark.parametrize("file", ["baboon_females.csv", "baboon_males.csv"])
def test_the_sample_data_pass(file):
    fv.schema("life_table").validate(pd.read_csv(ROOT / "sample_data" / file), lazy=True)


@pytest.mark.parametrize(
    ("table", "row", "code"),
    [
        (EXPOSURE, "3,many,1,1", "bad_number"),
        (EXPOSURE, "3,10,-1,1", "negative_number"),
        (EXPOSURE, ",10,1,1", "missing_age"),
        (EXPOSURE, "3.5,10,1,1", "uneven_age"),
        (EXPOSURE, "2000,10,1,1", "too_many_classes"),
        (EXPOSURE, "3,10,,1", "missing_count"),
        (EXPOSURE, "3,0,1,0", "deaths_without_exposure"),
        (EXPOSURE, "3,0,0,1", "births_without_exposure"),
        (COHORT, "3,5,6,0", "more_deaths_than_animals"),
        (SURVIVORSHIP, "3,0.3,1", "survivorship_rises"),
    ],
)
def test_a_bad_row_alone_fails(table, row, code):
    fv.schema("life_table").validate(frame_of(table), lazy=True)
    assert failures("life_table", frame_of(table + row)) == {(code, 3)}


def test_a_table_with_no_layout_cannot_be_read():
    assert ("readable", None) in failures("life_table", frame_of("age,births\n0,0\n1,5\n"))
