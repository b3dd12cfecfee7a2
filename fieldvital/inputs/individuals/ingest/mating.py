"""Males' mating success, by age class or by dated observation, such as consort hours or matings."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fieldvital.arrays import FloatArray, IntArray
from fieldvital.days import DAYS_PER_YEAR
from fieldvital.estimate.individuals.histories import FEMALE, MALE, Histories, spells_of
from fieldvital.estimate.individuals.mating import Mating
from fieldvital.ingest.columns import Vocabulary, missing_column
from fieldvital.ingest.settings import DatedTableSection
from fieldvital.ingest.table import Table
from fieldvital.ingest.validation import Rule, Validation, open_table
from fieldvital.inputs.individuals.ingest.identity import find_animals
from fieldvital.problems import Problem, Severity
from fieldvital.record_count import RecordCount

VOCABULARY: Vocabulary = {
    "age": ("age_class",),
    "id": ("male", "male_id"),
    "date": (),
    "success": ("share", "mating_success", "hours", "consort_hours", "matings"),
}


def read_mating(
    table: Table, settings: DatedTableSection, histories: Histories, step_years: float, cut_short: bool = False
) -> tuple[Mating, RecordCount, list[Problem]]:
    """Read the table. If the study was `cut_short` at a past date, males may not yet have reached its oldest ages."""
    validation = open_table(table, VOCABULARY, settings)
    columns = validation.columns
    dated = "id" in columns and "date" in columns
    for name in () if dated else ("age", "success"):
        if name not in columns:
            advice = " Mating success needs the columns age and success, or id and date."
            raise validation.refuse("missing_column", missing_column(table, name) + advice)
    success = _success(validation)
    male: IntArray | None
    if dated:
        male, age, day = _by_date(validation, settings, histories)
    else:
        male, age = _by_class(validation, histories, step_years)
        message = "There is mating success at age {age}, but no male was observed at that age."
        validation.report(
            np.flatnonzero(np.isinf(age) & (success > 0)),
            "warning" if cut_short else "error",
            "no_males_at_age",
            message,
        )
    used = ~validation.invalid & ~np.isnan(age)
    counted = used & np.isfinite(age)
    if not success[counted].sum() > 0:
        raise validation.refuse("no_records", "The table holds no mating success within the study.")
    mating = Mating(age[counted], success[counted], None if male is None else male[counted])
    if dated:
        unplaced = ~validation.invalid & np.isnan(age) & ~np.isnan(day)
        mating = replace(mating, unplaced_day=day[unplaced], unplaced_success=success[unplaced])
    return mating, validation.count(int(used.sum())), validation.finish()


def _success(validation: Validation) -> FloatArray:
    if "success" not in validation.columns:
        validation.note("note", "mating_success", "With no success column, each row counts as one mating.")
        return np.ones(len(validation.table))
    numbers = validation.numbers("success")
    rules = [
        Rule("bad_number", lambda rows: rows.success.isna(), 'The success "{success}" is not a number.'),
        Rule("negative_number", lambda rows: rows.success < 0, "The success {success} is below 0."),
    ]
    validation.apply(pd.DataFrame({"success": numbers.values}), {"success": "float64"}, rules)
    return numbers.values


def _by_class(validation: Validation, histories: Histories, step_years: float) -> tuple[None, FloatArray]:
    """Return the middle of each row's class, or inf where no male was observed in it."""
    position = pd.DataFrame({"age": validation.numbers("age").values / step_years})
    rules = [
        Rule("bad_number", lambda rows: ~(rows.age >= 0), 'The age "{age}" is not a number of years from 0 up.'),
        Rule(
            "uneven_age",
            lambda rows: (rows.age - rows.age.round()).abs() > 0.05,
            f"The age {{age}} is not the start of a class: classes are {step_years:g} years wide.",
        ),
        Rule(
            "duplicate_age",
            lambda rows: rows.age.round().duplicated(keep=False) & rows.age.notna(),
            "The age {age} has more than one row.",
        ),
    ]
    validation.apply(position, {"age": "float64"}, rules)
    validation.note("note", "mating_success", "Each row is one age class. Ages with no row have no mating success.")
    _warn_of_wider_classes(validation, position.age.round().to_numpy()[~validation.invalid], step_years)
    width = step_years * DAYS_PER_YEAR
    start = position.age.round().to_numpy() * width
    entered, left = histories.ages(histories.spells.take(histories.sex[histories.spells.animal] == MALE))
    present = np.searchsorted(np.sort(entered), start + width) - np.searchsorted(np.sort(left), start, side="right")
    return None, np.where((present > 0) | validation.invalid, start + width / 2, np.inf)


def _warn_of_wider_classes(validation: Validation, classes: FloatArray, step_years: float) -> None:
    if len(classes) >= 3 and (gap := np.diff(np.sort(classes)).min()) > 1:
        message = (
            f"The ages are {gap * step_years:g} or more years apart, but classes are {step_years:g} wide, so males "
            "breed only in the first part of each row's span. That biases their λ: give a row for every class."
        )
        validation.note("warning", "mating_classes", message)


def _by_date(
    validation: Validation, settings: DatedTableSection, histories: Histories
) -> tuple[IntArray, FloatArray, FloatArray]:
    """Return each observation's male, his age and the day. The last two are NaN outside the study's window."""
    table, columns, spells = validation.table, validation.columns, histories.spells
    dates = validation.dates(["date"], settings)["date"]
    earliest, latest = dates.earliest, dates.latest
    male = find_animals(table.cells[columns["id"]], histories.ids)
    row, spell = spells_of(spells.animal, male.clip(0))
    during = (spells.entry[spell] <= latest[row]) & (earliest[row] <= spells.exit[spell])
    row, spell = row[during], spell[during]
    date = np.full(len(table), np.nan)
    date[row] = np.clip((earliest + latest)[row] / 2, spells.entry[spell], spells.exit[spell])
    date[male < 0] = np.nan
    # A male born elsewhere may be left out, or enter late, though no row is at fault.
    severity: Severity = "warning" if histories.undated_arrivals else "error"
    outside = (latest < histories.start) | (earliest > histories.end)
    frame = pd.DataFrame({"male": male, "sex": histories.sex[male.clip(0)], "day": earliest, "date": date})
    rules = [
        Rule("bad_date", lambda rows: rows.day.isna(), 'The date "{date}" is not a possible date.'),
        Rule(
            "unknown_id",
            lambda rows: (rows.male < 0) & ~outside,
            "This id is not among the valid individuals.",
            severity,
        ),
        Rule("not_male", lambda rows: (rows.male >= 0) & (rows.sex == FEMALE), "This animal is female."),
        Rule(
            "male_unobserved",
            lambda rows: (rows.male >= 0) & rows.day.notna() & rows.date.isna() & ~outside,
            "By the table of individuals, this male was not under observation on {date}.",
            severity,
        ),
    ]
    validation.apply(frame, {"male": "int64", "day": "float64"}, rules)
    validation.report_outside_window(np.flatnonzero(outside))
    return male, date - histories.birth[male.clip(0)], np.where(outside, np.nan, (earliest + latest) / 2)
