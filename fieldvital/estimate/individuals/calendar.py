"""The study by calendar year: numbers observed, births and deaths, and how much years differ."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fieldvital.arrays import BoolArray, ratio, sum_by
from fieldvital.days import DAYS_PER_YEAR, year_of
from fieldvital.estimate.individuals.histories import PATERNITY_ONLY, Histories

FEWEST_YEARS = 5


def by_year(histories: Histories, died: BoolArray) -> pd.DataFrame:
    """Return a row for each calendar year, for both sexes together. `alive` is counted on its last day observed."""
    spells, births = histories.spells, histories.births.take(histories.births.sex != PATERNITY_ONLY)
    first, last = year_of(np.array([histories.start, histories.end]))
    years = np.arange(first, last + 1)
    new_years = (np.arange(first, last + 2) - 1970).astype("datetime64[Y]").astype("datetime64[D]").astype(float)
    edges = new_years.clip(histories.start, histories.end)
    lived = [(np.minimum(spells.exit, edge) - spells.entry).clip(0).sum() / DAYS_PER_YEAR for edge in edges]
    last_days = np.minimum(new_years[1:] - 1, histories.end)
    litters = pd.DataFrame(
        {
            "mother": np.where(births.mother >= 0, births.mother, -1 - np.arange(len(births.date))),
            "year": year_of(births.date),
        }
    )
    young = litters.groupby(["year", "mother"]).size()
    return pd.DataFrame(
        {
            "year": years,
            "alive": [np.count_nonzero((spells.entry <= d) & (spells.exit - died >= d)) for d in last_days],
            "exposure_years": np.diff(lived),
            "births": sum_by(year_of(births.date) - first, np.ones(len(births.date)), len(years)),
            "deaths": sum_by(year_of(spells.exit[died]) - first, np.ones(died.sum()), len(years)),
            # Young of one mother come together, so they vary more than a Poisson count.
            "births_variance": (young**2).groupby("year").sum().reindex(years, fill_value=0).to_numpy(float),
            "whole": np.diff(edges) > 360,
        }
    )


@dataclass(frozen=True)
class YearlyVariation:
    """Standard deviations of the yearly rate of natural increase, (births - deaths) / exposure."""

    total: float
    chance: float
    between_years: float


def yearly_variation(years: pd.DataFrame) -> YearlyVariation | None:
    """Split the variance among whole years into chance and the rest, by moments, weighting years by exposure."""
    years = years[years.whole & (years.exposure_years > 0)]
    if len(years) < FEWEST_YEARS:
        return None
    weight = (years.exposure_years / years.exposure_years.sum()).to_numpy()
    increase = ratio(years.births - years.deaths, years.exposure_years)
    sampling = ratio(years.births_variance + years.deaths, years.exposure_years**2)
    freedom = weight * (1 - weight)
    total = weight @ (increase - weight @ increase) ** 2 / freedom.sum()
    chance = freedom @ sampling / freedom.sum()
    return YearlyVariation(*np.sqrt([total, chance, max(total - chance, 0)]))
