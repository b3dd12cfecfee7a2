"""Simulate a field study, animal by animal, from a life history whose true rates are known.

Time is in years from the study's start, and becomes whole days only in the finished table.
"""

from dataclasses import dataclass, replace
from numbers import Integral, Real

import numpy as np
import pandas as pd

from fieldvital.arrays import FloatArray, IntArray
from fieldvital.days import DAYS_PER_YEAR
from fieldvital.problems import refusal, suggestion
from fieldvital.simulation.breeding import draw_fathers
from fieldvital.simulation.life_histories import LIFE_HISTORIES, LifeHistory
from fieldvital.simulation.lives import DEAD, DISAPPEARED, FATES, FieldConditions, SimulatedAnimals, disperses
from fieldvital.simulation.population import MOST_ANIMALS, draw_population
from fieldvital.simulation.truth import Truth, true_rates

_DISPERSAL = ("none", "hidden", "open")
# These limits keep dates within those that pandas can hold, which are from 1678 to 2261.
_FIRST_START_YEAR = 1850
_LAST_START_YEAR = 2200
_END_BEFORE_YEAR = 2250
_HIGHEST_LOSS_RATE = 10
_MOST_IMMIGRATION = 10


@dataclass(frozen=True, eq=False)
class Simulation:
    """A simulated study.

    Attributes
    ----------
    records
        The table of individuals, with a row for each animal in order of birth.
    truth
        The rates that gave rise to it.
    """

    records: pd.DataFrame
    truth: Truth


def simulate(
    life_history: str | LifeHistory = "primate",
    *,
    animals: int = 1000,
    years: int = 30,
    seed: int = 1,
    start_year: int = 1990,
    known_fathers: float = 1.0,
    loss_rate: float = 0.0,
    dispersal: str = "none",
    immigration: float = 1.0,
) -> Simulation:
    """Simulate a study of a population that is founded from the stable age distribution.

    Parameters
    ----------
    life_history
        The true rates, or the name of one of `LIFE_HISTORIES`.
    animals
        The expected number of rows. There are at least 4 founders, so a long study of a growing population can
        be larger.
    years
        The length of the study.
    seed
        The seed of every random draw.
    start_year
        The study begins on 1 January of this year.
    known_fathers
        The share of the fathers that is recorded.
    loss_rate
        The yearly hazard of loss to follow-up, which is recorded as "censored".
    dispersal
        With "none", nobody moves. With "hidden", nobody moves either, but deaths of the dispersing sex past its
        dispersal age are recorded as "disappeared". With "open", such animals also emigrate, and others arrive.
    immigration
        In an open population, the arrivals as a multiple of those that would keep each age class as large as in
        a closed one.

    Examples
    --------
    >>> study = simulate("ungulate", animals=100, years=10)
    >>> study.records.columns.tolist()
    ['id', 'sex', 'birth_date', 'entry_date', 'exit_date', 'fate', 'mother_id', 'father_id']
    >>> study.truth.births
    'pulse'
    """
    life = _life_history(life_history)
    _check_whole_number("animals", animals, 1, MOST_ANIMALS)
    _check_whole_number("start_year", start_year, _FIRST_START_YEAR, _LAST_START_YEAR)
    _check_whole_number("years", years, 1, _END_BEFORE_YEAR - start_year)
    _check_whole_number("seed", seed, 0, np.inf)
    _check_number("known_fathers", known_fathers, 0, 1)
    _check_number("loss_rate", loss_rate, 0, _HIGHEST_LOSS_RATE)
    _check_number("immigration", immigration, 0, _MOST_IMMIGRATION)
    _check_choice("dispersal", dispersal, _DISPERSAL)

    first_day = np.datetime64(f"{start_year}-01-01")
    last_day = np.datetime64(f"{start_year + years - 1}-12-31")
    end = (last_day - first_day).astype(int) / DAYS_PER_YEAR
    emigration_rate = 0.0
    if dispersal == "open":
        emigration_rate = life.emigration_rate
    conditions = FieldConditions(life, end, loss_rate, emigration_rate, immigration)

    random = np.random.default_rng(seed)
    population = draw_population(animals, conditions, random)
    father = draw_fathers(population, life, known_fathers, random)
    if dispersal != "none":
        population = _with_deaths_hidden(population, life)
    return Simulation(_records(population, father, first_day), true_rates(life))


