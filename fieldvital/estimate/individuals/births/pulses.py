"""The times of the birth pulses, and the pulse to which a day belongs."""

from dataclasses import dataclass

import numpy as np

from fieldvital.arrays import FloatArray, IntArray

# The calendar of seasons has no leap day, so that a date has the same place in every year.
DAYS_IN_COMMON_YEAR = 365
_DAYS_BEFORE_MONTH = np.cumsum([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30])
# Rounding must not cost a season whose first or last day is that of the observation. It is in steps.
_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Season:
    """A breeding season that returns in every time step. Its times are in steps since 1970.

    Parameters
    ----------
    step_years
        The length of a step, in years.
    centre
        The time of one pulse. The others fall whole steps before and after it. None means that births show
        no season, and each animal's pulses are its own birthdays.
    opens, closes
        When the season begins and ends, relative to its pulse. By default it takes nearly the whole step.
    """

    step_years: float
    centre: float | None
    opens: float = -0.49
    closes: float = 0.49

    def time(self, days: FloatArray) -> FloatArray:
        """Return days as times in steps.

        Parameters
        ----------
        days
            Days since 1970-01-01.
        """
        return calendar_years(days) / self.step_years

    def pulse_of_birth(self, birth: FloatArray) -> FloatArray:
        """Return the time of the pulse in which each animal was born.

        Parameters
        ----------
        birth
            Each animal's day of birth.
        """
        born = self.time(birth)
        if self.centre is None:
            return born
        return self.centre + np.round(born - self.centre)

    def pulse_number(self, days: FloatArray, origin: FloatArray) -> IntArray:
        """Return the number of the pulse that is nearest to each day.

        Parameters
        ----------
        days
            Days since 1970-01-01.
        origin
            The time of pulse number 0, such as that in which the parent was born.
        """
        steps = self.time(days) - origin
        return np.round(steps).astype(np.int64)

    def whole_pulses(self, start: FloatArray, end: FloatArray, origin: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return the numbers of the first and the last pulse whose whole season lies between two days.

        Parameters
        ----------
        start, end
            The first and the last day of observation.
        origin
            The time of pulse number 0.
        """
        earliest = self.time(start) - origin - self.opens
        latest = self.time(end) - origin - self.closes
        first = np.ceil(earliest - _TOLERANCE)
        last = np.floor(latest + _TOLERANCE)
        return first, last


def calendar_years(days: FloatArray) -> FloatArray:
    """Return years since 1970, on a calendar in which a date has the same fraction in every year.

    Parameters
    ----------
    days
        Days since 1970-01-01.

    Examples
    --------
    15 March is 73 days, or a fifth, into a common year. It keeps that place in the leap year 1972.

    >>> calendar_years(np.array([73.0, 365 + 365 + 74])).round(6).tolist()
    [0.2, 2.2]
    """
    whole_days = np.asarray(days).astype(np.int64)
    # Each date in the range is converted once and then looked up, which is far quicker for many records.
    first = whole_days.min(initial=0)
    last = whole_days.max(initial=0)
    dates = np.arange(first, last + 1).astype("datetime64[D]")
    months = dates.astype("datetime64[M]")
    year, month = np.divmod(months.astype(np.int64), 12)
    day_of_month = (dates - months).astype(np.int64)
    day_of_year = _DAYS_BEFORE_MONTH[month] + day_of_month
    years = year + day_of_year / DAYS_IN_COMMON_YEAR
    return years[whole_days - first]
