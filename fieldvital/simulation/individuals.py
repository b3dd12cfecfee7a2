"""Simulate a field study, animal by animal, from a life history whose true rates are known.

Time is in years from the study's start, and becomes whole days only in the finished table. Animals do not
affect each other's survival or breeding, so a whole generation is drawn at once, and fathers last.
"""

from dataclasses import dataclass
from functools import lru_cache
from numbers import Integral, Real

import numpy as np
import pandas as pd

from fieldvital.arrays import FloatArray, IntArray
from fieldvital.problems import refusal, suggestion
from fieldvital.simulation.life_histories import (
    LIFE_HISTORIES,
    YEAR_DAYS,
    BreedingSeason,
    LifeHistory,
    Siler,
    Truth,
    intrinsic_rate,
    true_rates,
)

_DISPERSAL = ("none", "hidden", "open")
_FEWEST_FOUNDERS = 4
_MOST_ANIMALS = 10_000_000
_CONCEPTION = 0.6  # The share of a birth-flow female's breeding cycles that give a litter.
_FATES = np.array(["dead", "censored", "disappeared", "alive"], dtype=object)
_DEAD, _CENSORED, _DISAPPEARED, _ALIVE = range(4)
_NOBODY = -1

# One array for each of: female, birth, entry, exit, fate, mother (a row number).
_Animals = dict[str, np.ndarray]


@dataclass(frozen=True, eq=False)
class Simulation:
    """A simulated table of individuals, and the rates that gave rise to it."""

    records: pd.DataFrame
    truth: Truth


@dataclass(frozen=True)
class _Design:
    life: LifeHistory
    end: float
    loss_rate: float
    emigration_rate: float
    immigration: float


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
    """Simulate `years` of study from 1 January of `start_year`, founded from the stable age distribution.

    `animals` is the expected number of rows. There are at least 4 founders, so a long study of a growing
    population can be larger: shorten it. `known_fathers` is the share of fathers recorded. `loss_rate` is
    the yearly hazard of loss to follow-up, recorded as "censored".

    With `dispersal="hidden"` nobody moves, but deaths of the dispersing sex past its dispersal age are
    recorded as "disappeared". With "open" such animals also emigrate, and others arrive at `immigration`
    times the rate that would keep each age class as large as in a closed population.
    """
    life = _life_history(life_history)
    _check_number("animals", animals, 1, _MOST_ANIMALS, whole=True)
    _check_number("start_year", start_year, 1850, 2200, whole=True)
    _check_number("years", years, 1, 2250 - start_year, whole=True)
    _check_number("seed", seed, 0, np.inf, whole=True)
    _check_number("known_fathers", known_fathers, 0, 1)
    _check_number("loss_rate", loss_rate, 0, 10)
    _check_number("immigration", immigration, 0, 10)
    _check_choice("dispersal", dispersal, _DISPERSAL)

    start = np.datetime64(f"{start_year}-01-01")
    days = (np.datetime64(f"{start_year + years - 1}-12-31") - start).astype(int)
    emigration_rate = life.emigration_rate if dispersal == "open" else 0.0
    design = _Design(life, days / YEAR_DAYS, loss_rate, emigration_rate, immigration)
    rng = np.random.default_rng(seed)
    population = _descend(_founders(animals, design, rng), design, rng)
    population["father"] = _fathers(population, life, known_fathers, rng)
    if dispersal != "none":
        _hide_deaths(population, life)
    return Simulation(_records(population, start), true_rates(life))


def _life_history(choice: str | LifeHistory) -> LifeHistory:
    if isinstance(choice, LifeHistory):
        return choice
    _check_choice("life_history", choice, tuple(LIFE_HISTORIES))
    return LIFE_HISTORIES[choice]


def _check_choice(name: str, value: object, known: tuple[str, ...]) -> None:
    if not isinstance(value, str) or value not in known:
        hint = suggestion(str(value), known)
        raise refusal("bad-simulation", f"{name} is {value!r}. Choose from {', '.join(known)}.{hint}")


def _check_number(name: str, value: float, low: float, high: float, whole: bool = False) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral if whole else Real) or not low <= value <= high:
        kind = "a whole number" if whole else "a number"
        span = f"from {low} to {high}" if high < np.inf else f"of {low} or more"
        raise refusal("bad-simulation", f"{name} is {value!r}. Give {kind} {span}.")


