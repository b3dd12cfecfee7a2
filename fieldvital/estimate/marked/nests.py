"""Daily nest survival and nest success.

A table of nests has three columns. `days_alive` runs from the day on which a nest was found to the last day on which
it was seen alive. `days_to_failure` is the length of the interval in which it failed, or 0 if it did not fail.
`count` is the number of nests that the row stands for.
"""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from fieldvital.arrays import FloatArray, ratio
from fieldvital.estimate.marked.estimates import Estimate
from fieldvital.estimate.marked.likelihood import maximise, probability


def failures(nests: pd.DataFrame) -> int:
    """Return the number of nests that failed.

    Parameters
    ----------
    nests
        The nests, with `days_to_failure` and `count`.
    """
    failed = nests.days_to_failure > 0
    return int(nests["count"][failed].sum())


def exposure_days(nests: pd.DataFrame) -> pd.Series:
    """Return each row's nest-days, with a failure at the middle of its interval (Mayfield 1975).

    Parameters
    ----------
    nests
        The nests, with `days_alive`, `days_to_failure` and `count`.

    Examples
    --------
    >>> nests = pd.DataFrame({"days_alive": [10], "days_to_failure": [4], "count": [2]})
    >>> exposure_days(nests).tolist()
    [24.0]
    """
    days_per_nest = nests.days_alive + nests.days_to_failure / 2
    return nests["count"] * days_per_nest


def daily_survival(nests: pd.DataFrame) -> Estimate:
    """Return the maximum likelihood estimate of s, the chance that a nest survives one day.

    Each nest adds the factor s^days_alive to the likelihood, and one that failed also adds 1 - s^days_to_failure
    (Bart and Robson 1982). The estimate is undefined if no nest was ever found alive on a second visit.

    Parameters
    ----------
    nests
        The nests, with `days_alive`, `days_to_failure` and `count`.

    Examples
    --------
    With daily visits, s is the share of days that were survived.

    >>> nests = pd.DataFrame({"days_alive": [10, 9], "days_to_failure": [0, 1], "count": [1, 1]})
    >>> round(daily_survival(nests).value, 3)
    0.95
    """
    days_survived = float(nests["count"] @ nests.days_alive)
    failed = nests[nests.days_to_failure > 0]
    by_interval = failed.groupby("days_to_failure")["count"].sum()
    interval_days = by_interval.index.to_numpy(float)
    failed_count = by_interval.to_numpy(float)
    if not days_survived:
        if failed_count.sum():
            return Estimate(flag="Every nest had failed by its second visit.")
        return Estimate(flag="No nest was visited twice.")

    def objective(values: FloatArray) -> tuple[float, FloatArray]:
        survival = values[0]
        log_survival = np.log(survival)
        failure_chance = -np.expm1(interval_days * log_survival)
        log_likelihood = days_survived * log_survival + failed_count @ np.log(failure_chance)
        failure_slope = interval_days * (1 - failure_chance) / failure_chance
        slope = (days_survived - failed_count @ failure_slope) / survival
        return -float(log_likelihood), np.array([-slope])

    # Half a day of each outcome keeps the start away from 0 and 1.
    start = (days_survived + 0.5) / (days_survived + failed_count.sum() + 1)
    fit = maximise(objective, np.array([start]))
    estimates, _ = fit.estimates(["daily"])
    return estimates["daily"]


def mayfield(nests: pd.DataFrame) -> Estimate:
    """Return Mayfield's (1975) estimate of daily survival, s = 1 - failures / nest-days.

    Its variance is s (1 - s) / nest-days (Johnson 1979). With no failures it equals the maximum likelihood
    estimate, 1, and takes that interval. It is undefined if there are no more nest-days than failures.

    Parameters
    ----------
    nests
        The nests, with `days_alive`, `days_to_failure` and `count`.

    Examples
    --------
    One nest failed in 12 + 6 + 4 / 2 = 20 nest-days.

    >>> nests = pd.DataFrame({"days_alive": [12, 6], "days_to_failure": [0, 4], "count": [1, 1]})
    >>> round(mayfield(nests).value, 3)
    0.95
    """
    failed = failures(nests)
    exposure = float(exposure_days(nests).sum())
    if not failed:
        return daily_survival(nests)
    if failed >= exposure:
        return Estimate(flag="There are no more nest-days than failures, so Mayfield's estimate is undefined.")
    survival = 1 - failed / exposure
    variance = survival * (1 - survival) / exposure
    return probability(survival, math.sqrt(variance))


def success(daily: Sequence[Estimate], days: Sequence[float]) -> tuple[Estimate, FloatArray]:
    """Return nest success, the chance of surviving every stage: Π s_k^d_k. It is undefined if any s_k is.

    The stages are independent. The distances from each stage's log survival to its limits add in quadrature
    (Zou and Donner 2008), so that for one stage the limits are those of s raised to the power d.

    Parameters
    ----------
    daily
        The daily survival of each stage, s_k.
    days
        The length of each stage in days, d_k.

    Returns
    -------
    estimate
        Nest success, with its standard error by the delta method. That is NaN if any s_k has none.
    slopes
        Its derivative by each s_k.

    Examples
    --------
    >>> estimate, slopes = success([Estimate(0.9, 0.05, 0.8, 0.95)], [2])
    >>> round(estimate.value, 2), round(estimate.low, 2), slopes.round(2).tolist()
    (0.81, 0.64, [1.8])
    """
    survival = np.array([stage.value for stage in daily])
    errors = np.array([stage.se for stage in daily])
    lows = np.array([stage.low for stage in daily])
    highs = np.array([stage.high for stage in daily])
    flags = [stage.flag for stage in daily if stage.flag]
    flag = " ".join(dict.fromkeys(flags))
    if np.isnan(survival).any():
        return Estimate(flag=flag), np.full(len(daily), np.nan)

    lengths = np.asarray(days, float)
    value = float(np.prod(survival**lengths))
    slopes = ratio(value * lengths, survival)
    se = float(np.linalg.norm(slopes * errors))
    with np.errstate(divide="ignore", invalid="ignore"):
        log_success = lengths @ np.log(survival)
        below = np.linalg.norm(lengths * np.log(lows / survival))
        above = np.linalg.norm(lengths * np.log(highs / survival))
        limits = np.exp([log_success - below, log_success + above])
    low, high = limits.clip(0, 1).tolist()
    return Estimate(value, se, low, high, flag), slopes
