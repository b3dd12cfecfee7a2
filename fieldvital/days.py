"""Dates as numbers of days since 1970-01-01, and the length of a year."""

import datetime as dt

import numpy as np

from fieldvital.arrays import FloatArray, IntArray

DAYS_PER_YEAR = 365.25  # The mean over four years, one of which is a leap year.

EPOCH_YEAR = 1970
_EPOCH = dt.date(EPOCH_YEAR, 1, 1)  # NumPy counts its dates from the same day.


def day_of(date: dt.date) -> float:
    """Return the number of days from 1970-01-01 to a date.

    Examples
    --------
    >>> day_of(dt.date(1970, 2, 1))
    31.0
    """
    return float((date - _EPOCH).days)


def date_of(day: float) -> dt.date:
    """Return the date of a day number, without any fraction of a day.

    Examples
    --------
    >>> date_of(31.5)
    datetime.date(1970, 2, 1)
    """
    return _EPOCH + dt.timedelta(days=int(day))


def year_of(days: FloatArray) -> IntArray:
    """Return the calendar year of each day number.

    Examples
    --------
    >>> year_of(np.array([-1.0, 364.0, 365.0])).tolist()
    [1969, 1970, 1971]
    """
    # One name serves every step, so that each large array is freed as soon as the next is made.
    dates = days.astype(np.int64).astype("datetime64[D]")
    dates = dates.astype("datetime64[Y]")
    return dates.astype(np.int64) + EPOCH_YEAR
