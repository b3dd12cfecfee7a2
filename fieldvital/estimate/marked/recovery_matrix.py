"""The birds banded in each year, and the years in which they were recovered."""

from dataclasses import dataclass

from fieldvital.arrays import FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class RecoveryMatrix:
    """Of `banded[i]` birds banded in `years[i]`, `recovered[i, j]` were recovered in `years[j]`.

    The years are consecutive, and one with no banding has a row of zeros.
    """

    years: IntArray
    banded: FloatArray
    recovered: FloatArray

    @property
    def never_recovered(self) -> FloatArray:
        return self.banded - self.recovered.sum(axis=1)
