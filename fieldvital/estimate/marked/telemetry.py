"""Yearly survival of tracked animals with staggered entry, from exposure and by Kaplan-Meier.

A spell is a period in which one animal was tracked. A table of spells has the columns `start` and `end`, in days,
and `died`, which says whether the spell ended in death.
"""

import datetime as dt
import math
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import gammaincinv

from fieldvital.arrays import ratio
from fieldvital.confidence import Z
from fieldvital.days import DAYS_PER_YEAR, date_of, day_of
from fieldvital.estimate.lifelines_adapter import distinct_spells, kaplan_meier_steps
from fieldvital.estimate.marked.estimates import Estimate

# Tracking on this many days covers a year, whether or not it is a leap year.
_WHOLE_YEAR = 365
# With fewer animals at risk, one death takes a quarter or more off the curve.
_FEW_AT_RISK = 5
# The quantiles that bound a 95% interval.
_LOWER_QUANTILE = 0.025
_UPPER_QUANTILE = 0.975


def split_by_year(spells: pd.DataFrame, month: int, day: int) -> pd.DataFrame:
    """Cut spells at the start of each year. A death on a year's first day belongs to that year.

    Parameters
    ----------
    spells
        The spells, in days since 1970.
    month, day
        The date on which each year begins.

    Returns
    -------
    parts
        A row for each spell in each year, with its days counted from the start of that year. `year` is the
        calendar year in which that year begins.

    Examples
    --------
    >>> spells = pd.DataFrame({"start": [300.0], "end": [400.0], "died": [True]})
    >>> split_by_year(spells, 1, 1)
       start    end   died  year
    0  300.0  365.0  False  1970
    1    0.0   35.0   True  1971
    """
    earliest = date_of(spells.start.min())
    latest = date_of(spells.end.max())
    years = np.arange(earliest.year - 1, latest.year + 2)
    first_dates = [dt.date(year, month, day) for year in years]
    first_days = np.array([day_of(date) for date in first_dates], float)

    # These are positions in `years`.
    first_year = np.searchsorted(first_days, spells.start, side="right") - 1
    last_year = np.searchsorted(first_days, spells.end, side="right") - 1
    spell = np.repeat(np.arange(len(spells)), last_year - first_year + 1)
    first_part = np.searchsorted(spell, spell)
    years_into_spell = np.arange(len(spell)) - first_part
    year = first_year[spell] + years_into_spell

    year_start = first_days[year]
    year_end = first_days[year + 1]
    whole = spells.iloc[spell].reset_index(drop=True)
    parts = whole.assign(
        year=years[year],
        start=np.maximum(whole.start, year_start) - year_start,
        end=np.minimum(whole.end, year_end) - year_start,
        died=whole.died & (year == last_year[spell]),
    )
    informative = (parts.end > parts.start) | parts.died
    return parts[informative].reset_index(drop=True)


def days_covered(spells: pd.DataFrame) -> float:
    """Return the number of days on which at least one animal was at risk.

    Parameters
    ----------
    spells
        The spells, which may overlap.

    Examples
    --------
    >>> days_covered(pd.DataFrame({"start": [0.0, 5.0, 30.0], "end": [10.0, 20.0, 35.0]}))
    25.0
    """
    ordered = spells.sort_values("start")
    covered_until = ordered.end.cummax().shift(fill_value=-np.inf)
    first_new_day = np.maximum(ordered.start, covered_until)
    new_days = (ordered.end - first_new_day).clip(lower=0)
    return float(new_days.sum())


def exposure_survival(deaths: int, exposure_days: float) -> Estimate:
    """Return yearly survival at a constant hazard, S = exp(-d / T). It is undefined with no exposure.

    The standard error is S √d / T. The interval is from the exact Poisson limits of the deaths (Garwood 1936),
    which exist for no deaths too.

    Parameters
    ----------
    deaths
        The number of deaths, d.
    exposure_days
        The days for which the animals were tracked, in all. T is the same in years.

    Examples
    --------
    One death in ten animal-years gives exp(-0.1).

    >>> round(exposure_survival(1, 3652.5).value, 3)
    0.905
    """
    years = exposure_days / DAYS_PER_YEAR
    if years <= 0:
        return Estimate(flag="No animal was tracked for a day.")
    most_deaths = gammaincinv(deaths + 1, _UPPER_QUANTILE)
    low = math.exp(-most_deaths / years)
    if not deaths:
        flag = "No animal died, so it has an interval but no standard error."
        return Estimate(1.0, math.nan, low, 1.0, flag)
    fewest_deaths = gammaincinv(deaths, _LOWER_QUANTILE)
    high = math.exp(-fewest_deaths / years)
    survival = math.exp(-deaths / years)
    se = survival * math.sqrt(deaths) / years
    return Estimate(survival, se, low, high)


