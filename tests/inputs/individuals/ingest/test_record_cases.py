"""Small made-up tables of the kinds that trip tools for field records, with answers worked by hand."""

import datetime as dt

import numpy as np
import pytest

HEADER = "id,sex,birth_date,entry_date,exit_date,fate,mother_id,father_id\n"
DEATHS = "id,sex,birth_date,death_date\n"
FLOW = '[model]\nbirths = "flow"\n'
KAPLAN_MEIER = FLOW + 'estimator = "kaplan-meier"'
DAY = 1 / 365.25


def females(result):
    return result.models["female"].life_table


def found(result, code):
    return [problem for problem in result.problems if problem.code == code]


def by_ages(*lives):
    """Return a table of females from (age at entry, age at exit, died), to the day at or before each age."""

    def on(age):
        return dt.date(2000, 1, 1) + dt.timedelta(int(age * 365.25))

    rows = [f"a{i},F,{on(0)},{on(a)},{on(b)},{'dead' if died else 'alive'},,\n" for i, (a, b, died) in enumerate(lives)]
    return HEADER + "".join(rows)


def test_dates_with_month_names(studies):
    table = females(studies.run(DEATHS + "a,F,22-May-2015,01-Jun-2015\nb,F,28Jan1959,30Jan1959\n"))
    assert (table.exposure_years.sum(), table.deaths.sum()) == (pytest.approx(12 * DAY), 2)


@pytest.mark.parametrize("death", ["spring", "?", "2015-02-30", "unknown"])
def test_an_unreadable_death_is_never_alive(studies, death):
    assert studies.errors(DEATHS + f"a,F,2010-01-01,\nb,F,2010-01-01,{death}\n") == [("bad_date", 3, "b")]


def test_day_and_month_order(studies):
    text = DEATHS + "a,F,01/02/2020,03/05/2020\n"
    assert studies.errors(text) == [("ambiguous_dates", 2, "")]
    for study, days in [((text + "b,M,25/04/2020,\n",), 92), ((text, 'date_order = "mdy"'), 63)]:
        assert females(studies.run(*study)).exposure_years.sum() == pytest.approx(days * DAY)


def test_impossible_years_and_placeholders(studies):
    text = HEADER + "a,F,2000-01-01,,9999-12-31,alive,,\nb,M,2000-01-01,,2000-01-11,dead,,\n"
    assert studies.errors(text + "c,F,0215-06-01,,,,,\n") == [("bad_date", 2, "a"), ("bad_date", 4, "c")]
    assert females(studies.run(text, 'no_date = ["9999-12-31"]')).exposure_years.sum() == pytest.approx(10 * DAY)


@pytest.mark.parametrize(
    ("named", "mother"), [("007", "007"), ("7.0", "7"), ("NA", "NA"), ("1E5", "1E5"), ("0.0", "0")]
)
def test_ids_are_text(studies, named, mother):
    rows = "".join(f"{name},F,2000-01-01,,,,,\n" for name in ("007", "7", "NA", "1E5", "0"))
    histories = studies.histories(HEADER + rows + f"young,F,2006-01-01,,,,{named},\n")
    assert len(histories.ids) == 6
    assert histories.ids[histories.births.mother[histories.births.mother >= 0]].tolist() == [mother]


def test_na_is_nobody_if_no_animal_has_that_id(studies):
    result = studies.run(HEADER + "a,F,2000-01-01,,,,NA,\nb,F,2006-01-01,,,,a,NA\n")
    assert not found(result, "mother_absent") + found(result, "father_absent")


def test_born_and_dead_on_one_day(studies):
    text = HEADER + "m,F,2000-01-01,2004-01-01,2008-01-01,alive,,\ny,F,2005-06-01,,2005-06-01,dead,m,\n"
    table = females(studies.run(text, FLOW))
    assert (table.births.sum(), table.births[5], table.deaths.sum(), table.deaths[0]) == (1, 1, 1, 1)


@pytest.mark.parametrize(("born", "warned"), [("2005-12-05", True), ("2005-11-01", False)])
def test_birth_after_the_mothers_death(studies, born, warned):
    result = studies.run(HEADER + f"m,F,2000-01-01,,2005-11-01,dead,,\ny,F,{born},,,,m,\n", FLOW)
    warnings = [(p.severity, p.line, "line 2" in p.message) for p in found(result, "mother_dead")]
    assert warnings == [("warning", 3, True)] * warned
    assert (females(result).births.sum(), result.records.used) == (not warned, 2)


def test_a_father_may_die_before_the_birth(studies):
    text = HEADER + "f,M,2000-01-01,,2005-11-01,dead,,\ny,F,2005-12-01,,,,,f\n"
    assert not [problem for problem in studies.run(text).problems if problem.code.startswith("father")]
    assert np.count_nonzero(studies.histories(text).births.father >= 0) == 1


def test_repeated_rows_and_ids(studies):
    row = "a,F,2000-01-01,2000-01-11\n"
    result = studies.run(DEATHS + row * 2)
    assert [(p.severity, p.line) for p in found(result, "duplicate_row")] == [("warning", 3)]
    assert (females(result).deaths.sum(), result.records.used, result.records.excluded) == (1, 1, 1)
    assert studies.errors(DEATHS + row + "a,F,1999-01-01,\n") == [
        ("conflicting_id", 2, "a"),
        ("conflicting_id", 3, "a"),
    ]


def test_late_entry(studies):
    table = females(studies.run(HEADER + "a,F,2000-01-01,2005-01-01,2010-12-31,dead,,\n"))
    assert table.exposure_years.sum() == pytest.approx(2190 * DAY)
    assert (table.exposure_years[:5].sum(), table.deaths[10]) == (0, 1)


def test_an_animal_that_enters_at_a_death_is_not_at_risk_of_it(studies):
    table = females(studies.run(by_ages((0, 2, True), (0, 5, False), (2, 5, False)), KAPLAN_MEIER))
    assert table.survivorship[:4].tolist() == pytest.approx([1, 1, 0.5, 0.5])


@pytest.mark.parametrize("model", [FLOW, KAPLAN_MEIER])
def test_ages_with_nobody_at_risk(studies, model):
    result = studies.run(by_ages((0, 1, False), (2.002, 5, True), (3, 6, True), (4, 7, False)), model)
    assert females(result).exposure_years[1] == 0
    assert [p for p in result.problems if p.severity == "warning" and "1 to 2" in p.message]


def test_a_death_in_a_tiny_risk_set(studies):
    result = studies.run(by_ages((0, 0.5, True), (0, 5, False), *[(1, 5, False)] * 98), KAPLAN_MEIER)
    assert females(result).survivorship[1] == pytest.approx(0.5)
    assert females(result).fewest_at_risk[0] == 2
    assert [p for p in result.problems if p.severity == "warning" and "tiny risk set" in p.message]


def test_one_birth_in_half_a_year(studies):
    text = HEADER + "m,F,2000-01-01,2005-02-01,2005-08-03,alive,,\ny,F,2005-06-01,,,,m,\n"
    adult = females(studies.run(text, FLOW)).iloc[5]
    assert adult.births / adult.exposure_years == pytest.approx(365.25 / 183)
    assert adult.birth_rate == pytest.approx(365.25 / 183)