def _stable_births(life: LifeHistory, time: FloatArray) -> FloatArray:
    """Return the stable population's relative rate of births at each time."""
    trend = np.exp(intrinsic_rate(life) * time)
    if life.season is None:
        return trend
    return trend * life.season.density((time - life.season.centre + 0.5) % 1 - 0.5)


@lru_cache(maxsize=16)
def _stable_ages(life: LifeHistory) -> tuple[FloatArray, FloatArray]:
    """Return ages a day apart, and the females and males (rows) of each age at the study's start."""
    age = np.arange(1, max(m.last_age for m in life.mortality.values()) * YEAR_DAYS) / YEAR_DAYS
    alive = np.array([mortality.survivorship(age) for mortality in life.mortality.values()])
    return age, alive * _stable_births(life, -age)


def _rows_per_founder(design: _Design) -> float:
    """Return the expected size of the table for each founder.

    Unbalanced migration of females changes the births too, which this leaves out.
    """
    life = design.life
    age, alive = _stable_ages(life)
    time = np.arange(0.5, design.end * YEAR_DAYS) / YEAR_DAYS
    followed = np.exp(-design.loss_rate * time)
    born = 2 * _stable_births(life, time) @ followed
    rate = intrinsic_rate(life)
    old = age[age > life.dispersal_age]
    movers = np.exp(-rate * old) @ life.mortality[life.dispersing_sex].survivorship(old) / YEAR_DAYS
    arrived = design.immigration * design.emigration_rate * movers * (np.exp(rate * time) @ followed)
    return float(1 + (born + arrived) / alive.sum())


def _founders(animals: int, design: _Design, rng: np.random.Generator) -> _Animals:
    rows = _rows_per_founder(design)
    if _FEWEST_FOUNDERS * rows > _MOST_ANIMALS:
        raise refusal("bad-simulation", f"This study would outgrow {_MOST_ANIMALS} animals. Give fewer years.")
    count = max(_FEWEST_FOUNDERS, int(animals / rows + rng.random()))
    age, alive = _stable_ages(design.life)
    cumulative = alive.cumsum()
    # One from each equal slice of the distribution, so that even a few founders are of both sexes.
    drawn = np.searchsorted(cumulative, (np.arange(count) + rng.random(count)) / count * cumulative[-1])
    return _lives(drawn < age.size, -age[drawn % age.size], np.zeros(count), design, rng)


@lru_cache(maxsize=32)
def _hazard_table(mortality: Siler) -> tuple[FloatArray, FloatArray]:
    age = np.linspace(0, mortality.last_age, 365 * mortality.last_age)
    return mortality.cumulative_hazard(age), age


def _death_ages(mortality: Siler, age: FloatArray, rng: np.random.Generator) -> FloatArray:
    """Draw the ages at death of animals alive at `age`, by inverting the cumulative hazard."""
    return np.interp(mortality.cumulative_hazard(age) + rng.exponential(size=age.size), *_hazard_table(mortality))


def _wait(hazard: float, size: int, rng: np.random.Generator) -> FloatArray:
    return rng.exponential(1 / hazard, size) if hazard else np.full(size, np.inf)


def _disperses(female: np.ndarray, life: LifeHistory) -> np.ndarray:
    return female == (life.dispersing_sex == "female")


def _lives(
    female: np.ndarray, birth: FloatArray, entry: FloatArray, design: _Design, rng: np.random.Generator
) -> _Animals:
    """Follow animals from entry to the first of death, loss, emigration and the study's end."""
    life, count = design.life, birth.size
    death = birth.copy()
    for rows, mortality in (female, life.female_mortality), (~female, life.male_mortality):
        death[rows] += _death_ages(mortality, (entry - birth)[rows], rng)
    leaving = np.maximum(entry, birth + life.dispersal_age) + _wait(design.emigration_rate, count, rng)
    exits = np.empty((len(_FATES), count))
    exits[_DEAD] = np.maximum(death, entry)
    exits[_CENSORED] = entry + _wait(design.loss_rate, count, rng)
    exits[_DISAPPEARED] = np.where(_disperses(female, life), leaving, np.inf)
    exits[_ALIVE] = design.end
    ending = {"exit": exits.min(axis=0), "fate": exits.argmin(axis=0)}
    return {"female": female, "birth": birth, "entry": entry, "mother": np.full(count, _NOBODY), **ending}


