"""Life histories to simulate, and their true rates.

The truth comes from numerical integration and the Euler-Lotka equation. It shares no code with the
estimators, so that it can judge them. The figures resemble real animals but are no estimates of any.
"""

from dataclasses import astuple, dataclass, replace
from functools import lru_cache
from typing import Literal

import numpy as np
import pandas as pd
from numpy.polynomial.legendre import leggauss
from numpy.typing import ArrayLike

from fieldvital.arrays import FloatArray
from fieldvital.problems import refusal

YEAR_DAYS = 365.25
_AGE_LIMIT = 300
_LAST_HAZARD = 20  # Cumulative hazard at which a life table ends: two survivors in a billion.
_NODES, _WEIGHTS = leggauss(24)


def _require(condition: object, message: str) -> None:
    if not condition:
        raise refusal("bad-life-history", message)


@dataclass(frozen=True)
class Siler:
    """Siler's hazard a year at age x: infant exp(-decline x) + constant + senescent exp(ageing x)."""

    infant: float
    decline: float
    constant: float
    senescent: float
    ageing: float

    def __post_init__(self) -> None:
        _require(
            all(0 <= term < np.inf for term in astuple(self)) and self.decline > 0 and self.ageing > 0,
            "Siler's terms must be 0 or more, and decline and ageing above 0.",
        )
        _require(
            self.cumulative_hazard(_AGE_LIMIT) >= _LAST_HAZARD,
            f"With this mortality some animals outlive {_AGE_LIMIT} years. Raise senescent or ageing.",
        )

    def cumulative_hazard(self, age: ArrayLike) -> FloatArray:
        """Return the hazard integrated from birth to `age`, in years."""
        x = np.asarray(age, float)
        early = -self.infant / self.decline * np.expm1(-self.decline * x)
        late = self.senescent / self.ageing * np.expm1(np.minimum(self.ageing * x, 500))
        return early + self.constant * x + late

    def survivorship(self, age: ArrayLike) -> FloatArray:
        """Return l(x), the chance of living from birth to `age`."""
        return np.exp(-self.cumulative_hazard(age))

    @property
    def last_age(self) -> int:
        """The whole age that next to nobody reaches."""
        return int(np.searchsorted(self.cumulative_hazard(np.arange(_AGE_LIMIT + 1)), _LAST_HAZARD))


@dataclass(frozen=True)
class BreedingSeason:
    """A birth season, which may span New Year. `centre_day` is 1 on 1 January.

    Dates follow a Beta(3, 3) bell whose standard deviation is `spread_days`, so all lie within
    2.65 times that of the centre.
    """

    centre_day: float
    spread_days: float

    def __post_init__(self) -> None:
        _require(1 <= self.centre_day <= 366, "A season's centre_day must be from 1 to 366.")
        _require(1 <= self.spread_days <= 30, "A season's spread_days must be from 1 to 30.")

    @property
    def centre(self) -> float:
        """Years from New Year to the middle of the season."""
        return (self.centre_day - 1) / YEAR_DAYS

    @property
    def half_width(self) -> float:
        """Years from the middle of the season to its end."""
        return 7**0.5 * self.spread_days / YEAR_DAYS

    def density(self, offset: FloatArray) -> FloatArray:
        """Return the probability density of a birth `offset` years from the middle of the season."""
        return 15 / 16 / self.half_width * np.maximum(1 - (offset / self.half_width) ** 2, 0) ** 2


