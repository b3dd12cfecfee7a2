"""A simulated songbird study of capture histories and nest visits, with a growth rate known in closed form."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

FIRST_YEAR_SURVIVAL, ADULT_SURVIVAL, CAPTURE = 0.25, 0.55, 0.6
DAILY_NEST_SURVIVAL, NEST_DAYS = 0.97, 24
CLUTCH, BROODS, SEX_RATIO = 4, 2, 0.5
GROWTH_RATE = ADULT_SURVIVAL + FIRST_YEAR_SURVIVAL * CLUTCH * BROODS * SEX_RATIO * DAILY_NEST_SURVIVAL**NEST_DAYS


@dataclass(frozen=True, eq=False)
class BirdStudy:
    captures: pd.DataFrame
    nests: pd.DataFrame


def simulate_birds(*, seed: int = 1, years: int = 8, young: int = 80, adults: int = 30, nests: int = 200) -> BirdStudy:
    """Mark so many fledglings and adults each year but the last, and follow so many nests in all."""
    random = np.random.default_rng(seed)
    return BirdStudy(_captures(random, years, young, adults), _nests(random, nests))


def _captures(random: np.random.Generator, years: int, young: int, adults: int) -> pd.DataFrame:
    marked = np.repeat(np.arange(years - 1), young + adults)[:, None]
    fledgling = np.tile(np.arange(young + adults) < young, years - 1)
    year, shape = np.arange(years), (len(marked), years)
    survival = np.where(fledgling[:, None] & (year == marked + 1), FIRST_YEAR_SURVIVAL, ADULT_SURVIVAL)
    alive = np.cumprod((year <= marked) | (random.random(shape) < survival), axis=1).astype(bool)
    seen = (year == marked) | (alive & (year > marked) & (random.random(shape) < CAPTURE))
    histories = np.where(seen, "1", "0").view(f"U{years}")[:, 0]
    return pd.DataFrame({"history": histories, "age": np.where(fledgling, "young", "adult")})


def _nests(random: np.random.Generator, nests: int) -> pd.DataFrame:
    """Each nest is found active at some age, and visited every few days until it fails or fledges."""
    found, every = random.integers(100, 170, nests), random.integers(2, 6, nests)
    remaining = NEST_DAYS - random.integers(0, 16, nests)
    fails_on = random.geometric(1 - DAILY_NEST_SURVIVAL, nests)
    failed = fails_on <= remaining
    last_alive = np.where(failed, (fails_on - 1) // every * every, remaining)
    return pd.DataFrame(
        {
            "found": found,
            "last_alive": found + last_alive,
            "last_checked": found + np.minimum(last_alive + every, remaining),
            "fate": np.where(failed, "failed", "succeeded"),
        }
    )