def _descend(generation: _Animals, design: _Design, rng: np.random.Generator) -> _Animals:
    """Return the founders, the immigrants, and all that were born to them under observation."""
    generations, total = [], 0
    while generation["birth"].size:
        if design.emigration_rate:
            generation = _join([generation, _immigrants(generation, design, rng)])
        generations.append(generation)
        mother, birth = _births(generation, design.life, rng)
        mother += total
        total += generation["birth"].size
        if total + birth.size > 2 * _MOST_ANIMALS:
            raise refusal("bad-simulation", f"This study outgrew {_MOST_ANIMALS} animals. Give fewer years.")
        generation = _lives(rng.random(birth.size) < 0.5, birth, birth, design, rng) | {"mother": mother}
    return _join(generations)


def _join(groups: list[_Animals]) -> _Animals:
    return {name: np.concatenate([group[name] for group in groups]) for name in groups[0]}


def _immigrants(natives: _Animals, design: _Design, rng: np.random.Generator) -> _Animals:
    """Draw arrivals from a neighbouring population whose cohorts are as large as the natives'.

    Each native has a counterpart there with a life of its own. Throughout that life, past the dispersal
    age, animals of the counterpart's age arrive at the rate at which a resident would leave.
    """
    life = design.life
    rows = _disperses(natives["female"], life)
    female, birth, entry = (natives[name][rows] for name in ("female", "birth", "entry"))
    last = _lives(female, birth, entry, _Design(life, design.end, design.loss_rate, 0, 0), rng)["exit"]
    first = np.maximum(entry, birth + life.dispersal_age)
    expected = design.immigration * design.emigration_rate * np.maximum(last - first, 0)
    source = np.repeat(np.arange(birth.size), rng.poisson(expected))
    arrival = rng.uniform(first[source], last[source])
    # Move each life by some days, so that an immigrant does not share a native's birth date.
    if life.season:
        born = _season_dates(life.season, np.rint(birth[source] - life.season.centre), rng)
    else:
        born = birth[source] + rng.uniform(-0.03, 0.03, source.size)
    arrival += born - birth[source]
    inside = (arrival > 0) & (arrival < design.end)
    return _lives(female[source][inside], born[inside], arrival[inside], design, rng)


def _season_dates(season: BreedingSeason, year: np.ndarray, rng: np.random.Generator) -> FloatArray:
    return year + season.centre + season.half_width * (2 * rng.beta(3, 3, year.size) - 1)


def _spans(first: np.ndarray, last: np.ndarray) -> tuple[IntArray, IntArray]:
    """Return a row number and a value for each whole number from floor(first) to floor(last) of each row."""
    low = np.floor(first).astype(np.int64)
    count = np.maximum(np.floor(last).astype(np.int64) - low + 1, 0)
    row = np.repeat(np.arange(count.size), count)
    return row, np.arange(row.size) + (low - count.cumsum() + count)[row]


def _births(animals: _Animals, life: LifeHistory, rng: np.random.Generator) -> tuple[IntArray, FloatArray]:
    """Return the mother's row and the time of birth of each young born to a female under observation."""
    females = np.flatnonzero(animals["female"])
    birth, entry, last = (animals[name][females] for name in ("birth", "entry", "exit"))
    litters = 2 * np.array(life.fertility) / life.litter_size
    if life.season:
        row, time = _pulse_litters(birth, entry, last, litters, life.season, rng)
    else:
        row, time = _flow_litters(birth, entry, last, litters, rng)
    seen = (time > entry[row]) & (time < last[row])
    size = 1 + rng.poisson(life.litter_size - 1, seen.sum())
    return np.repeat(females[row[seen]], size), np.repeat(time[seen], size)


def _pulse_litters(
    birth: FloatArray,
    entry: FloatArray,
    last: FloatArray,
    litters: FloatArray,
    season: BreedingSeason,
    rng: np.random.Generator,
) -> tuple[IntArray, FloatArray]:
    """Give each female a chance of one litter in each season of her stay."""
    row, age = _spans(entry - birth + 0.5, np.minimum(last - birth + 0.5, litters.size - 1))
    breeds = rng.random(row.size) < litters[age]
    row, age = row[breeds], age[breeds]
    return row, _season_dates(season, np.rint(birth[row] - season.centre) + age, rng)