@dataclass(frozen=True)
class LifeHistory:
    """The rates of a species with an even sex ratio at birth.

    `fertility` (daughters a female a year) and `mating_success` (relative) hold one value for each whole
    age from 0, and are 0 beyond. With a `season`, their ages count the seasons since birth.
    A litter has 1 + Poisson(`litter_size` - 1) young. `emigration_rate` is the yearly hazard of leaving
    an open population, for the dispersing sex past its dispersal age.
    """

    female_mortality: Siler
    male_mortality: Siler
    fertility: tuple[float, ...]
    mating_success: tuple[float, ...]
    season: BreedingSeason | None = None
    litter_size: float = 1.0
    dispersing_sex: Literal["female", "male"] = "male"
    dispersal_age: float = 1.0
    emigration_rate: float = 0.2

    def __post_init__(self) -> None:
        for name, mortality in ("fertility", self.female_mortality), ("mating_success", self.male_mortality):
            rates = tuple(map(float, getattr(self, name)))
            object.__setattr__(self, name, rates)  # A list or an array could not key the cache.
            _require(
                all(0 <= rate < np.inf for rate in rates) and any(rates[: mortality.last_age]) and not rates[0],
                f"{name} must be 0 at age 0, never negative, and above 0 at some age that animals reach.",
            )
        _require(1 <= self.litter_size < np.inf, "litter_size must be 1 or more.")
        _require(
            self.season is None or 2 * max(self.fertility) <= self.litter_size,
            "A female has one litter a season at most. Raise litter_size to twice the highest fertility.",
        )
        _require(self.dispersing_sex in ("female", "male"), 'dispersing_sex must be "female" or "male".')
        _require(0 < self.dispersal_age < np.inf, "dispersal_age must be above 0.")
        _require(0 <= self.emigration_rate < np.inf, "emigration_rate must be 0 or more.")

    @property
    def mortality(self) -> dict[str, Siler]:
        """The mortality of "female" and "male"."""
        return {"female": self.female_mortality, "male": self.male_mortality}


@dataclass(frozen=True, eq=False)
class Truth:
    """What an estimate should find. Times are in years.

    `growth_rate` is λ a year, and `generation_time` is log R0 / log λ, both of females.
    `life_expectancy` is at birth, for "female" and "male". `rates` has the columns sex, age,
    survivorship (at that exact age) and birth_rate: young of the parent's own sex for each year lived
    from that age to the next, or in a birth pulse for each animal alive in the season nearest that
    birthday. Male birth rates are those of the stable population, where emigration is balanced.
    """

    growth_rate: float
    net_reproductive_rate: float
    generation_time: float
    births: Literal["flow", "pulse"]
    life_expectancy: dict[str, float]
    rates: pd.DataFrame


def true_rates(life: LifeHistory) -> Truth:
    """Return the truth of a life history. The error of integration in λ is below 1e-6."""
    truth = _cached_truth(life)
    return replace(truth, life_expectancy=dict(truth.life_expectancy), rates=truth.rates.copy())


@lru_cache(maxsize=64)
def intrinsic_rate(life: LifeHistory) -> float:
    """Return r = log λ, the root of the Euler-Lotka equation: the integral of exp(-rx) l(x) m(x) is 1."""
    from scipy.optimize import brentq

    def excess(rate: float) -> float:
        return _discounted_births(life.female_mortality, life.fertility, life.season, rate) - 1

    _require(excess(-2) > 0 > excess(5), "These rates give a λ outside 0.14 to 148. Check the fertility.")
    return float(brentq(excess, -2, 5, xtol=1e-13, maxiter=500))


@lru_cache(maxsize=64)
def _cached_truth(life: LifeHistory) -> Truth:
    rate = intrinsic_rate(life)
    # Every son has one father, so the males' Euler-Lotka equation has the females' root.
    scale = _discounted_births(life.male_mortality, life.mating_success, life.season, rate)
    birth_rates = {"female": np.array(life.fertility), "male": np.array(life.mating_success) / scale}
    tables = [_life_table(sex, mortality, birth_rates[sex]) for sex, mortality in life.mortality.items()]
    return Truth(
        growth_rate=float(np.exp(rate)),
        net_reproductive_rate=_discounted_births(life.female_mortality, life.fertility, life.season, 0),
        generation_time=_generation_time(life, rate),
        births="pulse" if life.season else "flow",
        life_expectancy={sex: float(_years_lived(m, m.last_age, 0).sum()) for sex, m in life.mortality.items()},
        rates=pd.concat(tables, ignore_index=True),
    )


def _generation_time(life: LifeHistory, rate: float) -> float:
    """Return log R0 / r as the slope of log discounted births, which has a limit where r is 0."""
    low, high = (0, rate) if abs(rate) > 1e-6 else (-1e-6, 1e-6)
    births = [_discounted_births(life.female_mortality, life.fertility, life.season, r) for r in (low, high)]
    return float(np.log(births[0] / births[1]) / (high - low))


def _life_table(sex: str, mortality: Siler, birth_rate: FloatArray) -> pd.DataFrame:
    age = np.arange(mortality.last_age + 1)
    rate = np.pad(birth_rate, (0, age.size))[: age.size]
    return pd.DataFrame({"sex": sex, "age": age, "survivorship": mortality.survivorship(age), "birth_rate": rate})


