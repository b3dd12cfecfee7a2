"""A simulated songbird study of capture histories and nest visits, with a growth rate known in closed form."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

# Yearly survival from fledging and thereafter, and the chance that a living bird is caught in a year.
FIRST_YEAR_SURVIVAL = 0.25
ADULT_SURVIVAL = 0.55
CAPTURE = 0.6
# A nest fledges its young if it survives this many days.
DAILY_NEST_SURVIVAL = 0.97
NEST_DAYS = 24
# The young in a nest, a female's nests in a year, and the share of the young that are female.
CLUTCH = 4
BROODS = 2
SEX_RATIO = 0.5
# Every bird breeds from its first birthday, so λ is adult survival plus the daughters that reach that day.
_NEST_SUCCESS = DAILY_NEST_SURVIVAL**NEST_DAYS
GROWTH_RATE = ADULT_SURVIVAL + FIRST_YEAR_SURVIVAL * CLUTCH * BROODS * SEX_RATIO * _NEST_SUCCESS

# Each of these is drawn evenly, from the first number up to but not including the second.
_DAY_OF_YEAR_FOUND = (100, 170)
_DAYS_BETWEEN_VISITS = (2, 6)
_NEST_AGE_FOUND = (0, 16)


@dataclass(frozen=True, eq=False)
class BirdStudy:
    """A simulated songbird study.

    Attributes
    ----------
    captures
        A row for each marked bird, with its capture `history` and its `age` when it was marked.
    nests
        A row for each nest, with the days when it was `found`, `last_alive` and `last_checked`, and its `fate`.
    """

    captures: pd.DataFrame
    nests: pd.DataFrame


def simulate_birds(*, seed: int = 1, years: int = 8, young: int = 80, adults: int = 30, nests: int = 200) -> BirdStudy:
    """Simulate the capture histories and the nest visits of one study.

    Parameters
    ----------
    seed
        The seed of every random draw.
    years
        The number of yearly occasions of capture.
    young, adults
        The numbers of fledglings and of adults that are marked in each year but the last.
    nests
        The number of nests that are followed in all.
    """
    random = np.random.default_rng(seed)
    captures = _captures(random, years, young, adults)
    return BirdStudy(captures, _nests(random, nests))


def _captures(random: np.random.Generator, years: int, young: int, adults: int) -> pd.DataFrame:
    """Draw each bird's survival and capture. The arrays have a row for each bird and a column for each year."""
    cohorts = years - 1
    cohort_size = young + adults
    year_marked = np.repeat(np.arange(cohorts), cohort_size)
    fledgling = np.tile(np.arange(cohort_size) < young, cohorts)
    since_marked = np.arange(years) - year_marked[:, None]

    first_year = fledgling[:, None] & (since_marked == 1)
    survival = np.where(first_year, FIRST_YEAR_SURVIVAL, ADULT_SURVIVAL)
    survives = random.random(since_marked.shape) < survival
    survives[since_marked <= 0] = True
    alive = np.logical_and.accumulate(survives, axis=1)
    caught = random.random(since_marked.shape) < CAPTURE
    recaptured = alive & caught & (since_marked > 0)
    seen = (since_marked == 0) | recaptured

    # Viewing a row of characters as one string joins them.
    characters = np.where(seen, "1", "0")
    histories = characters.view(f"U{years}")[:, 0]
    age = np.where(fledgling, "young", "adult")
    return pd.DataFrame({"history": histories, "age": age})


def _nests(random: np.random.Generator, nests: int) -> pd.DataFrame:
    """Each nest is found active at some age, and visited every few days until it fails or fledges."""
    found = random.integers(*_DAY_OF_YEAR_FOUND, size=nests)
    between_visits = random.integers(*_DAYS_BETWEEN_VISITS, size=nests)
    age_found = random.integers(*_NEST_AGE_FOUND, size=nests)

    # These count the days from the finding of the nest.
    fledges_on = NEST_DAYS - age_found
    fails_on = random.geometric(1 - DAILY_NEST_SURVIVAL, nests)
    failed = fails_on <= fledges_on
    visits_before_failure = (fails_on - 1) // between_visits
    last_alive = np.where(failed, visits_before_failure * between_visits, fledges_on)
    last_checked = np.minimum(last_alive + between_visits, fledges_on)
    return pd.DataFrame(
        {
            "found": found,
            "last_alive": found + last_alive,
            "last_checked": found + last_checked,
            "fate": np.where(failed, "failed", "succeeded"),
        }
    )
