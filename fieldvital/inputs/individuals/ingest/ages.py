"""Ages and ranges that stand in for the dates of a table of individuals."""

import numpy as np

from fieldvital.arrays import FloatArray
from fieldvital.ingest.validation import Rule, Validation

AGES = ("entry_age", "exit_age")
OLDEST_YEARS = 300


def fill_dates(values: dict[str, np.ndarray], validation: Validation, days_per_year: float) -> None:
    """Fill the blank dates that an age or a range gives. `entry_age` and `exit_age` become the days used."""
    middle = np.floor((values["earliest_birth_earliest"] + values["latest_birth_latest"]) / 2)
    ranged = np.isnan(values["birth_earliest"]) & ~np.isnan(middle)
    if ranged.any():
        values |= {name: np.where(ranged, middle, values[name]) for name in ("birth_earliest", "birth_latest")}
        message = f"{ranged.sum():,} rows have no birth_date, and take the middle of their earliest and latest one."
        validation.note("note", "date_from_range", message)
    for name in AGES:
        numbers = validation.numbers(name)
        values[f"{name}_unreadable"] = numbers.unreadable | (numbers.values < 0) | (numbers.values > OLDEST_YEARS)
        days = np.round(np.where(values[f"{name}_unreadable"], np.nan, numbers.values) * days_per_year)
        values[name] = _derive(values, name, days) if name in validation.columns else numbers.values
        if used := np.count_nonzero(~np.isnan(values[name])):
            message = f"{used:,} rows take a date from {name}, read as an exact age in years of {days_per_year:g} days."
            validation.note("note", "date_from_age", message)
    years = values["exit_age"][~np.isnan(values["exit_age"])] / days_per_year
    if len(years) >= 20 and (np.abs(years - years.round()) * days_per_year <= 0.5).all():
        message = (
            "Every exit_age is a whole number, and is read as exact. If they are completed years, each life is half "
            "a year too short, and so is life expectancy: give exact ages or dates, or add 0.5."
        )
        validation.note("warning", "whole_ages", message)


def _derive(values: dict[str, np.ndarray], name: str, days: FloatArray) -> FloatArray:
    if name == "exit_age":
        return _shift(values, "exit", "birth", np.where(np.isnan(values["death_earliest"]), days, np.nan))
    return np.fmax(-_shift(values, "birth", "entry", -days), _shift(values, "entry", "birth", days))


def _shift(values: dict[str, np.ndarray], target: str, source: str, days: FloatArray) -> FloatArray:
    """Set a blank date to another plus `days`, and return those days where that was done."""
    done = np.isnan(values[f"{target}_earliest"]) & ~np.isnan(values[f"{source}_earliest"] + days)
    for end in ("earliest", "latest"):
        values[f"{target}_{end}"] = np.where(done, values[f"{source}_{end}"] + days, values[f"{target}_{end}"])
    return np.where(done, days, np.nan)


def _bad_age(name: str) -> Rule:
    message = f'{name} "{{{name}}}" is not an age in years from 0 to {OLDEST_YEARS}.'
    return Rule("bad_number", lambda rows: rows[f"{name}_unreadable"], message)


RULES = [
    *map(_bad_age, AGES),
    Rule(
        "birth_outside_range",
        lambda rows: (
            (rows.birth_latest < rows.earliest_birth_earliest) | (rows.birth_earliest > rows.latest_birth_latest)
        ),
        "birth_date {birth_date} is not between the earliest and the latest, {earliest_birth_date} and "
        "{latest_birth_date}.",
    ),
]