def kaplan_meier_curve(spells: pd.DataFrame) -> pd.DataFrame:
    """Return the Kaplan-Meier curve, S = Π (1 - d / n), over the days on which d of the n animals at risk died.

    An animal is at risk after its start, up to and including its end (Pollock et al. 1989).

    Parameters
    ----------
    spells
        The spells, with days counted from the start of the year.

    Returns
    -------
    curve
        A row for each `day` with a death, with `at_risk`, `deaths` and `survival` so far. `variance` is Greenwood's
        for log survival, Σ d / (n (n - d)). The 95% limits `low` and `high` are from the log(-log) scale, and are
        NaN where survival is 0.

    Examples
    --------
    >>> spells = pd.DataFrame({"start": 0, "end": [10, 20, 30, 40], "died": [True, False, True, False]})
    >>> kaplan_meier_curve(spells).survival.round(3).tolist()
    [0.75, 0.375]
    """
    weighted = distinct_spells(
        spells.start.to_numpy(float),
        spells.end.to_numpy(float),
        spells.died.to_numpy(bool),
        np.ones(len(spells)),
    )
    days = np.empty(0)
    chances = np.empty(0)
    if weighted.died.any():
        days, chances = kaplan_meier_steps(weighted)
    has_death = chances < 1
    days = days[has_death]
    chances = chances[has_death]

    entered = weighted.entry.to_numpy() < days[:, None]
    left = weighted.exit.to_numpy() < days[:, None]
    at_risk = (entered & ~left) @ weighted.weight.to_numpy()
    deaths = np.rint(at_risk * (1 - chances))
    survival = np.cumprod(chances)
    greenwood_terms = ratio(1 - chances, chances * at_risk)
    variance = np.cumsum(greenwood_terms)
    with np.errstate(divide="ignore"):
        log_log_margin = Z * np.sqrt(variance) / -np.log(survival)
        power = np.exp(log_log_margin)
    return pd.DataFrame(
        {
            "day": days,
            "at_risk": at_risk.astype(int),
            "deaths": deaths.astype(int),
            "survival": survival,
            "low": survival**power,
            "high": survival ** (1 / power),
            "variance": variance,
        }
    )


def kaplan_meier_survival(spells: pd.DataFrame, curve: pd.DataFrame, by_exposure: Estimate) -> Estimate:
    """Return survival through a year from the end of a Kaplan-Meier curve.

    Days with no animal at risk take the mean hazard of the others, so the curve's last value is raised to the power
    365 / days covered. The estimate is undefined if the curve fell to 0 before other animals entered.

    Parameters
    ----------
    spells
        The spells, with days counted from the start of the year.
    curve
        Their `kaplan_meier_curve`.
    by_exposure
        Their `exposure_survival`. It stands in if no animal died, since Greenwood's variance is then 0.
    """
    if curve.empty or math.isnan(by_exposure.value):
        return by_exposure
    last = curve.iloc[-1]
    if last.survival == 0:
        day_all_died = curve.day[curve.survival == 0].iloc[0]
        if (spells.end > day_all_died).any():
            return Estimate(flag="All at risk on one day died, before others entered. Use the estimate from exposure.")
        flag = "The last animals at risk died, so it has no standard error."
        return Estimate(0.0, math.nan, 0.0, by_exposure.high, flag)

    power = max(_WHOLE_YEAR / days_covered(spells), 1)
    survival = float(last.survival**power)
    se = float(survival * power * math.sqrt(last.variance))
    low = float(last.low**power)
    high = float(last.high**power)
    fewest = curve.at_risk.min()
    flag = ""
    if fewest < _FEW_AT_RISK:
        flag = f"A death among only {fewest} at risk weighs heavily on it."
    return Estimate(survival, se, low, high, flag)


def with_coverage(estimate: Estimate, covered: float) -> Estimate:
    """Return a yearly rate, with a flag added if it rests on part of the year.

    Parameters
    ----------
    estimate
        The yearly rate.
    covered
        The number of days of the year on which any animal was tracked.
    """
    if covered >= _WHOLE_YEAR or math.isnan(estimate.value):
        return estimate
    caution = f"Animals were tracked on only {covered:g} days of the year; the rest are taken to be like those."
    flag = f"{estimate.flag} {caution}".strip()
    return replace(estimate, flag=flag)
