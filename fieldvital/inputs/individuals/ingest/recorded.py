"""The valid rows as they were recorded, in order of animal and time, each with one exit and one fate."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from fieldvital.arrays import BoolArray, FloatArray, IntArray
from fieldvital.estimate.individuals.histories import ALIVE, CENSORED, DEAD, DISAPPEARED, EMIGRATED, NO_FATE, Rows

LONGEST_MONTH_DAYS = 31


@dataclass(frozen=True)
class DayRange(Rows):
    """The first and the last day on which each event can have happened. Both are NaN where there is no event."""

    earliest: FloatArray
    latest: FloatArray

    @property
    def vague(self) -> BoolArray:
        """Which dates are a year or a month alone."""
        return self.latest > self.earliest

    @property
    def year_only(self) -> BoolArray:
        """Which dates are a year alone."""
        return self.latest - self.earliest > LONGEST_MONTH_DAYS

    def at(self, share: FloatArray) -> FloatArray:
        """Return the day that lies this `share` of the way through each range. A share is from 0 up to 1."""
        days = self.latest - self.earliest + 1
        return self.earliest + np.floor(share * days)

    def within(self, not_before: FloatArray, not_after: FloatArray) -> "DayRange":
        """Return the part of each range that lies between two bounds, or else its nearest day.

        Parameters
        ----------
        not_before, not_after
            The bounds, which are NaN where there is none.
        """
        ends_late = not_after < self.latest
        latest = np.where(ends_late, np.maximum(not_after, self.earliest), self.latest)
        starts_early = not_before > self.earliest
        earliest = np.where(starts_early, np.minimum(not_before, latest), self.earliest)
        return DayRange(earliest, latest)

    def overlaps(self, other: "DayRange") -> BoolArray:
        """Return where these ranges and the `other` ones have a day in common."""
        return (self.earliest <= other.latest) & (other.earliest <= self.latest)


@dataclass(frozen=True)
class RecordedRows:
    """The valid rows of a table of individuals, in order of animal and time.

    Attributes
    ----------
    row
        The position of each row in its table.
    animal
        The number of its animal, counted from 0 in the order of `hashes`.
    hashes
        The hash of its id.
    fate
        How its period of residence ended.
    birth, entry, exit
        Its dates. The exit of an animal that died is its death.
    entry_age, exit_age
        The age in days where an age was recorded in place of a date, and NaN elsewhere.
    """

    row: IntArray
    animal: IntArray
    hashes: np.ndarray
    fate: IntArray
    birth: DayRange
    entry: DayRange
    exit: DayRange
    entry_age: FloatArray
    exit_age: FloatArray

    @cached_property
    def first(self) -> BoolArray:
        """Whether each row is its animal's first."""
        return np.diff(self.animal, prepend=-1) > 0

    @cached_property
    def last(self) -> BoolArray:
        """Whether each row is its animal's last."""
        return np.roll(self.first, -1)

    @property
    def dates(self) -> list[DayRange]:
        """The dates of birth, entry and exit."""
        return [self.birth, self.entry, self.exit]

    def first_rows(self) -> IntArray:
        """Return the position in the table of each animal's first row."""
        return self.row[self.first]

    def earliest_start(self) -> FloatArray:
        """Return the earliest day on which each row's observation can have begun: its entry, or else the birth."""
        return np.fmax(self.entry.earliest, self.birth.earliest)


def ends_in_death(values: pd.DataFrame) -> BoolArray:
    """Return which rows of the typed `values` end in a known death. A death after the exit does not count."""
    died_later = values.exit_latest < values.death_earliest
    death_is_dated = values.death_earliest.notna() & ~died_later
    died = death_is_dated | (values.fate == DEAD)
    return died.to_numpy(bool)


def residence_order(values: pd.DataFrame, animal: np.ndarray) -> IntArray:
    """Return the order of rows by animal and time. A row that ends in death comes last.

    Parameters
    ----------
    values
        The typed values of the rows.
    animal
        A number for the animal of each row.
    """
    entered = values.entry_earliest.fillna(-np.inf)
    ended = values.exit_earliest.fillna(values.death_earliest)
    left = np.maximum(ended, entered)
    keys = [animal, ends_in_death(values), left, entered, values.entry_latest, values.exit_latest, values.fate]
    # lexsort takes its main key last.
    return np.lexsort(keys[::-1])


def order_records(values: pd.DataFrame, hashes: np.ndarray, rows: IntArray) -> RecordedRows:
    """Put some rows in order, and give each one exit and one fate, whether it has a death date or an exit.

    Parameters
    ----------
    values
        The typed values of the whole table.
    hashes
        The hash of the id in each row of the table.
    rows
        The positions of the rows to take.
    """
    rows = rows[np.argsort(hashes[rows])]
    sorted_hashes = hashes[rows]
    is_first = np.r_[True, sorted_hashes[1:] != sorted_hashes[:-1]]
    if not is_first.all():
        rows = rows[residence_order(values.iloc[rows], sorted_hashes)]

    exit, death_is_dated = _exit_or_death(values, rows)
    fate = values.fate.to_numpy()[rows]
    fate[death_is_dated & (fate != DISAPPEARED)] = DEAD
    fate[np.isnan(exit.earliest)] = ALIVE
    fate[fate == NO_FATE] = CENSORED
    # An animal that comes back had not died.
    comes_back = ~np.roll(is_first, -1)
    fate[(fate == DISAPPEARED) & comes_back] = EMIGRATED

    return RecordedRows(
        row=rows,
        animal=np.cumsum(is_first) - 1,
        hashes=sorted_hashes,
        fate=fate,
        birth=_dates_of("birth", values, rows),
        entry=_dates_of("entry", values, rows),
        exit=exit,
        entry_age=values.entry_age.to_numpy()[rows],
        exit_age=values.exit_age.to_numpy()[rows],
    )


def _dates_of(event: str, values: pd.DataFrame, rows: IntArray) -> DayRange:
    earliest = values[f"{event}_earliest"].to_numpy()
    latest = values[f"{event}_latest"].to_numpy()
    return DayRange(earliest[rows], latest[rows])


def _exit_or_death(values: pd.DataFrame, rows: IntArray) -> tuple[DayRange, BoolArray]:
    """Return when each row ends, and whether a death date says so. With both dates, the days they share count."""
    exit = _dates_of("exit", values, rows)
    death = _dates_of("death", values, rows)
    died_later = exit.latest < death.earliest
    died = ~np.isnan(death.earliest) & ~died_later
    earliest = np.where(died, np.fmax(exit.earliest, death.earliest), exit.earliest)
    latest = np.where(died, np.fmin(exit.latest, death.latest), exit.latest)
    return DayRange(earliest, latest), died
