"""A list of captures, one row each, as histories."""

import datetime as dt

import numpy as np
import pandas as pd

from fieldvital.arrays import BoolArray, FloatArray, IntArray
from fieldvital.days import DAYS_PER_YEAR
from fieldvital.estimate.marked.captures.histories import CaptureHistories
from fieldvital.ingest.columns import UNKNOWN_CODE, decode
from fieldvital.ingest.table import distinct
from fieldvital.ingest.validation import Validation
from fieldvital.inputs.captures import cells
from fieldvital.inputs.captures.settings import Captures

# An occasion is meant to be an instant. One longer than this share of the interval earns a warning.
_LONGEST_OCCASION = 0.5


def from_list(validation: Validation, settings: Captures) -> CaptureHistories:
    ids = cells.cells_of(validation, "id")
    cells.reject(validation, (ids == "").to_numpy(bool), "missing_id", "The capture has no id.")
    when, day = _when(validation, settings)
    animal = distinct(ids)[0]
    caught = _caught(validation)
    lost = cells.lost_on_capture(validation)
    group, groups = cells.group_codes(validation, settings)
    rows = pd.DataFrame({"animal": animal, "when": when, "day": day, "group": np.where(group < 0, np.nan, group)})
    rows = rows[caught & ~validation.invalid].sort_values(["when", "day"], kind="stable")
    marking = np.isin(np.arange(len(animal)), rows.drop_duplicates("animal").index)
    young = cells.marked_young(validation, settings, marking)
    rows["group"] = _check_animals(validation, rows, lost)
    _leave_out_with_marking(validation, animal, marking, caught)
    rows = rows[~validation.invalid[rows.index]]
    validation.require_rows(len(rows))
    if validation.on_invalid == "stop":
        validation.finish()
    column, names, intervals = _occasions(validation, settings, rows)
    row, first = pd.factorize(rows.animal)[0], rows.drop_duplicates("animal")
    seen = np.zeros((len(first), len(names)), dtype=bool)
    seen[row, column] = True
    if repeats := len(rows) - int(seen.sum()):
        validation.note("note", "repeat_captures", f"{repeats:,} repeat captures within an occasion add nothing.")
    removed = np.bincount(row, lost[rows.index]) > 0
    own_group = first.group.to_numpy(np.int64)
    return CaptureHistories(
        seen, np.ones(len(first)), removed, young[first.index], own_group, tuple(groups), names, intervals
    )


def _when(validation: Validation, settings: Captures) -> tuple[FloatArray, FloatArray]:
    """Return a number for each row's occasion, and its day if the table has dates."""
    if "occasion" in validation.columns and not (settings.occasions and "date" in validation.columns):
        if settings.occasions:
            raise validation.refuse("bad_setting", "The table numbers its occasions itself. Remove `occasions`.")
        number = validation.numbers("occasion").values
        cells.reject(validation, np.isnan(number), "bad_number", 'The occasion "{occasion}" is not a number or a year.')
        dated = "date" in validation.columns
        return number, validation.dates(["date"], settings)["date"].earliest if dated else number * np.nan
    dates = validation.dates(["date"], settings)["date"]
    day = (dates.earliest + dates.latest) / 2
    cells.reject(validation, np.isnan(day), "bad_date", 'The date "{date}" is not a possible date.')
    if not settings.occasions:
        message = "Each calendar year is one occasion. For other seasons, list their first days as `occasions`."
        validation.note("note", "occasions", message)
        return np.nan_to_num(day).astype("datetime64[D]").astype("datetime64[Y]").astype(float) + 1970, day
    starts = _first_days(validation, settings)
    number = np.searchsorted(starts, dates.earliest, side="right").astype(float) - 1
    cells.reject(validation, number < 0, "outside_occasions", "The date {date} is before the first of `occasions`.")
    vague = np.searchsorted(starts, dates.latest, side="right") - 1 > number
    cells.reject(validation, vague & (number >= 0), "bad_date", "The date {date} could be in either of two occasions.")
    return number, day


def _first_days(validation: Validation, settings: Captures) -> IntArray:
    message = "For dated captures, `occasions` lists each one's first day in order, such as [2020-10-01, 2021-10-01]."
    try:
        starts = np.array([(dt.date.fromisoformat(day) - dt.date(1970, 1, 1)).days for day in settings.occasions])
    except ValueError:
        raise validation.refuse("bad_setting", message) from None
    if (np.diff(starts) <= 0).any():
        raise validation.refuse("bad_setting", message)
    return starts


def _caught(validation: Validation) -> BoolArray:
    """Return which rows are captures, since some lists also have a row for each miss."""
    if "seen" not in validation.columns:
        return np.ones(len(validation.table), dtype=bool)
    codes = decode(cells.cells_of(validation, "seen"), cells.YES_OR_NO, {})
    cells.reject(validation, codes == UNKNOWN_CODE, "unknown_code", 'Seen is "{seen}", not 1 or 0.')
    return codes == 1


def _check_animals(validation: Validation, rows: pd.DataFrame, lost: BoolArray) -> pd.Series:
    """Report the rows that contradict others of their animal, and return each row's group, filled in from those."""
    group = rows.groupby("animal").group.transform("first")
    removal = rows.when.where(lost[rows.index]).groupby(rows.animal).transform("min")
    for broken, code, message in (
        (group.isna(), "missing_group", "No capture of this animal gives its group."),
        (rows.group.notna() & (rows.group != group), "group_changes", 'The group "{group}" differs from its first.'),
        (rows.when > removal, "caught_after_loss", "This animal was lost on capture at an earlier occasion."),
    ):
        cells.reject(validation, broken.reindex(range(len(lost)), fill_value=False).to_numpy(bool), code, message)
    return group


def _leave_out_with_marking(validation: Validation, animal: IntArray, marking: BoolArray, caught: BoolArray) -> None:
    """Keep a recapture from passing for the marking, whose age it would not have."""
    if validation.on_invalid == "exclude":
        orphans = np.isin(animal, animal[marking & validation.invalid]) & caught & ~validation.invalid
        cells.reject(validation, orphans, "marking_invalid", "This animal's first capture is invalid.")


def _occasions(
    validation: Validation, settings: Captures, rows: pd.DataFrame
) -> tuple[IntArray, tuple[str, ...], FloatArray]:
    """Return each row's occasion, and the occasions' names and intervals. One with no capture is no occasion."""
    numbers, column = np.unique(rows.when, return_inverse=True)
    days = rows.groupby("when").day
    names = tuple(settings.occasions[int(number)] if settings.occasions else f"{number:.10g}" for number in numbers)
    by_year = not settings.occasions and 1800 <= numbers[0] <= numbers[-1] < 2500
    by_date = not by_year and days.count().all()
    times = (days.mean() / DAYS_PER_YEAR if by_date else numbers).tolist()
    intervals = cells.intervals_between(validation, settings, names, times)
    lengths = ((days.quantile(0.95) - days.quantile(0.05)) / DAYS_PER_YEAR).to_numpy()
    if (lengths > _LONGEST_OCCASION * np.minimum(np.r_[intervals, np.inf], np.r_[np.inf, intervals])).any():
        message = (
            "The captures of an occasion are spread over more than half the interval, but the model takes them as "
            "one moment. If a season spans the new year, list each season's first day as `occasions`."
        )
        validation.note("warning", "long_occasions", message)
    return column, names, intervals
