"""Simulated animals, and the draw of how each one's time in the study ends.

Time is in years from the study's start.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from fieldvital.arrays import BoolArray, FloatArray, IntArray
from fieldvital.simulation.life_histories import LifeHistory, Siler

FATES = ("dead", "censored", "disappeared", "alive")
DEAD, CENSORED, DISAPPEARED, ALIVE = range(len(FATES))
# In place of a parent's row: there is none in the study, or none was recorded.
NOBODY = -1
# The cumulative hazard is inverted from a table with this many ages in a year.
_TABLE_AGES_A_YEAR = 365


@dataclass(frozen=True)
class FieldConditions:
    """The species, and the conditions under which it is studied.

    Attributes
    ----------
    life
        The true rates.
    end
        The time at which the study ends.
    loss_rate
        The yearly hazard of loss to follow-up.
    emigration_rate
        The yearly hazard of leaving, for the dispersing sex past its dispersal age. It is 0 in a closed population.
    immigration
        Arrivals, as a multiple of those that would balance emigration.
    """

    life: LifeHistory
    end: float
    loss_rate: float
    emigration_rate: float
    immigration: float


@dataclass(frozen=True, eq=False)
class SimulatedAnimals:
    """Animals as arrays, with a row for each.

    Attributes
    ----------
    female
        Which animals are females.
    birth, entry, exit
        The times of birth, and of entry into and exit from observation.
    fate
        How observation ended, as a position in `FATES`.
    mother
        The mother's row among all the study's animals, or `NOBODY` for a founder or an immigrant.
    """

    female: BoolArray
    birth: FloatArray
    entry: FloatArray
    exit: FloatArray
    fate: IntArray
    mother: IntArray

    def __len__(self) -> int:
        return len(self.birth)


def join_animals(groups: Sequence[SimulatedAnimals]) -> SimulatedAnimals:
    """Return the animals of all these `groups`, in order."""
    return SimulatedAnimals(
        female=np.concatenate([group.female for group in groups]),
        birth=np.concatenate([group.birth for group in groups]),
        entry=np.concatenate([group.entry for group in groups]),
        exit=np.concatenate([group.exit for group in groups]),
        fate=np.concatenate([group.fate for group in groups]),
        mother=np.concatenate([group.mother for group in groups]),
    )


def disperses(female: BoolArray, life: LifeHistory) -> BoolArray:
    """Return which animals are of the sex that disperses in this `life` history, given which are `female`."""
    if life.dispersing_sex == "female":
        return female
    return ~female


def draw_lives(
    female: BoolArray, birth: FloatArray, entry: FloatArray, conditions: FieldConditions, random: np.random.Generator
) -> SimulatedAnimals:
    """Follow animals from entry to the first of death, loss, emigration and the study's end.

    Parameters
    ----------
    female
        Which animals are females.
    birth, entry
        Each animal's time of birth, and the time from which it is observed. It is alive at the latter.
    conditions
        The species and the study.
    random
        The source of the draws.
    """
    life = conditions.life
    count = len(birth)
    death = birth.copy()
    for of_sex, mortality in [(female, life.female_mortality), (~female, life.male_mortality)]:
        entry_age = entry[of_sex] - birth[of_sex]
        death[of_sex] += _ages_at_death(mortality, entry_age, random)
    leaving = np.maximum(entry, birth + life.dispersal_age)
    leaving += _waiting_times(conditions.emigration_rate, count, random)

    # The time at which each fate would come, if no other came first.
    times = np.empty((len(FATES), count))
    times[DEAD] = np.maximum(death, entry)
    times[CENSORED] = entry + _waiting_times(conditions.loss_rate, count, random)
    times[DISAPPEARED] = np.where(disperses(female, life), leaving, np.inf)
    times[ALIVE] = conditions.end
    return SimulatedAnimals(
        female=female,
        birth=birth,
        entry=entry,
        exit=times.min(axis=0),
        fate=times.argmin(axis=0),
        mother=np.full(count, NOBODY),
    )


def _ages_at_death(mortality: Siler, age: FloatArray, random: np.random.Generator) -> FloatArray:
    """Draw the ages at death of animals alive at `age`. The hazard that each has yet to meet is exponential."""
    hazard_at_death = mortality.cumulative_hazard(age) + random.exponential(size=age.size)
    hazards, ages = _hazard_table(mortality)
    return np.interp(hazard_at_death, hazards, ages)


@lru_cache(maxsize=32)
def _hazard_table(mortality: Siler) -> tuple[FloatArray, FloatArray]:
    """Return the cumulative hazard at ages about a day apart, and those ages."""
    ages = np.linspace(0, mortality.last_age, _TABLE_AGES_A_YEAR * mortality.last_age)
    return mortality.cumulative_hazard(ages), ages


def _waiting_times(hazard: float, count: int, random: np.random.Generator) -> FloatArray:
    """Draw the years until an event of constant yearly hazard. If that is 0, the event never comes."""
    if hazard == 0:
        return np.full(count, np.inf)
    return random.exponential(1 / hazard, count)
