"""Between a year, month and day and the number of days since 1970-01-01."""

import numpy as np

from fieldvital.arrays import BoolArray, FloatArray, IntArray
from fieldvital.ingest.cells.date_forms import NOT_GIVEN

# A year outside these is taken for a slip.
FIRST_YEAR = 1600
LAST_YEAR = 2500

_EPOCH_YEAR = 1970


def day_range(dates: IntArray) -> tuple[FloatArray, FloatArray]:
    """Return the first and the last day that each date can mean, in days since 1970-01-01.

    Both are NaN if the date does not exist, or its year is outside FIRST_YEAR to LAST_YEAR.

    Parameters
    ----------
    dates
        A row for each date, with its year, month and day. The day, or the month and the day, may be NOT_GIVEN.

    Examples
    --------
    These are 2 January 1970, February 1970, and a day that does not exist.

    >>> earliest, latest = day_range(np.array([[1970, 1, 2], [1970, 2, NOT_GIVEN], [1970, 2, 30]]))
    >>> earliest.tolist(), latest.tolist()
    ([1.0, 31.0, nan], [1.0, 58.0, nan])
    """
    year, month, day = dates.T
    first_month = np.where(month == NOT_GIVEN, 1, month)
    last_month = np.where(month == NOT_GIVEN, 12, month)
    period_start = _first_of_month(year, first_month)
    period_end = _first_of_month(year, last_month + 1) - 1
    earliest = np.where(day == NOT_GIVEN, period_start, period_start + day - 1)
    latest = np.where(day == NOT_GIVEN, period_end, earliest)

    valid = (year >= FIRST_YEAR) & (year <= LAST_YEAR)
    valid &= (month != 0) & (month <= 12)
    valid &= (day != 0) & (latest <= period_end)
    return np.where(valid, earliest, np.nan), np.where(valid, latest, np.nan)


def exists(dates: IntArray) -> BoolArray:
    """Return which of the `dates`, given as to `day_range`, exist and have a plausible year."""
    earliest, _ = day_range(dates)
    return np.isfinite(earliest)


def calendar_dates(days: IntArray) -> IntArray:
    """Return a row with the year, month and day for each number of `days` since 1970-01-01.

    Examples
    --------
    >>> calendar_dates(np.array([0, 365 + 31])).tolist()
    [[1970, 1, 1], [1971, 2, 1]]
    """
    months = days.astype("datetime64[D]").astype("datetime64[M]")
    months_since_epoch = months.astype(np.int64)
    year = _EPOCH_YEAR + months_since_epoch // 12
    month = months_since_epoch % 12 + 1
    day = days - _first_of_month(year, month) + 1
    return np.column_stack([year, month, day])


def _first_of_month(year: IntArray, month: IntArray) -> IntArray:
    """Return the day on which each month starts. Month 13 is January of the next year."""
    months_since_epoch = 12 * (year - _EPOCH_YEAR) + month - 1
    months = months_since_epoch.astype("datetime64[M]")
    return months.astype("datetime64[D]").astype(np.int64)
