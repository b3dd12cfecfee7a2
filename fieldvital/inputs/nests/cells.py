"""The cells of a table of nests, as the typed values that its rules take."""

import numpy as np
import pandas as pd

from fieldvital.arrays import FloatArray
from fieldvital.ingest.columns import decode
from fieldvital.ingest.table import MISSING, distinct_texts, is_among, matches
from fieldvital.ingest.validation import Validation
from fieldvital.inputs.nests.settings import Nests
from fieldvital.inputs.subsets.cells import exact_days

VISITS = ("found", "last_alive", "last_checked")

SUCCEEDED = 0
FAILED = 1
UNKNOWN = 2
FATE_WORDS = {
    SUCCEEDED: ("succeeded", "success", "successful", "fledged", "hatched", "survived"),
    FAILED: (
        "failed",
        "fail",
        "failure",
        "unsuccessful",
        "depredated",
        "predated",
        "predation",
        "abandoned",
        "deserted",
        "destroyed",
        "flooded",
        "trampled",
    ),
    UNKNOWN: ("unknown", "uncertain", "active", "censored"),
}

# A day number has at most four digits. A longer number may be a date, such as 20200501.
_DAY_NUMBER = r"-?\d{1,4}([.,]\d+)?"
_DAY_NUMBER_LIMIT = 10_000
# A nest may be watched for this many of the study's nesting periods, or else for a year, before it is queried.
_LONGEST_PERIODS = 2
_LONGEST_DAYS = 365


def has_dates(validation: Validation) -> bool:
    """Tell whether the visits in a table's `validation` are dates, and not day numbers.

    Most of the cells decide, so that a slip is reported on its own line.
    """
    cells = pd.concat([validation.cells(visit) for visit in VISITS])
    codes, texts = distinct_texts(cells)
    is_day_number = matches(texts, _DAY_NUMBER)[codes]
    is_filled = ~is_among(texts, MISSING)[codes]
    return bool(is_day_number.sum() <= is_filled.sum() / 2)


def longest_nesting(section: Nests) -> float:
    """Return the most days for which one nest is likely to be watched, given the keys in the study's `section`."""
    period = section.period_days
    if not period:
        return _LONGEST_DAYS
    if isinstance(period, dict):
        return _LONGEST_PERIODS * sum(period.values())
    return _LONGEST_PERIODS * period


def typed_nests(validation: Validation, section: Nests, dated: bool) -> pd.DataFrame:
    """Return the typed values of each row, but for its group and stage.

    Parameters
    ----------
    validation
        The table.
    section
        The keys of [nests].
    dated
        Whether the visits are dates, and not day numbers.

    Returns
    -------
    values
        Each of `VISITS` is a day, or NaN if it cannot be read. `fate` is `SUCCEEDED`, `FAILED`, `UNKNOWN` or an
        unknown code. `nests` is the number that the row stands for, `id` is "" if the table has none, and
        `longest_days` is the `longest_nesting`.
    """
    values = pd.DataFrame(_days_of_visits(validation, section, dated))
    _note_assumptions(validation)
    own_words = {
        SUCCEEDED: section.fate.succeeded,
        FAILED: section.fate.failed,
        UNKNOWN: section.fate.unknown,
    }
    values["fate"] = decode(validation.cells("fate"), FATE_WORDS, own_words)
    values["id"] = ""
    if "id" in validation.columns:
        values["id"] = validation.cells("id").to_numpy()
    values["nests"] = 1.0
    if "count" in validation.columns:
        values["nests"] = validation.numbers("count").values
    values["longest_days"] = longest_nesting(section)
    return values


def _days_of_visits(validation: Validation, section: Nests, dated: bool) -> dict[str, FloatArray]:
    if dated:
        dates = validation.dates(VISITS, section)
        return {visit: exact_days(dates[visit]) for visit in VISITS}
    days = {}
    for visit in VISITS:
        numbers = validation.numbers(visit).values
        is_day_number = np.abs(numbers) < _DAY_NUMBER_LIMIT
        days[visit] = np.where(is_day_number, numbers, np.nan)
    return days


def _note_assumptions(validation: Validation) -> None:
    """Say how the optional columns are read, since their names can mean other things."""
    columns = validation.columns
    if "count" in columns:
        message = f'Each row stands for as many nests as its "{columns["count"]}" says.'
        validation.note("note", "nest_counts", message)
    if "stage" in columns:
        message = (
            f'All the days of a row count towards its "{columns["stage"]}". '
            'If that is only the stage at finding, set columns = { stage = "" }.'
        )
        validation.note("note", "nest_stages", message)
