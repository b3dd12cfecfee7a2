"""Males' mating success, by age class or by dated observation."""

from dataclasses import dataclass, field

import numpy as np

from fieldvital.arrays import FloatArray, IntArray


@dataclass(frozen=True)
class Mating:
    """Success at an age in days. `male` is each observation's animal, or None for a table by age class."""

    age: FloatArray
    success: FloatArray
    male: IntArray | None
    # The day and the success of observations whose male was not under observation.
    unplaced_day: FloatArray = field(default_factory=lambda: np.empty(0))
    unplaced_success: FloatArray = field(default_factory=lambda: np.empty(0))