def _years_lived(mortality: Siler, classes: int, rate: float) -> FloatArray:
    """Return the integral of exp(-rate x) l(x) over each whole age."""
    age = np.arange(classes)[:, None] + (_NODES + 1) / 2
    return (np.exp(-rate * age) * mortality.survivorship(age)) @ _WEIGHTS / 2


def _discounted_births(
    mortality: Siler, by_age: tuple[float, ...], season: BreedingSeason | None, rate: float
) -> float:
    """Return a newborn's expected young, each discounted by exp(-rate × the parent's age).

    In a pulse, a parent born late in one season is younger at each later one. So the dates in the season
    are types, and the result is the dominant eigenvalue of the matrix from parent's date to young's.
    """
    schedule = np.array(by_age[: mortality.last_age])
    if season is None:
        return float(schedule @ _years_lived(mortality, schedule.size, rate))
    offset = season.half_width * _NODES
    chance = season.density(offset) * season.half_width * _WEIGHTS
    age = np.arange(1, schedule.size) + (offset[:, None] - offset)[..., None]
    young = (np.exp(-rate * age) * mortality.survivorship(age)) @ schedule[1:]
    return float(np.linalg.eigvals(chance[:, None] * young).real.max())


def _by_age(corners: dict[int, float]) -> tuple[float, ...]:
    """Return a value for each whole age: 0 before the first corner, then straight lines between them."""
    ages = np.arange(max(corners) + 1)
    return tuple(np.interp(ages, list(corners), list(corners.values()), left=0).round(4))


LIFE_HISTORIES: dict[str, LifeHistory] = {
    "primate": LifeHistory(
        female_mortality=Siler(0.40, 1.2, 0.035, 0.003, 0.20),
        male_mortality=Siler(0.42, 1.2, 0.040, 0.006, 0.22),
        fertility=_by_age({5: 0.14, 6: 0.27, 8: 0.285, 17: 0.26, 22: 0.16, 26: 0.04}),
        mating_success=_by_age({7: 0.3, 9: 1.0, 11: 0.9, 15: 0.35, 22: 0.05}),
        dispersal_age=7,
    ),
    "whale": LifeHistory(
        female_mortality=Siler(0.30, 1.5, 0.006, 0.0004, 0.08),
        male_mortality=Siler(0.32, 1.5, 0.009, 0.0015, 0.10),
        fertility=_by_age({11: 0.03, 15: 0.105, 28: 0.095, 36: 0.055, 41: 0.01}),
        mating_success=_by_age({15: 0.1, 25: 0.7, 35: 1.0, 55: 1.0}),
        dispersal_age=15,
        emigration_rate=0.05,
    ),
    "rodent": LifeHistory(
        female_mortality=Siler(2.6, 4.0, 0.50, 0.05, 0.6),
        male_mortality=Siler(2.7, 4.0, 0.60, 0.06, 0.6),
        fertility=_by_age({1: 2.18, 2: 2.46, 4: 2.3, 7: 1.2}),
        mating_success=_by_age({1: 0.6, 2: 1.0, 7: 0.7}),
        litter_size=4,
    ),
    "ungulate": LifeHistory(
        female_mortality=Siler(1.1, 2.5, 0.05, 0.002, 0.35),
        male_mortality=Siler(1.2, 2.5, 0.07, 0.005, 0.38),
        fertility=_by_age({2: 0.18, 3: 0.39, 5: 0.43, 10: 0.41, 16: 0.15}),
        mating_success=_by_age({3: 0.1, 7: 1.0, 10: 0.9, 14: 0.2}),
        season=BreedingSeason(centre_day=155, spread_days=7),
        dispersal_age=2,
    ),
    "songbird": LifeHistory(
        female_mortality=Siler(3.4, 5.0, 0.50, 0.02, 0.4),
        male_mortality=Siler(3.5, 5.0, 0.53, 0.02, 0.4),
        fertility=_by_age({1: 1.38, 2: 1.63, 5: 1.63, 10: 1.2}),
        mating_success=_by_age({1: 0.7, 2: 1.0, 10: 0.8}),
        season=BreedingSeason(centre_day=135, spread_days=8),
        litter_size=4,
        dispersing_sex="female",
    ),
}
