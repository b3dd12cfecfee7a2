"""The draw of a study's founders, immigrants and descendants. Time is in years from the study's start.

Animals do not affect each other's survival or breeding, so a whole generation is drawn at once.
"""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from fieldvital.arrays import FloatArray
from fieldvital.days import DAYS_PER_YEAR
from fieldvital.problems import refusal
from fieldvital.simulation.breeding import draw_births, draw_season_dates, season_of_birth
from fieldvital.simulation.life_histories import LifeHistory
from fieldvital.simulation.lives import FieldConditions, SimulatedAnimals, disperses, draw_lives, join_animals
from fieldvital.simulation.truth import intrinsic_rate

# The largest study that may be asked for. One that grows to twice this by chance is stopped.
MOST_ANIMALS = 10_000_000
_FEWEST_FOUNDERS = 4
_FEMALE_SHARE = 0.5
# Without a season, an immigrant's birth is within this many years (11 days) of its native counterpart's.
_BIRTH_SHIFT = 0.03


def draw_population(expected: int, conditions: FieldConditions, random: np.random.Generator) -> SimulatedAnimals:
    """Draw the founders, the immigrants, and all that were born to them under observation.

    Parameters
    ----------
    expected
        The expected number of animals in all.
    conditions
        The species and the study.
    random
        The source of the draws.
    """
    generation = _founders(expected, conditions, random)
    generations = []
    total = 0
    while len(generation) > 0:
        if conditions.emigration_rate > 0:
            immigrants = _immigrants(generation, conditions, random)
            generation = join_animals([generation, immigrants])
        generations.append(generation)
        mother, birth = draw_births(generation, conditions.life, random)
        # A mother's row in the whole study comes after those of all earlier generations.
        mother += total
        total += len(generation)
        if total + len(birth) > 2 * MOST_ANIMALS:
            raise refusal("bad-simulation", f"This study outgrew {MOST_ANIMALS} animals. Give fewer years.")
        female = random.random(len(birth)) < _FEMALE_SHARE
        young = draw_lives(female, birth, birth, conditions, random)
        generation = replace(young, mother=mother)
    return join_animals(generations)


def _founders(expected: int, conditions: FieldConditions, random: np.random.Generator) -> SimulatedAnimals:
    """Draw the animals alive at the study's start, from the stable distribution of age and sex."""
    per_founder = _animals_per_founder(conditions)
    if _FEWEST_FOUNDERS * per_founder > MOST_ANIMALS:
        raise refusal("bad-simulation", f"This study would outgrow {MOST_ANIMALS} animals. Give fewer years.")
    # Rounding up or down at random keeps the expected number.
    count = int(expected / per_founder + random.random())
    count = max(count, _FEWEST_FOUNDERS)

    ages, alive = _stable_ages(conditions.life)
    # This runs through the females of every age, and then through the males.
    cumulative = alive.cumsum()
    # One is drawn from each equal slice of the distribution, so that even a few founders are of both sexes.
    quantile = (np.arange(count) + random.random(count)) / count
    drawn = np.searchsorted(cumulative, quantile * cumulative[-1])
    female = drawn < ages.size
    birth = -ages[drawn % ages.size]
    entry = np.zeros(count)
    return draw_lives(female, birth, entry, conditions, random)


def _animals_per_founder(conditions: FieldConditions) -> float:
    """Return the expected number of animals in the study for each founder, as sums over days.

    Unbalanced migration of females changes the births too, which this leaves out.
    """
    life = conditions.life
    ages, alive = _stable_ages(life)
    time = np.arange(0.5, conditions.end * DAYS_PER_YEAR) / DAYS_PER_YEAR
    still_followed = np.exp(-conditions.loss_rate * time)
    # As many sons are born as daughters.
    born = 2 * _stable_births(life, time) @ still_followed

    rate = intrinsic_rate(life)
    old_enough = ages[ages > life.dispersal_age]
    survivorship = life.mortality[life.dispersing_sex].survivorship(old_enough)
    could_leave = np.exp(-rate * old_enough) @ survivorship / DAYS_PER_YEAR
    days_with_growth = np.exp(rate * time) @ still_followed
    arrived = conditions.immigration * conditions.emigration_rate * could_leave * days_with_growth
    founders = alive.sum()
    return float(1 + (born + arrived) / founders)


def _stable_births(life: LifeHistory, time: FloatArray) -> FloatArray:
    """Return the stable population's relative rate of births at each time: exp(r t), times any season's density."""
    trend = np.exp(intrinsic_rate(life) * time)
    if life.season is None:
        return trend
    from_nearest_season = (time - life.season.centre + 0.5) % 1 - 0.5
    return trend * life.season.density(from_nearest_season)


@lru_cache(maxsize=16)
def _stable_ages(life: LifeHistory) -> tuple[FloatArray, FloatArray]:
    """Return ages a day apart, and the relative number of each age at the study's start, with a row for each sex."""
    last_age = max(life.female_mortality.last_age, life.male_mortality.last_age)
    ages = np.arange(1, last_age * DAYS_PER_YEAR) / DAYS_PER_YEAR
    survivorship = np.array([life.female_mortality.survivorship(ages), life.male_mortality.survivorship(ages)])
    return ages, survivorship * _stable_births(life, -ages)


def _immigrants(
    natives: SimulatedAnimals, conditions: FieldConditions, random: np.random.Generator
) -> SimulatedAnimals:
    """Draw arrivals from a neighbouring population whose cohorts are as large as the natives'.

    Each native has a counterpart there with a life of its own. Throughout that life, past the dispersal
    age, animals of the counterpart's age arrive at the rate at which a resident would leave.
    """
    life = conditions.life
    of_sex = disperses(natives.female, life)
    closed = replace(conditions, emigration_rate=0, immigration=0)
    counterparts = draw_lives(natives.female[of_sex], natives.birth[of_sex], natives.entry[of_sex], closed, random)
    first_time = np.maximum(counterparts.entry, counterparts.birth + life.dispersal_age)
    years_able = np.maximum(counterparts.exit - first_time, 0)
    expected = conditions.immigration * conditions.emigration_rate * years_able
    counterpart = np.repeat(np.arange(len(counterparts)), random.poisson(expected))
    arrival = random.uniform(first_time[counterpart], counterparts.exit[counterpart])

    # Each life is moved by some days, so that an immigrant does not share a native's birth date.
    native_birth = counterparts.birth[counterpart]
    if life.season is None:
        birth = native_birth + random.uniform(-_BIRTH_SHIFT, _BIRTH_SHIFT, counterpart.size)
    else:
        year = season_of_birth(life.season, native_birth)
        birth = draw_season_dates(life.season, year, random)
    arrival += birth - native_birth
    in_study = (arrival > 0) & (arrival < conditions.end)
    female = counterparts.female[counterpart]
    return draw_lives(female[in_study], birth[in_study], arrival[in_study], conditions, random)
