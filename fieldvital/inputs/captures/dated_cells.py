"""The cells of a list of captures, one row each, as the typed values that its rules take."""

import datetime as dt

import numpy as np
import pandas as pd

from fieldvital.arrays import FloatArray, IntArray
from fieldvital.days import day_of, year_of
from fieldvital.ingest.cells.dates import Dates
from fieldvital.ingest.columns import decode
from fieldvital.ingest.table import distinct
from fieldvital.ingest.validation import Validation
from fieldvital.inputs.captures.cells import YES, YES_OR_NO
from fieldvital.inputs.captures.settings import Captures


def typed_animals(validation: Validation) -> pd.DataFrame:
    """Return a number for the `animal` in each row of a table's `validation`, and whether its `id_is_blank`."""
    codes, ids = distinct(validation.cells("id"))
    is_blank = np.array([text == "" for text in ids], dtype=bool)
    return pd.DataFrame({"animal": codes, "id_is_blank": is_blank[codes]})


def typed_sightings(validation: Validation) -> pd.DataFrame:
    """Return whether the animal in each row of a table's `validation` was `seen`: `YES`, `NO` or an unknown code.

    Some lists also have a row for each miss. Without the column, every row is a capture.
    """
    if "seen" not in validation.columns:
        return pd.DataFrame({"seen": np.full(len(validation.table), YES, dtype=np.int8)})
    return pd.DataFrame({"seen": decode(validation.cells("seen"), YES_OR_NO, {})})


def typed_occasion_numbers(validation: Validation) -> pd.DataFrame:
    """Return the `occasion_number` that each row of a table's `validation` states, or NaN if it is no number."""
    return pd.DataFrame({"occasion_number": validation.numbers("occasion").values})


def typed_days(dates: Dates) -> pd.DataFrame:
    """Return the `capture_day` for each of the `dates`, in days since 1970. A month or a year gives its middle."""
    return pd.DataFrame({"capture_day": (dates.earliest + dates.latest) / 2})


def calendar_years(days: pd.Series) -> FloatArray:
    """Return the year in which each of the `days` since 1970 falls. A day that is NaN gives 1970.

    Examples
    --------
    >>> calendar_years(pd.Series([364.0, 365.0])).tolist()
    [1970.0, 1971.0]
    """
    known_days = np.nan_to_num(days.to_numpy())
    return year_of(known_days).astype(float)


def typed_seasons(validation: Validation, section: Captures, dates: Dates) -> pd.DataFrame:
    """Return the `earliest_season` and the `latest_season` in which each capture can fall.

    Parameters
    ----------
    validation
        The table.
    section
        The keys of [captures], whose `occasions` are the first days of the seasons. A season is a position in them,
        or -1 before the first.
    dates
        The dates of the captures.

    Raises
    ------
    InputError
        If `occasions` are not dates in order.
    """
    first_days = _first_days(validation, section)
    earliest = np.searchsorted(first_days, dates.earliest, side="right") - 1
    latest = np.searchsorted(first_days, dates.latest, side="right") - 1
    return pd.DataFrame({"earliest_season": earliest, "latest_season": latest})


def _first_days(validation: Validation, section: Captures) -> IntArray:
    message = "For dated captures, `occasions` lists each one's first day in order, such as [2020-10-01, 2021-10-01]."
    try:
        dates = [dt.date.fromisoformat(text) for text in section.occasions]
    except ValueError:
        raise validation.refuse("bad_setting", message) from None
    first_days = np.array([day_of(date) for date in dates])
    if (np.diff(first_days) <= 0).any():
        raise validation.refuse("bad_setting", message)
    return first_days


def occasion_of_loss(captures: pd.DataFrame) -> pd.Series:
    """Return the first occasion on which each row's animal was lost on capture, or NaN if it never was.

    Parameters
    ----------
    captures
        The `animal`, the `occasion` and the code `lost` of each capture.
    """
    losses = captures.occasion.where(captures.lost == YES)
    return losses.groupby(captures.animal).transform("min")
