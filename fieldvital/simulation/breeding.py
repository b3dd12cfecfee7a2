"""The draw of each female's litters, and of each young's father. Time is in years from the study's start."""

from dataclasses import dataclass

import numpy as np

from fieldvital.arrays import FloatArray, IntArray
from fieldvital.simulation.life_histories import BreedingSeason, LifeHistory
from fieldvital.simulation.lives import NOBODY, SimulatedAnimals

# The share of a birth-flow female's breeding cycles that give a litter.
_CONCEPTION = 0.6
# Each litter comes late by up to this share of a cycle.
_LONGEST_DELAY = 0.3
# A cycle's random start and its delay together move its litter by less than this many cycles.
_CYCLES_MOVED = 2


@dataclass(frozen=True)
class _FemaleStays:
    """The females' times of birth, and of entry into and exit from observation."""

    birth: FloatArray
    entry: FloatArray
    exit: FloatArray


@dataclass(frozen=True)
class _MatingSpells:
    """Each male's stay in each age class that has any mating success, in order of `start`."""

    male: IntArray
    start: FloatArray
    end: FloatArray
    success: FloatArray


def draw_births(
    animals: SimulatedAnimals, life: LifeHistory, random: np.random.Generator
) -> tuple[IntArray, FloatArray]:
    """Draw the young that are born to females while they are under observation.

    Parameters
    ----------
    animals
        The possible mothers, with any males among them.
    life
        The true rates.
    random
        The source of the draws.

    Returns
    -------
    mother, birth
        For each young, its mother's row in `animals` and its time of birth.
    """
    females = np.flatnonzero(animals.female)
    stays = _FemaleStays(animals.birth[females], animals.entry[females], animals.exit[females])
    # Fertility counts daughters, who are half of the young.
    litters_a_year = 2 * np.array(life.fertility) / life.litter_size
    if life.season is None:
        row, time = _flow_litters(stays, litters_a_year, random)
    else:
        row, time = _pulse_litters(stays, litters_a_year, life.season, random)
    seen = (time > stays.entry[row]) & (time < stays.exit[row])
    mother = females[row[seen]]
    litter_size = 1 + random.poisson(life.litter_size - 1, len(mother))
    return np.repeat(mother, litter_size), np.repeat(time[seen], litter_size)


def draw_season_dates(season: BreedingSeason, year: FloatArray, random: np.random.Generator) -> FloatArray:
    """Draw a time within the birth season of each year.

    Parameters
    ----------
    season
        The birth season.
    year
        Whole years from the study's start.
    random
        The source of the draws.
    """
    # This runs from -1 at the season's start to 1 at its end.
    place = 2 * random.beta(3, 3, year.size) - 1
    return year + season.centre + season.half_width * place


def season_of_birth(season: BreedingSeason, birth: FloatArray) -> FloatArray:
    """Return the year, from the study's start, whose `season` is nearest to each time of `birth`."""
    return np.rint(birth - season.centre)


def _whole_numbers(first: FloatArray, last: FloatArray) -> tuple[IntArray, IntArray]:
    """Return a row number and a value for each whole number from floor(first) to floor(last) of each row.

    Examples
    --------
    >>> row, value = _whole_numbers(np.array([0.5, 3.0]), np.array([1.2, 3.9]))
    >>> row.tolist(), value.tolist()
    ([0, 0, 1], [0, 1, 3])
    """
    lowest = np.floor(first).astype(np.int64)
    highest = np.floor(last).astype(np.int64)
    count = np.maximum(highest - lowest + 1, 0)
    row = np.repeat(np.arange(count.size), count)
    # A row's values and their positions in the result are both consecutive, so they differ by one offset.
    first_position = count.cumsum() - count
    offset = lowest - first_position
    return row, np.arange(row.size) + offset[row]


def _pulse_litters(
    stays: _FemaleStays, litters_a_year: FloatArray, season: BreedingSeason, random: np.random.Generator
) -> tuple[IntArray, FloatArray]:
    """Give each female a chance of one litter in each season of her stay. Return each litter's female and time."""
    # Half a year is added, so that rounding down gives the nearest birthday.
    first_age = stays.entry - stays.birth + 0.5
    last_age = np.minimum(stays.exit - stays.birth + 0.5, litters_a_year.size - 1)
    row, age = _whole_numbers(first_age, last_age)
    breeds = random.random(row.size) < litters_a_year[age]
    row = row[breeds]
    year = season_of_birth(season, stays.birth[row]) + age[breeds]
    return row, draw_season_dates(season, year, random)


