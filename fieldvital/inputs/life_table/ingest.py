"""A life table that its owner has already counted, validated and put in order of age."""

import numpy as np
import pandas as pd

from fieldvital.arrays import FloatArray
from fieldvital.days import DAYS_PER_YEAR
from fieldvital.estimate.ages.counted_table import MOST_CLASSES, CountedTable
from fieldvital.ingest.columns import Vocabulary, missing_column
from fieldvital.ingest.table import Table
from fieldvital.ingest.validation import Rule, Validation, open_table
from fieldvital.inputs.life_table.settings import LifeTable
from fieldvital.problems import Problem
from fieldvital.record_count import RecordCount

VOCABULARY: Vocabulary = dict.fromkeys(
    (
        "age",
        "exposure_days",
        "exposure_years",
        "entered",
        "deaths",
        "births",
        "birth_denominator",
        "birth_rate",
        "end_survivorship",
    ),
    (),
)


def read_life_table(
    table: Table, settings: LifeTable, step_years: float | None
) -> tuple[CountedTable, RecordCount, list[Problem]]:
    """Validate the table, or raise `InputError`. With no `step_years`, the ages' spacing is the step."""
    validation = open_table(table, VOCABULARY, settings, ["age"])
    columns = validation.columns
    _require_counts(validation)
    frame = _typed_cells(validation)
    cohort = "entered" in columns and bool(frame.exposure_years.isna().all())
    basis = frame.entered if cohort else frame.exposure_years
    frame["basis"] = basis.fillna(0).mask(frame.filter(regex="(exposure.*|entered)_unreadable").any(axis=1))
    step = _step(validation, np.unique(frame.age[frame.age >= 0]), step_years)
    frame["position"] = frame.age / step
    validation.apply(frame, dict.fromkeys(VOCABULARY, "float64"), _rules(step))
    valid = frame[~validation.invalid]
    validation.require_rows(len(valid))
    valid = valid.set_index(valid.position.round().astype(int))
    classes = valid[list(VOCABULARY)].reindex(range(valid.index.max() + 1))
    return CountedTable(classes, step, cohort), validation.count(len(valid)), validation.finish()


def _require_counts(validation: Validation) -> None:
    given = set(validation.columns)
    choices = [{"exposure_days", "exposure_years", "entered", "end_survivorship"}, {"births", "birth_rate"}]
    if given & {"exposure_days", "exposure_years", "entered"}:
        choices.append({"deaths"})
    for names in choices:
        if not given & names:
            usual = next(name for name in VOCABULARY if name in names)
            raise validation.refuse("missing_column", missing_column(validation.table, usual))


def _typed_cells(validation: Validation) -> pd.DataFrame:
    frame = pd.DataFrame(index=range(len(validation.table)))
    for name in VOCABULARY:
        frame[name], frame[f"{name}_unreadable"] = np.nan, False
        if name in validation.columns:
            numbers = validation.numbers(name)
            frame[name], frame[f"{name}_unreadable"] = numbers.values, numbers.unreadable
    frame["exposure_years"] = (frame.exposure_days / DAYS_PER_YEAR).fillna(frame.exposure_years)
    return frame


def _step(validation: Validation, ages: FloatArray, stated: float | None) -> float:
    if stated and len(ages) > 2 and np.diff(ages).min() > 1.5 * stated:
        message = (
            f"step_years is {stated:g}, but the ages are at least {np.diff(ages).min():g} apart. "
            "Give ages in years, and set step_years to the width of a class or leave it out."
        )
        raise validation.refuse("step_mismatch", message)
    step = stated or _spacing(ages)
    if not stated and step != 1:
        validation.note("note", "step", f"Ages were read as years, and by their spacing a step is {step:.4g} years.")
    return step


