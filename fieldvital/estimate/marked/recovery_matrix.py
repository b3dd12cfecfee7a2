"""The birds banded in each year, and the years in which they were recovered."""

from dataclasses import dataclass

from fieldvital.arrays import FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class RecoveryMatrix:
    """The numbers of birds banded and recovered dead. A cohort is the birds that were banded in one year.

    Parameters
    ----------
    years
        The years of the study, which are consecutive.
    banded
        The number banded in each year, which may be 0.
    recovered
        `recovered[i, j]` birds were banded in `years[i]` and recovered in `years[j]`.
    """

    years: IntArray
    banded: FloatArray
    recovered: FloatArray

    @property
    def never_recovered(self) -> FloatArray:
        """The number in each cohort whose bands were not reported."""
        return self.banded - self.recovered.sum(axis=1)