def _flow_litters(
    stays: _FemaleStays, litters_a_year: FloatArray, random: np.random.Generator
) -> tuple[IntArray, FloatArray]:
    """Draw litters that are spaced, as gestation spaces them, yet come at exactly the rate for each age.

    On the scale of cumulative fertility, a female's cycles are about one unit apart, from a random start. A
    Poisson process would have the same rate, but would put some of her births days apart. The result is each
    litter's female and time.
    """
    ages = np.arange(litters_a_year.size + 1)
    cycles_by_age = np.append(0, litters_a_year.cumsum()) / _CONCEPTION
    first_cycle = np.interp(stays.entry - stays.birth, ages, cycles_by_age) - _CYCLES_MOVED
    last_cycle = np.interp(stays.exit - stays.birth, ages, cycles_by_age)
    row, cycle = _whole_numbers(first_cycle, last_cycle)

    own_start = random.random(stays.birth.size)
    due = cycle + own_start[row]
    due += random.uniform(0, _LONGEST_DELAY, row.size)
    fertile = (due > 0) & (due < cycles_by_age[-1])
    conceives = random.random(row.size) < _CONCEPTION
    breeds = fertile & conceives
    row = row[breeds]
    age = np.interp(due[breeds], cycles_by_age, ages)
    return row, stays.birth[row] + age


def draw_fathers(animals: SimulatedAnimals, life: LifeHistory, known: float, random: np.random.Generator) -> IntArray:
    """Draw each young's father from the males resident at its birth, in proportion to their mating success.

    Parameters
    ----------
    animals
        All the study's animals.
    life
        The true rates.
    known
        The share of the fathers that is recorded.
    random
        The source of the draws.

    Returns
    -------
    father
        The row of each animal's father, or `NOBODY`.
    """
    spells = _mating_spells(animals, life)
    recorded = random.random(len(animals)) < known
    young = np.flatnonzero(recorded & (animals.mother != NOBODY))
    young = young[np.argsort(animals.birth[young], kind="stable")]
    time = animals.birth[young]

    # No spell lasts over a year. So draw among those begun in the last year, and again if that one has ended.
    first = np.searchsorted(spells.start, time - 1)
    stop = np.searchsorted(spells.start, time)
    cumulative_success = np.append(0, spells.success.cumsum())
    # A young that was born when no breeding male was resident gets no father.
    latest_end = np.maximum.accumulate(np.append(-np.inf, spells.end))
    waiting = np.flatnonzero(latest_end[stop] > time)
    father = np.full(len(animals), NOBODY)
    while waiting.size > 0:
        drawn = random.uniform(cumulative_success[first[waiting]], cumulative_success[stop[waiting]])
        spell = np.searchsorted(cumulative_success, drawn, side="right")
        spell = np.minimum(spell, stop[waiting]) - 1
        resident = spells.end[spell] > time[waiting]
        fathered = young[waiting[resident]]
        father[fathered] = spells.male[spell[resident]]
        waiting = waiting[~resident]
    return father


def _mating_spells(animals: SimulatedAnimals, life: LifeHistory) -> _MatingSpells:
    """Cut each male's time under observation at the ends of his age classes."""
    males = np.flatnonzero(~animals.female)
    success = np.array(life.mating_success)
    entry = animals.entry[males]
    exit_time = animals.exit[males]
    origin = animals.birth[males]
    if life.season is not None:
        # A pulse goes by the nearest birthday, so each class begins half a year early.
        origin -= 0.5
    last_age = np.minimum(exit_time - origin, success.size - 1)
    row, age = _whole_numbers(entry - origin, last_age)
    mates = success[age] > 0
    row = row[mates]
    age = age[mates]
    start = np.maximum(origin[row] + age, entry[row])
    end = np.minimum(origin[row] + age + 1, exit_time[row])
    order = np.argsort(start, kind="stable")
    return _MatingSpells(
        male=males[row[order]],
        start=start[order],
        end=end[order],
        success=success[age[order]],
    )
