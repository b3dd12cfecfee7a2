"""Daily nest survival and nest success.

Nests have `days_alive`, `days_to_failure` (the length of the interval in which they failed, or 0) and `count`.
"""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from fieldvital.arrays import FloatArray, ratio
from fieldvital.estimate.marked.estimates import Estimate
from fieldvital.estimate.marked.likelihood import maximise, probability

_NO_VISITS = "No nest was visited twice."


def failures(nests: pd.DataFrame) -> int:
    return int(nests["count"][nests.days_to_failure > 0].sum())


def exposure_days(nests: pd.DataFrame) -> pd.Series:
    """Return each row's nest-days, with a failure at the middle of its interval (Mayfield 1975)."""
    return nests["count"] * (nests.days_alive + nests.days_to_failure / 2)


def daily_survival(nests: pd.DataFrame) -> Estimate:
    """Return the s that maximises Π s^days_alive (1 - s^days_to_failure), the last term for failed nests only.

    Bart and Robson (1982). Undefined if no nest was ever found alive on a second visit.
    """
    alive = float(nests["count"] @ nests.days_alive)
    failed = nests[nests.days_to_failure > 0].groupby("days_to_failure")["count"].sum()
    days, count = failed.index.to_numpy(float), failed.to_numpy(float)
    if not alive:
        return Estimate(flag="Every nest had failed by its second visit." if count.sum() else _NO_VISITS)

    def objective(values: FloatArray) -> tuple[float, FloatArray]:
        log_survival = np.log(values[0])
        lost = -np.expm1(days * log_survival)
        slope = (alive - count @ (days * (1 - lost) / lost)) / values[0]
        return -float(alive * log_survival + count @ np.log(lost)), np.array([-slope])

    start = (alive + 0.5) / (alive + count.sum() + 1)
    return maximise(objective, np.array([start])).estimates(["daily"])[0]["daily"]


def mayfield(nests: pd.DataFrame) -> Estimate:
    """Return s = 1 - failures / exposure, with the variance s (1 - s) / exposure of Johnson (1979).

    With no failures it is the likelihood's estimate, 1, and takes its interval.
    """
    failed, exposure = failures(nests), float(exposure_days(nests).sum())
    if not failed:
        return daily_survival(nests)
    if failed >= exposure:
        return Estimate(flag="There are no more nest-days than failures, so Mayfield's estimate is undefined.")
    value = 1 - failed / exposure
    return probability(value, math.sqrt(value * (1 - value) / exposure))


def success(daily: Sequence[Estimate], days: Sequence[float]) -> tuple[Estimate, FloatArray]:
    """Return Π s_k^days_k over independent stages, and its derivative by each s_k. Undefined if any s_k is.

    The distances from each stage's log survival to its limits add in quadrature (Zou and Donner 2008), so that
    for one stage the limits are those of s raised to the power.
    """
    value, se, low, high = np.array([(each.value, each.se, each.low, each.high) for each in daily]).T
    flag = " ".join(dict.fromkeys(each.flag for each in daily if each.flag))
    if np.isnan(value).any():
        return Estimate(flag=flag), np.full(len(daily), np.nan)
    lengths = np.asarray(days, float)
    whole = float(np.prod(value**lengths))
    slopes = ratio(whole * lengths, value)
    with np.errstate(divide="ignore", invalid="ignore"):
        down, up = (np.linalg.norm(lengths * np.log(limit / value)) for limit in (low, high))
        limits = np.exp(lengths @ np.log(value) + np.array([-down, up])).clip(0, 1)
    return Estimate(whole, float(np.linalg.norm(slopes * se)), float(limits[0]), float(limits[1]), flag), slopes
