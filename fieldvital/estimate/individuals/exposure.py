"""Exposure and deaths by age, with late entry and censoring, on short intervals within each class."""

from dataclasses import dataclass

import numpy as np

from fieldvital.arrays import BoolArray, FloatArray, IntArray
from fieldvital.days import DAYS_PER_YEAR
from fieldvital.estimate.individuals.ledger import Tally, coverage

INTERVALS_A_YEAR = 52


@dataclass(frozen=True)
class AgeGrid:
    step_years: float
    classes: int

    @property
    def intervals(self) -> int:
        """The number of intervals in a class: about weekly, but at least 4 and at most 260."""
        return int(np.clip(round(INTERVALS_A_YEAR * self.step_years), 4, 260))

    def steps(self, days: FloatArray) -> FloatArray:
        return in_steps(days, self.step_years)

    def position(self, days: FloatArray) -> FloatArray:
        return in_steps(days, self.step_years / self.intervals)


def in_steps(days: FloatArray, step_years: float) -> FloatArray:
    """Return an age in steps, rounded so that an age on a boundary is exactly on it."""
    return np.round(days / (DAYS_PER_YEAR * step_years), 9)


def ending_in(age: FloatArray) -> IntArray:
    """Return the class that holds an exit: a boundary belongs to the class that ends there, birth to the first."""
    return np.maximum(np.ceil(age) - 1, 0).astype(np.int64)


def tally_exposure(animal: IntArray, entry_age: FloatArray, exit_age: FloatArray, grid: AgeGrid) -> Tally:
    return coverage(animal, grid.position(entry_age), grid.position(exit_age), grid.classes * grid.intervals)


def tally_deaths(animal: IntArray, exit_age: FloatArray, died: BoolArray, grid: AgeGrid) -> tuple[Tally, Tally]:
    """Return deaths by interval, and the part of that interval which the dead did not live."""
    position = grid.position(exit_age[died])
    interval, width = ending_in(position), grid.classes * grid.intervals
    return Tally(animal[died], interval, 1.0, width), Tally(animal[died], interval, interval + 1 - position, width)
