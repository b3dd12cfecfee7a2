"""Dates as numbers of days since 1970-01-01, and the length of a year."""

import datetime as dt

import numpy as np

from fieldvital.arrays import FloatArray, IntArray

DAYS_PER_YEAR = 365.25

_EPOCH = dt.date(1970, 1, 1)


def day_of(date: dt.date) -> float:
    return float((date - _EPOCH).days)


def date_of(day: float) -> dt.date:
    return _EPOCH + dt.timedelta(days=int(day))


def year_of(days: FloatArray) -> IntArray:
    return days.astype(np.int64).astype("datetime64[D]").astype("datetime64[Y]").astype(np.int64) + 1970
