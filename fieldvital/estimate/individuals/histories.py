"""Validated individual histories, as arrays. Times are days since 1970-01-01."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np
import pandas as pd

from fieldvital.arrays import BoolArray, FloatArray, IntArray

FEMALE, MALE, UNSEXED = 0, 1, 2
# In place of a sex: this birth is counted elsewhere, and is here for its father.
PATERNITY_ONLY = 3
SEXES = {"female": FEMALE, "male": MALE}

NO_FATE, ALIVE, CENSORED, EMIGRATED, DISAPPEARED, DEAD = range(6)

# In place of a parent's index: nobody was named, or the one named was not under observation.
UNKNOWN, UNOBSERVED = -1, -2
# A father in the table, born elsewhere, who had not yet entered or was left out for want of an arrival date.
UNPLACED = -3


class Rows:
    """A dataclass of arrays of one length."""

    def take(self, rows: np.ndarray) -> Self:
        if rows.dtype == bool:
            if rows.all():
                return self
            rows = np.flatnonzero(rows)  # A mask is searched again for every array; positions are not.
        return type(self)(**{f.name: getattr(self, f.name)[rows] for f in fields(self)})  # type: ignore[arg-type]


@dataclass(frozen=True)
class Spells(Rows):
    """Periods under observation, clipped to the study's window, in order of animal and time."""

    animal: IntArray
    entry: FloatArray
    exit: FloatArray
    fate: IntArray


@dataclass(frozen=True)
class Births(Rows):
    """The births that the study saw: the young or its mother was under observation at the time.

    A parent's date is the birth's, moved if need be into that parent's time under observation.
    """

    young: IntArray
    sex: IntArray
    date: FloatArray
    year_only: BoolArray
    mother: IntArray
    mother_date: FloatArray
    father: IntArray
    father_date: FloatArray

    def owner(self, animals: int) -> IntArray:
        """Return the animal that each birth is resampled with: the young, or if that has no row, the mother or any."""
        return np.select(
            [self.young >= 0, self.mother >= 0], [self.young, self.mother], np.arange(len(self.young)) % animals
        )


@dataclass(frozen=True)
class Histories:
    """Animals in an order that depends on their ids alone, with their spells and births."""

    ids: pd.Series
    sex: IntArray
    birth: FloatArray
    spells: Spells
    births: Births
    start: float
    end: float
    names_mothers: bool
    sexed: bool = True
    # The parts of the spells in which births would have been seen, if not all.
    watched: Spells | None = None
    # Each animal's earliest and latest birth date, if any has a range.
    birth_range: tuple[FloatArray, FloatArray] | None = None
    # Whether some animals born elsewhere were left out, or entered late, for want of an entry date.
    undated_arrivals: bool = False

    def ages(self, spells: Spells | None = None) -> tuple[FloatArray, FloatArray]:
        """Return the age in days at the entry and at the exit of each spell."""
        spells = spells or self.spells
        birth = self.birth[spells.animal]
        return spells.entry - birth, spells.exit - birth


def spells_of(owners: IntArray, animals: IntArray) -> tuple[IntArray, IntArray]:
    """Pair each of `animals` with all its spells: return positions in `animals` and in the sorted `owners`."""
    held = np.bincount(owners, minlength=int(animals.max(initial=0)) + 1)
    first, count = (np.cumsum(held) - held)[animals], held[animals]
    position = np.repeat(np.arange(len(animals)), count)
    return position, np.arange(len(position)) + np.repeat(first - (np.cumsum(count) - count), count)