def _flow_litters(
    birth: FloatArray, entry: FloatArray, last: FloatArray, litters: FloatArray, rng: np.random.Generator
) -> tuple[IntArray, FloatArray]:
    """Draw litters that are spaced, as gestation spaces them, yet come at exactly the rate for each age.

    On the scale of cumulative fertility, a female's cycles are one unit apart, give or take, from a random
    start. A Poisson process would have the same rate, but put some of her births days apart.
    """
    ages = np.arange(litters.size + 1)
    cycles = np.append(0, litters.cumsum()) / _CONCEPTION
    row, cycle = _spans(np.interp(entry - birth, ages, cycles) - 2, np.interp(last - birth, ages, cycles))
    point = cycle + rng.random(birth.size)[row] + rng.uniform(0, 0.3, row.size)
    breeds = (point > 0) & (point < cycles[-1]) & (rng.random(row.size) < _CONCEPTION)
    return row[breeds], birth[row[breeds]] + np.interp(point[breeds], cycles, ages)


def _mating_spells(animals: _Animals, life: LifeHistory) -> tuple[IntArray, FloatArray, FloatArray, FloatArray]:
    """Return the male, start, end and mating success of each stay in a breeding age class, by start."""
    males = np.flatnonzero(~animals["female"])
    success = np.array(life.mating_success)
    origin = animals["birth"][males] - (0.5 if life.season else 0)  # A pulse goes by the nearest birthday.
    entry, last = animals["entry"][males], animals["exit"][males]
    row, age = _spans(entry - origin, np.minimum(last - origin, success.size - 1))
    row, age = row[success[age] > 0], age[success[age] > 0]
    start, end = np.maximum(origin[row] + age, entry[row]), np.minimum(origin[row] + age + 1, last[row])
    order = np.argsort(start, kind="stable")
    return males[row[order]], start[order], end[order], success[age[order]]


def _fathers(animals: _Animals, life: LifeHistory, known: float, rng: np.random.Generator) -> IntArray:
    """Draw each young's father from the males resident at its birth, in proportion to mating success."""
    male, start, end, success = _mating_spells(animals, life)
    father = np.full(animals["birth"].size, _NOBODY)
    young = np.flatnonzero((animals["mother"] != _NOBODY) & (rng.random(father.size) < known))
    young = young[np.argsort(animals["birth"][young], kind="stable")]
    time = animals["birth"][young]
    # No spell lasts over a year. So draw among those begun in the last year, and again if it has ended.
    low, high = np.searchsorted(start, time - 1), np.searchsorted(start, time)
    cumulative = np.append(0, success.cumsum())
    waiting = np.flatnonzero(np.maximum.accumulate(np.append(-np.inf, end))[high] > time)
    while waiting.size:
        drawn = rng.uniform(cumulative[low[waiting]], cumulative[high[waiting]])
        spell = np.minimum(np.searchsorted(cumulative, drawn, side="right"), high[waiting]) - 1
        present = end[spell] > time[waiting]
        father[young[waiting[present]]] = male[spell[present]]
        waiting = waiting[~present]
    return father


def _days(time: FloatArray) -> IntArray:
    """Round to the nearest day. Rounding down would add half a day to the ages of the living."""
    return np.rint(time * YEAR_DAYS).astype(np.int64)


def _hide_deaths(animals: _Animals, life: LifeHistory) -> None:
    old = _days(animals["exit"]) - _days(animals["birth"]) > life.dispersal_age * YEAR_DAYS
    animals["fate"][old & _disperses(animals["female"], life) & (animals["fate"] == _DEAD)] = _DISAPPEARED


def _records(animals: _Animals, start: np.datetime64) -> pd.DataFrame:
    """Return the table of individuals, numbered in order of birth."""
    order = np.argsort(animals["birth"], kind="stable")
    numbers = np.arange(1, order.size + 1).astype(f"U{len(str(order.size))}")
    ids = np.full(order.size + 1, "", dtype=object)  # The spare last id is the one that _NOBODY finds.
    ids[order] = np.strings.add("A", np.strings.zfill(numbers, len(str(order.size))))
    dates = {
        f"{name}_date": (start + _days(animals[name][order])).astype("datetime64[ns]")
        for name in ("birth", "entry", "exit")
    }
    return pd.DataFrame(
        {
            "id": ids[order],
            "sex": np.array(["M", "F"], dtype=object)[animals["female"][order].astype(int)],
            **dates,
            "fate": _FATES[animals["fate"][order]],
            "mother_id": ids[animals["mother"][order]],
            "father_id": ids[animals["father"][order]],
        }
    )
