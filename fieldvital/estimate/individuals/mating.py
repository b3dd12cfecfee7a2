"""Males' mating success, by age class or by dated observation."""

from dataclasses import dataclass, field

import numpy as np

from fieldvital.arrays import FloatArray, IntArray


@dataclass(frozen=True)
class Mating:
    """Mating success at given ages.

    Parameters
    ----------
    age
        The age in days of each observation, or an age within each class of a table by age class.
    success
        The mating success at that age, on any scale.
    male
        The animal of each observation, or None for a table by age class.
    unplaced_day, unplaced_success
        The day and the success of each observation whose male was not under observation.
    """

    age: FloatArray
    success: FloatArray
    male: IntArray | None
    unplaced_day: FloatArray = field(default_factory=lambda: np.empty(0))
    unplaced_success: FloatArray = field(default_factory=lambda: np.empty(0))

    @property
    def by_age_class(self) -> bool:
        """Whether this is a table by age class, which belongs to no male and no date."""
        return self.male is None
