"""Yearly survival of tracked animals with staggered entry, from exposure and by Kaplan-Meier.

Spells have `start` and `end` in days, and `died`.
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

_WHOLE_YEAR = 365
_FEW_AT_RISK = 5


def split_by_year(spells: pd.DataFrame, month: int, day: int) -> pd.DataFrame:
    """Cut spells at each new year, with days counted from it. `year` is that in which it begins.

    A death on a year's first day belongs to that year.
    """
    years = np.arange(date_of(spells.start.min()).year - 1, date_of(spells.end.max()).year + 2)
    edges = np.array([day_of(dt.date(year, month, day)) for year in years], float)
    first, last = (np.searchsorted(edges, spells[name], side="right") - 1 for name in ("start", "end"))
    row = np.repeat(np.arange(len(spells)), last - first + 1)
    year = first[row] + np.arange(len(row)) - np.searchsorted(row, row)
    whole = spells.iloc[row].reset_index(drop=True)
    parts = whole.assign(
        year=years[year],
        start=np.maximum(whole.start, edges[year]) - edges[year],
        end=np.minimum(whole.end, edges[year + 1]) - edges[year],
        died=whole.died & (year == last[row]),
    )
    return parts[(parts.end > parts.start) | parts.died].reset_index(drop=True)


def days_covered(spells: pd.DataFrame) -> float:
    """Return the number of days on which at least one animal was at risk."""
    ordered = spells.sort_values("start")
    reached = ordered.end.cummax().shift(fill_value=-np.inf)
    return float((ordered.end - np.maximum(ordered.start, reached)).clip(lower=0).sum())


def exposure_survival(deaths: int, exposure_days: float) -> Estimate:
    """Return S = exp(-deaths / years of exposure), with SE = S √deaths / years. Undefined with no exposure.

    The interval is from the exact Poisson limits of the deaths (Garwood 1936), which exist for no deaths too.
    """
    years = exposure_days / DAYS_PER_YEAR
    if years <= 0:
        return Estimate(flag="No animal was tracked for a day.")
    low = math.exp(-gammaincinv(deaths + 1, 0.975) / years)
    if not deaths:
        return Estimate(1.0, math.nan, low, 1.0, "No animal died, so it has an interval but no standard error.")
    value = math.exp(-deaths / years)
    return Estimate(value, value * math.sqrt(deaths) / years, low, math.exp(-gammaincinv(deaths, 0.025) / years))


def kaplan_meier_curve(spells: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each day with a death: the number at risk, survival so far, and its 95% limits.

    An animal is at risk after its start, up to and including its end (Pollock et al. 1989). `variance` is that
    of log survival, Σ d / (n (n - d)), by Greenwood. The limits are from the log(-log) scale, and NaN at 0.
    """
    start, end = spells.start.to_numpy(float), spells.end.to_numpy(float)
    lines = distinct_spells(start, end, spells.died.to_numpy(bool), np.ones(len(spells)))
    days, chances = kaplan_meier_steps(lines) if lines.died.any() else (np.empty(0), np.empty(0))
    days, chances = days[chances < 1], chances[chances < 1]
    entered, left = lines.entry.to_numpy() < days[:, None], lines.exit.to_numpy() < days[:, None]
    at_risk = (entered & ~left) @ lines.weight.to_numpy()
    survival, variance = np.cumprod(chances), np.cumsum(ratio(1 - chances, chances * at_risk))
    with np.errstate(divide="ignore"):
        factor = np.exp(Z * np.sqrt(variance) / -np.log(survival))
    counts = {"day": days, "at_risk": at_risk.astype(int), "deaths": np.rint(at_risk * (1 - chances)).astype(int)}
    limits = {"low": survival**factor, "high": survival ** (1 / factor)}
    return pd.DataFrame({**counts, "survival": survival, **limits, "variance": variance})


def kaplan_meier_survival(spells: pd.DataFrame, curve: pd.DataFrame, by_exposure: Estimate) -> Estimate:
    """Return survival through a year from the spells' curve. Days with nobody at risk take the others' mean hazard.

    With no deaths Greenwood's variance is 0, so the interval is that from exposure.
    """
    if curve.empty or math.isnan(by_exposure.value):
        return by_exposure
    last = curve.iloc[-1]
    if last.survival == 0:
        if (spells.end > curve.day[curve.survival == 0].iloc[0]).any():
            return Estimate(flag="All at risk on one day died, before others entered. Use the estimate from exposure.")
        return Estimate(
            0.0, math.nan, 0.0, by_exposure.high, "The last animals at risk died, so it has no standard error."
        )
    power = max(_WHOLE_YEAR / days_covered(spells), 1)
    value, fewest = float(last.survival**power), curve.at_risk.min()
    flag = f"A death among only {fewest} at risk weighs heavily on it." if fewest < _FEW_AT_RISK else ""
    se = float(value * power * math.sqrt(last.variance))
    return Estimate(value, se, float(last.low**power), float(last.high**power), flag)


def with_coverage(estimate: Estimate, covered: float) -> Estimate:
    """Flag a yearly rate that rests on part of the year."""
    if covered >= _WHOLE_YEAR or math.isnan(estimate.value):
        return estimate
    flag = f"Animals were tracked on only {covered:g} days of the year; the rest are taken to be like those."
    return replace(estimate, flag=f"{estimate.flag} {flag}".strip())
