"""Made-up life tables that are already counted."""

import numpy as np
import pytest

EXPOSURE = "age,exposure_days,deaths,births\n"
COHORT = "age,entered,deaths,births\n"


def study(text, settings=""):
    return text, f'sex = "female"\n{settings}', "life_table"


def aged(*ages):
    return EXPOSURE + "".join(f"{age},36525,10,20\n" for age in ages)


@pytest.mark.parametrize(
    ("code", "row"),
    [
        ("bad_number", "4,many,1,1"),
        ("negative_number", "4,100,-1,1"),
        ("missing_age", ",100,1,1"),
        ("uneven_age", "4.5,100,1,1"),
        ("uneven_age", "3.1,100,1,1"),
        ("too_many_classes", "2000,100,1,1"),
        ("missing_count", "4,100,,1"),
        ("missing_count", "4,100,1,"),
        ("deaths_without_exposure", "4,0,1,0"),
        ("births_without_exposure", "4,,0,1"),
    ],
)
def test_a_bad_row_alone_is_named_or_excluded(studies, code, row):
    text = aged(0, 1, 2, 3) + row + "\n"
    assert studies.errors(*study(text)) == [(code, 6, "")]
    result = studies.run(*study(text, 'on_invalid = "exclude"'))
    assert (result.records.used, result.records.excluded, result.models["female"].step_years) == (4, 1, 1)


@pytest.mark.parametrize(
    ("text", "errors"),
    [
        (EXPOSURE, [("no_records", None)]),
        ("age,deaths,births\n0,1,1\n", [("missing_column", None)]),
        (aged(0, 1, 1), [("duplicate_age", 3), ("duplicate_age", 4)]),
        (aged(0, 1, 5, 10, 15, 20), [("uneven_age", 3)]),
        (COHORT + "0,10,5,0\n1,5,6,1\n", [("more_deaths_than_animals", 3)]),
        ("age,entered,exposure_days,deaths,births\n0,10,3000,5,0\n1,5,,2,0\n", [("deaths_without_exposure", 3)]),
        (
            "age,end_survivorship,birth_rate\n0,50,0\n1,0.4,1\n2,0.5,1\n",
            [("survivorship_above_one", 2), ("survivorship_rises", 4)],
        ),
    ],
)
def test_tables_that_are_refused(studies, text, errors):
    assert [error[:2] for error in studies.errors(*study(text))] == errors


def test_ages_in_months_are_not_taken_for_a_table_full_of_gaps(studies):
    assert studies.errors(*study(aged(0, 1, 2, 3), "[model]\nstep_years = 0.0833333")) == [("step_mismatch", None, "")]


@pytest.mark.parametrize(
    ("ages", "step"),
    [
        ((0, 0.08, 0.17, 0.25, 0.33, 0.42), 1 / 12),
        ((0, 0.083, 0.167), 1 / 12),
        ((0, 5, 10), 5),
        ((0, 0.4, 0.8), 0.4),
        ((0,), 1),
    ],
)
def test_the_step_is_the_spacing_of_the_ages(studies, ages, step):
    assert studies.run(*study(aged(*ages))).models["female"].step_years == pytest.approx(step)


@pytest.mark.parametrize("text", [aged(4, 0, 1, 3), COHORT + "0,100,20,0\n1,80,20,40\n3,50,25,30\n4,25,25,0\n"])
def test_a_missing_age_is_no_data(studies, text):
    result = studies.run(*study(text))
    assert np.isnan(result.models["female"].life_table.hazard).tolist() == [False, False, True, False, False]
    assert [p for p in result.problems if p.severity == "warning" and "2 to 3" in p.message]
