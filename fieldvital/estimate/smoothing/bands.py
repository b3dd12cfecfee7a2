"""Bands of age, which keep the time that a fit takes from growing with the length of life."""

from dataclasses import dataclass

import numpy as np

from fieldvital.arrays import FloatArray, IntArray
from fieldvital.estimate.ages.rates import AgeCounts

# The two rows of a table of outcomes.
DEATHS = 0
SURVIVALS = 1

_MOST_BANDS = 100
# Numbers at risk are sums of fractions, so a number below this is nobody.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Bands:
    """Runs of short intervals of age, each of which is fitted as one interval at its mean age.

    The bands are equally wide in the square root of age. So they are single intervals near birth, where the hazard
    changes fastest.

    Parameters
    ----------
    first
        The position of each band's first interval.
    start
        The mean age at which those at risk in each band start an interval, as a share of the oldest age observed.
    intervals
        The number of intervals up to the oldest age observed.
    """

    first: IntArray
    start: FloatArray
    intervals: int

    @classmethod
    def of(cls, counts: AgeCounts) -> "Bands":
        """Return the bands that cover the ages at which anyone was at risk.

        Parameters
        ----------
        counts
            The counts of the study itself, with no replicates.
        """
        at_risk = counts.at_risk.ravel()
        seen = np.flatnonzero(at_risk > _ROUNDING)
        intervals = int(seen.max(initial=0)) + 1
        band = _MOST_BANDS * np.sqrt(seen / intervals)
        _, opens_band = np.unique(band.astype(int), return_index=True)
        first = seen[opens_band]

        at_risk = at_risk[:intervals]
        summed_ages = np.add.reduceat(at_risk * np.arange(intervals), first)
        mean_age = summed_ages / np.add.reduceat(at_risk, first)
        return cls(first, mean_age / intervals, intervals)

    @property
    def stop(self) -> FloatArray:
        """The age one interval after `start`."""
        return self.start + 1 / self.intervals

    def oldest(self, intervals_in_class: int) -> float:
        """Return the oldest age observed, in steps, given the number of intervals in one class."""
        return self.intervals / intervals_in_class

    def outcomes(self, counts: AgeCounts) -> FloatArray:
        """Return how many intervals at risk ended in death (first row) and in survival (second), by band.

        Parameters
        ----------
        counts
            The counts of the study, or of its replicates, which then make the leading axes of the result.
        """
        deaths = self._totals(counts.deaths)
        survivals = self._totals(counts.at_risk) - deaths
        return np.stack([deaths, survivals], axis=-2)

    def _totals(self, by_class_and_interval: FloatArray) -> FloatArray:
        """Return the sum of a count over each band."""
        replicates = by_class_and_interval.shape[:-2]
        by_interval = by_class_and_interval.reshape(*replicates, -1)
        observed = by_interval[..., : self.intervals]
        return np.add.reduceat(observed, self.first, axis=-1)
