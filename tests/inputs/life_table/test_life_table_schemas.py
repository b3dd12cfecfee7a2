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


@pytest.mark.parametrize(
    ("name", "file"),
    [
        ("life_table", "baboon_females.csv"),
        ("life_table", "baboon_males.csv"),
        ("life_table_exposure", "baboon_females.csv"),
        ("life_table_survivorship", "baboon_males.csv"),
    ],
)
def test_the_sample_data_pass(name, file):
    fv.schema(name).validate(pd.read_csv(ROOT / "sample_data" / file), lazy=True)


@pytest.mark.parametrize(
    ("layout", "table", "row", "code"),
    [
        ("exposure", EXPOSURE, "3,many,1,1", "bad_number"),
        ("exposure", EXPOSURE, "3,10,-1,1", "negative_number"),
        ("exposure", EXPOSURE, ",10,1,1", "missing_age"),
        ("exposure", EXPOSURE, "3.5,10,1,1", "uneven_age"),
        ("exposure", EXPOSURE, "2000,10,1,1", "too_many_classes"),
        ("exposure", EXPOSURE, "3,10,,1", "missing_count"),
        ("exposure", EXPOSURE, "3,0,1,0", "deaths_without_exposure"),
        ("exposure", EXPOSURE, "3,0,0,1", "births_without_exposure"),
        ("cohort", COHORT, "3,5,6,0", "more_deaths_than_animals"),
        ("survivorship", SURVIVORSHIP, "3,0.3,1", "survivorship_rises"),
    ],
)
def test_a_bad_row_alone_fails(layout, table, row, code):
    for name in ("life_table", f"life_table_{layout}"):
        fv.schema(name).validate(frame_of(table), lazy=True)
        assert failures(name, frame_of(table + row)) == {(code, 3)}


@pytest.mark.parametrize(
    ("name", "table"),
    [("life_table_exposure", COHORT), ("life_table_cohort", EXPOSURE), ("life_table_survivorship", EXPOSURE)],
)
def test_a_layout_asks_for_its_own_columns(name, table):
    assert ("readable", None) in failures(name, frame_of(table))
