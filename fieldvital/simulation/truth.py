"""The true rates of a life history, by numerical integration and the Euler-Lotka equation.

This shares no code with the estimators, so that it can judge them.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

import numpy as np
import pandas as pd
from numpy.polynomial.legendre import leggauss

from fieldvital.arrays import FloatArray
from fieldvital.simulation.life_histories import BreedingSeason, LifeHistory, Siler, require

# The points and weights of Gauss-Legendre integration from -1 to 1.
_NODES, _WEIGHTS = leggauss(24)
# r is sought between these values, which are a λ of 0.14 and of 148.
_LOWEST_RATE = -2
_HIGHEST_RATE = 5
# Nearer to 0 than this, r is too small to divide by.
_NEARLY_STATIONARY = 1e-6


@dataclass(frozen=True, eq=False)
class Truth:
    """What an estimate should find. Times are in years.

    Attributes
    ----------
    growth_rate
        λ per year.
    net_reproductive_rate
        R0, the daughters that a newborn female can expect.
    generation_time
        The females' log R0 / log λ.
    births
        Whether births are a "flow" or a "pulse".
    life_expectancy
        The life expectancy at birth of "female" and "male".
    rates
        A row for each `sex` and whole `age`. `survivorship` is at that exact age. `birth_rate` is the young of
        the parent's own sex for each year lived from that age to the next, or in a birth pulse for each animal
        alive in the season nearest that birthday. Male birth rates are those of the stable population, in which
        emigration is balanced.
    """

    growth_rate: float
    net_reproductive_rate: float
    generation_time: float
    births: Literal["flow", "pulse"]
    life_expectancy: dict[str, float]
    rates: pd.DataFrame


def true_rates(life: LifeHistory) -> Truth:
    """Return the truth of a `life` history. The error of integration in λ is below 1e-6."""
    truth = _cached_truth(life)
    # The caller gets copies, so that changing them leaves the cache as it is.
    return replace(truth, life_expectancy=dict(truth.life_expectancy), rates=truth.rates.copy())


@lru_cache(maxsize=64)
def intrinsic_rate(life: LifeHistory) -> float:
    """Return r = log λ per year, the root of the Euler-Lotka equation ∫ exp(-r x) l(x) m(x) dx = 1.

    A `life` history whose λ is outside 0.14 to 148 is refused.
    """
    from scipy.optimize import brentq

    def excess(rate: float) -> float:
        return _discounted_daughters(life, rate) - 1

    require(
        excess(_LOWEST_RATE) > 0 > excess(_HIGHEST_RATE),
        "These rates give a λ outside 0.14 to 148. Check the fertility.",
    )
    root = brentq(excess, _LOWEST_RATE, _HIGHEST_RATE, xtol=1e-13, maxiter=500)
    return float(root)


@lru_cache(maxsize=64)
def _cached_truth(life: LifeHistory) -> Truth:
    rate = intrinsic_rate(life)
    # Every son has one father, so the males' Euler-Lotka equation has the females' root. That scales their success.
    scale = _discounted_births(life.male_mortality, life.mating_success, life.season, rate)
    females = _life_table("female", life.female_mortality, np.array(life.fertility))
    males = _life_table("male", life.male_mortality, np.array(life.mating_success) / scale)

    life_expectancy = {}
    for sex, mortality in life.mortality.items():
        years = _years_lived(mortality, mortality.last_age, rate=0)
        life_expectancy[sex] = float(years.sum())
    births: Literal["flow", "pulse"] = "flow"
    if life.season is not None:
        births = "pulse"
    return Truth(
        growth_rate=float(np.exp(rate)),
        net_reproductive_rate=_discounted_daughters(life, rate=0),
        generation_time=_generation_time(life, rate),
        births=births,
        life_expectancy=life_expectancy,
        rates=pd.concat([females, males], ignore_index=True),
    )


def _generation_time(life: LifeHistory, rate: float) -> float:
    """Return log R0 / r, as the slope of log discounted births from 0 to r. Where r is 0, it is the slope at 0."""
    start = 0.0
    stop = rate
    if abs(rate) <= _NEARLY_STATIONARY:
        start = -_NEARLY_STATIONARY
        stop = _NEARLY_STATIONARY
    fall = _discounted_daughters(life, start) / _discounted_daughters(life, stop)
    return float(np.log(fall) / (stop - start))


def _life_table(sex: str, mortality: Siler, birth_rate: FloatArray) -> pd.DataFrame:
    """Return a row for each whole age up to the last. The birth rate is 0 past the ages given."""
    age = np.arange(mortality.last_age + 1)
    padded = np.pad(birth_rate, (0, age.size))
    return pd.DataFrame(
        {
            "sex": sex,
            "age": age,
            "survivorship": mortality.survivorship(age),
            "birth_rate": padded[: age.size],
        }
    )


def _years_lived(mortality: Siler, classes: int, rate: float) -> FloatArray:
    """Return ∫ exp(-rate x) l(x) dx over each of the first whole ages."""
    within_year = (_NODES + 1) / 2
    age = np.arange(classes)[:, None] + within_year
    discounted = np.exp(-rate * age) * mortality.survivorship(age)
    return discounted @ _WEIGHTS / 2


def _discounted_daughters(life: LifeHistory, rate: float) -> float:
    """Return `_discounted_births` for a female."""
    return _discounted_births(life.female_mortality, life.fertility, life.season, rate)


def _discounted_births(
    mortality: Siler, by_age: tuple[float, ...], season: BreedingSeason | None, rate: float
) -> float:
    """Return a newborn's expected young, each discounted by exp(-rate × the parent's age).

    In a pulse, a parent born late in one season is younger at each later one. So the dates in the season
    are types, and the result is the dominant eigenvalue of the matrix from the parent's date to the young's.
    """
    birth_rate = np.array(by_age[: mortality.last_age])
    if season is None:
        return float(birth_rate @ _years_lived(mortality, birth_rate.size, rate))
    date = season.half_width * _NODES
    chance_of_date = season.density(date) * season.half_width * _WEIGHTS
    # The axes are the young's date, the parent's date, and the seasons since the parent's birth.
    later_in_season = date[:, None] - date
    age = np.arange(1, birth_rate.size) + later_in_season[..., None]
    discounted = np.exp(-rate * age) * mortality.survivorship(age)
    young = discounted @ birth_rate[1:]
    eigenvalues = np.linalg.eigvals(chance_of_date[:, None] * young)
    return float(eigenvalues.real.max())