def _spacing(ages: FloatArray) -> float:
    """Return the usual gap between the sorted ages, unmoved by rounding or by a mistyped age."""
    gaps = np.diff(ages)
    if not len(gaps):
        return 1.0
    usual = float(np.quantile(gaps, 0.5, method="lower"))
    mean = float(gaps[np.abs(gaps / usual - 1) < 0.2].mean())
    # Ages such as 0.08 and 0.17 are rounded twelfths, so a whole part of a year is tried first.
    steps = [1 / round(1 / mean) if mean < 1 else float(round(mean)), mean, usual]
    return min(steps, key=lambda step: np.count_nonzero(_uneven(ages / step)))


def _uneven(position: FloatArray | pd.Series) -> np.ndarray:
    return np.abs(position - np.round(position)) > 0.05


def _blank(rows: pd.DataFrame, name: str) -> pd.Series:
    return rows[name].isna() & ~rows[f"{name}_unreadable"]


def _cell_rules(name: str) -> list[Rule]:
    return [
        Rule("bad_number", lambda rows: rows[f"{name}_unreadable"], f'{name} "{{{name}}}" is not a number.'),
        Rule(
            "negative_number",
            lambda rows: (rows[name] < 0) & (rows.exposure_days.isna() | (name != "exposure_years")),
            f"{name} {{{name}}} is below 0.",
        ),
    ]


def _repeats(rows: pd.DataFrame) -> pd.Series:
    position = rows.position.round().mask(_uneven(rows.position))
    return position.duplicated(keep=False) & position.notna()


def _rises(rows: pd.DataFrame) -> pd.Series:
    given = rows.sort_values("age").end_survivorship.dropna()
    return (given.diff() > 0).reindex(rows.index, fill_value=False)


def _rules(step: float) -> list[Rule]:
    return [
        *(rule for name in VOCABULARY for rule in _cell_rules(name)),
        Rule("missing_age", lambda rows: _blank(rows, "age"), "The age is empty."),
        Rule(
            "uneven_age",
            lambda rows: _uneven(rows.position),
            f"The age {{age}} is not a multiple of the step, {step:g} years. Classes must be equally wide; "
            "if some are just missing, set step_years in [model].",
        ),
        Rule(
            "too_many_classes",
            lambda rows: rows.position >= MOST_CLASSES,
            f"The age {{age}} lies past the limit of {MOST_CLASSES:,} classes. Ages are in years.",
        ),
        Rule(
            "duplicate_age",
            _repeats,
            "The age {age} has more than one row. If they are of different sexes or sites, choose with `where`.",
        ),
        Rule(
            "missing_count",
            lambda rows: (rows.basis > 0) & _blank(rows, "deaths") & rows.end_survivorship.isna(),
            "deaths is empty. Write 0 if none died.",
        ),
        Rule(
            "missing_count",
            lambda rows: (
                ((rows.basis > 0) | rows.end_survivorship.notna()) & _blank(rows, "births") & _blank(rows, "birth_rate")
            ),
            "There are no births and no birth_rate. Write 0 if none were born.",
        ),
        Rule(
            "deaths_without_exposure",
            lambda rows: (rows.deaths > 0) & (rows.basis == 0) & rows.age.notna(),
            "There are {deaths} deaths, but no exposure (or, in a cohort, nobody entered).",
        ),
        Rule(
            "births_without_exposure",
            lambda rows: (rows.births > 0) & rows.birth_rate.isna() & (rows.birth_denominator.fillna(rows.basis) == 0),
            "There are {births} births, but no exposure or birth_denominator to divide them by.",
        ),
        Rule(
            "more_deaths_than_animals",
            lambda rows: (rows.deaths > rows.entered) & (rows.basis > 0) & rows.exposure_years.isna(),
            "There are {deaths} deaths, but only {entered} animals entered.",
        ),
        Rule(
            "survivorship_above_one",
            lambda rows: rows.end_survivorship > 1,
            "end_survivorship {end_survivorship} is above 1. Give it as a share of those born.",
        ),
        Rule(
            "survivorship_rises",
            _rises,
            "end_survivorship {end_survivorship} is above that of a younger class.",
        ),
    ]
