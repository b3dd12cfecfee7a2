"""Life histories to simulate. Their figures resemble real animals, but are not estimates for any."""

from collections.abc import Iterable
from dataclasses import astuple, dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from fieldvital.arrays import FloatArray
from fieldvital.days import DAYS_PER_YEAR
from fieldvital.problems import refusal

# A life table ends at this cumulative hazard, which leaves two survivors in a billion.
_LAST_HAZARD = 20
# It must end by this age, in years.
_AGE_LIMIT = 300
# An exponent is held to this, so that exp() does not overflow at ages that nobody reaches.
_LARGEST_EXPONENT = 500
# A Beta(3, 3) bell reaches √7 standard deviations to each side of its centre.
_DEVIATIONS_TO_END = 7**0.5


def require(condition: object, message: str) -> None:
    """Refuse a life history with this `message`, unless the `condition` is true."""
    if not condition:
        raise refusal("bad-life-history", message)


@dataclass(frozen=True)
class Siler:
    """Siler's model of mortality: h(x) = infant exp(-decline x) + constant + senescent exp(ageing x).

    Parameters
    ----------
    infant, decline
        The yearly hazard of infancy at birth, and the rate at which it falls with age x in years.
    constant
        The yearly hazard that is the same at every age.
    senescent, ageing
        The yearly hazard of old age at birth, and the rate at which it rises.

    Examples
    --------
    With a constant hazard of 0.5 a year, survivorship to age 2 is exp(-1).

    >>> mortality = Siler(infant=0, decline=1, constant=0.5, senescent=0, ageing=1)
    >>> round(float(mortality.survivorship(2)), 4)
    0.3679
    """

    infant: float
    decline: float
    constant: float
    senescent: float
    ageing: float

    def __post_init__(self) -> None:
        in_range = all(0 <= term < np.inf for term in astuple(self))
        require(
            in_range and self.decline > 0 and self.ageing > 0,
            "Siler's terms must be 0 or more, and decline and ageing above 0.",
        )
        require(
            self.cumulative_hazard(_AGE_LIMIT) >= _LAST_HAZARD,
            f"With this mortality some animals outlive {_AGE_LIMIT} years. Raise senescent or ageing.",
        )

    def cumulative_hazard(self, age: ArrayLike) -> FloatArray:
        """Return the hazard integrated from birth to `age`, in years."""
        x = np.asarray(age, float)
        of_infancy = -self.infant / self.decline * np.expm1(-self.decline * x)
        exponent = np.minimum(self.ageing * x, _LARGEST_EXPONENT)
        of_old_age = self.senescent / self.ageing * np.expm1(exponent)
        return of_infancy + self.constant * x + of_old_age

    def survivorship(self, age: ArrayLike) -> FloatArray:
        """Return l(x), the chance of living from birth to `age`, in years."""
        return np.exp(-self.cumulative_hazard(age))

    @property
    def last_age(self) -> int:
        """The first whole age that almost nobody reaches."""
        ages = np.arange(_AGE_LIMIT + 1)
        return int(np.searchsorted(self.cumulative_hazard(ages), _LAST_HAZARD))


@dataclass(frozen=True)
class BreedingSeason:
    """A birth season, in which dates follow a Beta(3, 3) bell. It may span New Year.

    Parameters
    ----------
    centre_day
        The middle of the season, as a day of the year. 1 January is day 1.
    spread_days
        The standard deviation of the birth dates. All lie within 2.65 times that of the centre.
    """

    centre_day: float
    spread_days: float

    def __post_init__(self) -> None:
        require(1 <= self.centre_day <= 366, "A season's centre_day must be from 1 to 366.")
        require(1 <= self.spread_days <= 30, "A season's spread_days must be from 1 to 30.")

    @property
    def centre(self) -> float:
        """Years from New Year to the middle of the season."""
        return (self.centre_day - 1) / DAYS_PER_YEAR

    @property
    def half_width(self) -> float:
        """Years from the middle of the season to its end."""
        return _DEVIATIONS_TO_END * self.spread_days / DAYS_PER_YEAR

    def density(self, offset: FloatArray) -> FloatArray:
        """Return the probability density of a birth `offset` years from the middle of the season.

        It is 15 / (16 w) (1 - u²)² per year, where w is the half width and u = offset / w. It is 0 outside the season.
        """
        u = offset / self.half_width
        bell = np.maximum(1 - u**2, 0) ** 2
        return 15 / 16 / self.half_width * bell


@dataclass(frozen=True)
class LifeHistory:
    """The rates of a species with an even sex ratio at birth.

    Parameters
    ----------
    female_mortality, male_mortality
        Each sex's hazard by age.
    fertility
        Daughters per female per year, at each whole age from 0. It is 0 at later ages.
    mating_success
        A male's relative chance of fathering a young, likewise.
    season
        The birth season, or None for births all year round. With a season, the ages of `fertility` and
        `mating_success` count the seasons since birth.
    litter_size
        The mean size of a litter, which has 1 + Poisson(`litter_size` - 1) young.
    dispersing_sex, dispersal_age
        The sex that may leave, and the age in years from which it may.
    emigration_rate
        The yearly hazard with which such animals leave an open population.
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
        # A life history is the key of a cache, which it could not be if it held a list or an array.
        fertility = _checked_rates("fertility", self.fertility, self.female_mortality)
        success = _checked_rates("mating_success", self.mating_success, self.male_mortality)
        object.__setattr__(self, "fertility", fertility)
        object.__setattr__(self, "mating_success", success)
        require(1 <= self.litter_size < np.inf, "litter_size must be 1 or more.")
        if self.season is not None:
            most_young = 2 * max(self.fertility)
            require(
                most_young <= self.litter_size,
                "A female has one litter a season at most. Raise litter_size to twice the highest fertility.",
            )
        require(self.dispersing_sex in ("female", "male"), 'dispersing_sex must be "female" or "male".')
        require(0 < self.dispersal_age < np.inf, "dispersal_age must be above 0.")
        require(0 <= self.emigration_rate < np.inf, "emigration_rate must be 0 or more.")

    @property
    def mortality(self) -> dict[str, Siler]:
        """The mortality of "female" and "male"."""
        return {"female": self.female_mortality, "male": self.male_mortality}


def _checked_rates(name: str, by_age: Iterable[float], mortality: Siler) -> tuple[float, ...]:
    """Return rates by age as a tuple, or refuse those at which a sex with this mortality could not breed."""
    rates = tuple(float(rate) for rate in by_age)
    in_range = all(0 <= rate < np.inf for rate in rates)
    breeds = any(rates[: mortality.last_age])
    require(
        in_range and breeds and rates[0] == 0,
        f"{name} must be 0 at age 0, never negative, and above 0 at some age that animals reach.",
    )
    return rates


def _by_age(corners: dict[int, float]) -> tuple[float, ...]:
    """Return a value for each whole age: 0 before the first corner, then straight lines between the corners."""
    ages = np.arange(max(corners) + 1)
    values = np.interp(ages, list(corners), list(corners.values()), left=0)
    return tuple(values.round(4))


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