def _life_history(choice: str | LifeHistory) -> LifeHistory:
    """Return the life history that was given, or the one that was named."""
    if isinstance(choice, LifeHistory):
        return choice
    _check_choice("life_history", choice, tuple(LIFE_HISTORIES))
    return LIFE_HISTORIES[choice]


def _check_choice(name: str, value: object, known: tuple[str, ...]) -> None:
    """Refuse an argument that is not one of the known words."""
    if isinstance(value, str) and value in known:
        return
    hint = suggestion(str(value), known)
    raise refusal("bad-simulation", f"{name} is {value!r}. Choose from {', '.join(known)}.{hint}")


def _check_whole_number(name: str, value: int, low: float, high: float) -> None:
    """Refuse an argument that is not a whole number from `low` to `high`."""
    _check_number(name, value, low, high, Integral, "a whole number")


def _check_number(
    name: str, value: float, low: float, high: float, wanted: type = Real, in_words: str = "a number"
) -> None:
    """Refuse an argument that is not of the `wanted` type and from `low` to `high`. A bool is not a number."""
    is_number = isinstance(value, wanted) and not isinstance(value, bool)
    if is_number and low <= value <= high:
        return
    span = f"from {low} to {high}"
    if high == np.inf:
        span = f"of {low} or more"
    raise refusal("bad-simulation", f"{name} is {value!r}. Give {in_words} {span}.")


def _days(time: FloatArray) -> IntArray:
    """Round years to the nearest day. Rounding down would add half a day to the ages of the living."""
    return np.rint(time * DAYS_PER_YEAR).astype(np.int64)


def _with_deaths_hidden(animals: SimulatedAnimals, life: LifeHistory) -> SimulatedAnimals:
    """Record as disappearances the deaths of the dispersing sex past its dispersal age."""
    days_lived = _days(animals.exit) - _days(animals.birth)
    old_enough = days_lived > life.dispersal_age * DAYS_PER_YEAR
    hidden = old_enough & disperses(animals.female, life) & (animals.fate == DEAD)
    return replace(animals, fate=np.where(hidden, DISAPPEARED, animals.fate))


def _records(animals: SimulatedAnimals, father: IntArray, first_day: np.datetime64) -> pd.DataFrame:
    """Return the table of individuals, numbered in order of birth."""
    order = np.argsort(animals.birth, kind="stable")
    # The last id is spare and empty. It is the one that the row `NOBODY`, or -1, finds.
    ids = np.full(len(animals) + 1, "", dtype=object)
    ids[order] = _numbered_ids(len(animals))
    sexes = np.array(["M", "F"], dtype=object)
    fates = np.array(FATES, dtype=object)

    def dates(time: FloatArray) -> np.ndarray:
        days = first_day + _days(time[order])
        return days.astype("datetime64[ns]")

    return pd.DataFrame(
        {
            "id": ids[order],
            "sex": sexes[animals.female[order].astype(int)],
            "birth_date": dates(animals.birth),
            "entry_date": dates(animals.entry),
            "exit_date": dates(animals.exit),
            "fate": fates[animals.fate[order]],
            "mother_id": ids[animals.mother[order]],
            "father_id": ids[father[order]],
        }
    )


def _numbered_ids(count: int) -> np.ndarray:
    """Return ids of equal length, such as A001 to A250."""
    digits = len(str(count))
    numbers = np.arange(1, count + 1).astype(f"U{digits}")
    return np.strings.add("A", np.strings.zfill(numbers, digits))
