"""Capture histories reduced to releases and first recaptures: the m-array of Burnham et al. (1987)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fieldvital.arrays import FloatArray, IntArray, sum_by
from fieldvital.estimate.marked.captures.histories import CaptureHistories

# Field dates drift. An occasion this near, in years, to the anniversary of a marking ends the first year.
_NEAR_ANNIVERSARY = 0.1


@dataclass(frozen=True, eq=False)
class MArray:
    """A row for each cohort: the animals of one `group` and age that were released on one `occasion`.

    `recaptured[r, j]` were next caught at the end of interval j, and `never` not again. `first_year[r, j]` is the
    share of interval j that lies in the cohort's first year. `newly_marked` is the part of each row, with `never` as
    its last column, that had not been caught before.
    """

    group: IntArray
    occasion: IntArray
    first_year: FloatArray
    recaptured: FloatArray
    never: FloatArray
    newly_marked: FloatArray
    groups: tuple[str, ...]
    occasions: tuple[str, ...]
    intervals: FloatArray

    @property
    def released(self) -> FloatArray:
        return self.recaptured.sum(axis=1) + self.never

    def table(self) -> pd.DataFrame:
        rows = np.arange(len(self.group))
        cohorts = {
            "group": np.array(self.groups)[self.group],
            "in_first_year": self.first_year[rows, self.occasion] > 0,
            "occasion": np.array(self.occasions)[self.occasion],
            "released": self.released.astype(int),
        }
        later = {f"next_at_{name}": self.recaptured[:, j].astype(int) for j, name in enumerate(self.occasions[1:])}
        return pd.DataFrame(cohorts | later | {"never": self.never.astype(int)})


def m_array(histories: CaptureHistories) -> MArray:
    """Count every release by its next capture. An animal lost on capture is a recapture, but not a release."""
    size = len(histories.occasions)
    animal, occasion = np.nonzero(histories.seen)
    again = np.r_[animal[1:] == animal[:-1], False]
    new = np.r_[True, ~again[:-1]]
    outcome = np.where(again, np.roll(occasion, -1) - 1, size - 1)
    times = np.r_[0, np.cumsum(histories.intervals)]
    grown = _end_of_first_year(times)
    marked = histories.seen.argmax(axis=1)[animal]
    # Young are pooled with adults once their first year is over. Until then their cohort is that of their marking.
    origin = np.where(histories.young[animal] & (times[occasion] < grown[marked]), marked, size)
    released = (occasion < size - 1) & (again | ~histories.lost[animal])
    shape = (len(histories.groups), size + 1, size)
    keys = np.ravel_multi_index((histories.group[animal], origin, occasion), shape)[released]
    cohorts, row = np.unique(keys, return_inverse=True)
    cell, count = row * size + outcome[released], histories.count[animal][released]
    counts, newly = (sum_by(cell, n, len(cohorts) * size).reshape(-1, size) for n in (count, count * new[released]))
    group, origin, occasion = np.unravel_index(cohorts, shape)
    first_year = ((np.r_[grown, 0][origin, None] - times[:-1]) / np.diff(times)).clip(0, 1)
    labels = (histories.groups, histories.occasions, histories.intervals)
    return MArray(group, occasion, first_year, counts[:, :-1], counts[:, -1], newly, *labels)


def _end_of_first_year(times: FloatArray) -> FloatArray:
    """Return the time at which young that were marked on each occasion become adults."""
    nearest = times[np.abs(times - (times[:, None] + 1)).argmin(axis=1)]
    near = np.abs(nearest - times - 1) <= _NEAR_ANNIVERSARY
    return np.where(near & (times + 1 - times[-1] < np.median(np.diff(times)) / 2), nearest, times + 1)
