"""The study by calendar year: numbers observed, births and deaths, and how much years differ."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fieldvital.arrays import BoolArray, FloatArray, IntArray, ratio, sum_by
from fieldvital.days import DAYS_PER_YEAR, EPOCH_YEAR, year_of
from fieldvital.estimate.individuals.histories import PATERNITY_ONLY, Births, Histories, Spells

# Fewer whole years than this say too little about the variance among years.
FEWEST_YEARS = 5
# A year counts as whole if the study covers more than this many of its days.
WHOLE_YEAR_DAYS = 360


def by_year(histories: Histories, died: BoolArray) -> pd.DataFrame:
    """Return a row for each calendar year, for both sexes together.

    Parameters
    ----------
    histories
        The study's animals and births.
    died
        Which spells count as ending in death.

    Returns
    -------
    table
        The columns are `year`, `alive` on the year's last day in the study, `exposure_years`, `births`, `deaths`,
        `births_variance`, and `whole` for a year that the study covers.
    """
    spells = histories.spells
    births = histories.births.take(histories.births.sex != PATERNITY_ONLY)
    first_year, last_year = year_of(np.array([histories.start, histories.end]))
    years = np.arange(first_year, last_year + 1)
    new_years_days = _new_years_day(np.arange(first_year, last_year + 2))

    edges = new_years_days.clip(histories.start, histories.end)
    lived_before = [_years_lived_before(edge, spells) for edge in edges]
    last_days = np.minimum(new_years_days[1:] - 1, histories.end)
    # An animal is not counted as alive on the day of its death.
    last_alive = spells.exit - died
    alive = []
    for day in last_days:
        present = (spells.entry <= day) & (day <= last_alive)
        alive.append(np.count_nonzero(present))

    return pd.DataFrame(
        {
            "year": years,
            "alive": alive,
            "exposure_years": np.diff(lived_before),
            "births": _events_by_year(births.date, years),
            "deaths": _events_by_year(spells.exit[died], years),
            "births_variance": _births_variance(births, years),
            "whole": np.diff(edges) > WHOLE_YEAR_DAYS,
        }
    )


def _new_years_day(years: IntArray) -> FloatArray:
    """Return the first day of each year."""
    dates = (years - EPOCH_YEAR).astype("datetime64[Y]")
    return dates.astype("datetime64[D]").astype(float)


def _years_lived_before(day: float, spells: Spells) -> float:
    """Return the animal-years under observation up to this day."""
    days_lived = np.minimum(spells.exit, day) - spells.entry
    return float(days_lived.clip(0).sum() / DAYS_PER_YEAR)


def _events_by_year(days: FloatArray, years: IntArray) -> FloatArray:
    """Return how many of these days fall in each of the consecutive years."""
    position = year_of(days) - years[0]
    return sum_by(position, np.ones(len(days)), len(years))


def _births_variance(births: Births, years: IntArray) -> FloatArray:
    """Return the variance of each year's births, as the sum over mothers of the square of their young.

    The young of one mother come together, so births vary more than a Poisson count does.
    """
    # Each birth with no known mother gets a mother of its own, with a negative number.
    stand_in = -1 - np.arange(len(births.date))
    mother = np.where(births.has_mother, births.mother, stand_in)
    table = pd.DataFrame({"year": year_of(births.date), "mother": mother})
    young = table.groupby(["year", "mother"]).size()
    squares = (young**2).groupby("year").sum()
    return squares.reindex(years, fill_value=0).to_numpy(float)


@dataclass(frozen=True)
class YearlyVariation:
    """Standard deviations of the yearly rate of natural increase, (births - deaths) / exposure, per year.

    Parameters
    ----------
    total
        The standard deviation that was observed among the years.
    chance
        The standard deviation that chance alone would give, in a population of this size.
    between_years
        The standard deviation that is left for real differences between the years.
    """

    total: float
    chance: float
    between_years: float


def yearly_variation(years: pd.DataFrame) -> YearlyVariation | None:
    """Split the variance among whole years into chance and the rest, by the method of moments.

    Parameters
    ----------
    years
        The table from `by_year`.

    Returns
    -------
    variation
        The standard deviations, or None if fewer than 5 whole years have any exposure.

    Notes
    -----
    A year has the rate r = (births - deaths) / exposure, the sampling variance v = (variance of births + deaths)
    / exposure², and a share w of all exposure. The total variance is Σ w (r - Σ w r)² / Σ w (1 - w). Chance
    accounts for Σ w (1 - w) v / Σ w (1 - w). The rest, if there is any, lies between years.
    """
    years = years[years.whole & (years.exposure_years > 0)]
    if len(years) < FEWEST_YEARS:
        return None
    exposure = years.exposure_years.to_numpy()
    weight = exposure / exposure.sum()
    increase = ratio(years.births - years.deaths, exposure)
    sampling_variance = ratio(years.births_variance + years.deaths, exposure**2)
    deviation = increase - weight @ increase
    freedom = weight * (1 - weight)
    total = weight @ deviation**2 / freedom.sum()
    chance = freedom @ sampling_variance / freedom.sum()
    between_years = max(total - chance, 0)
    return YearlyVariation(np.sqrt(total), np.sqrt(chance), np.sqrt(between_years))
