"""The rates of a fitted capture model: survival per year, its means over time, and the chance of capture."""

import math
from dataclasses import asdict, replace

import numpy as np
import pandas as pd

from fieldvital.arrays import FloatArray
from fieldvital.estimate.marked.captures.design import FACTORS, Design
from fieldvital.estimate.marked.estimates import Estimate
from fieldvital.estimate.marked.likelihood import LikelihoodFit, probability

_LABELS = ["rate", *FACTORS]
_COLUMNS = ["estimate", *_LABELS, "value", "se", "low", "high", "flag"]


def rates_of(design: Design, fit: LikelihoodFit) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the rates of a fitted model, with survival per year.

    Parameters
    ----------
    design
        The model's parameters.
    fit
        Its maximum likelihood fit.

    Returns
    -------
    rates
        A row for each rate, with its name in `estimate`. If survival varies by time, its mean for each age and
        group comes first.
    covariance
        Their covariance, by the delta method.
    """
    parameters, covariance = _per_year(design, fit)
    rows = []
    mean_weights = []
    by_time = (parameters.rate == "survival") & (parameters.time != "")
    for (age, group), intervals in parameters[by_time].groupby(["age", "group"], sort=False):
        mean, weights = _mean_survival(intervals, covariance)
        labels = {"rate": "survival", "age": age, "group": group, "time": "mean"}
        rows.append(labels | asdict(mean))
        mean_weights.append(weights)
    rows.extend(parameters.to_dict("records"))

    rates = pd.DataFrame(rows)
    names = [_name_of(row) for row in rates[_LABELS].to_numpy()]
    rates["estimate"] = names
    # Each rate is a weighted sum of the parameters: a mean of several, or one alone.
    all_weights = np.vstack([*mean_weights, np.eye(len(parameters))])
    rate_covariance = all_weights @ covariance @ all_weights.T
    return rates[_COLUMNS], pd.DataFrame(rate_covariance, index=names, columns=names)


def _name_of(labels: np.ndarray) -> str:
    """Return a rate's whole name, such as "captures.survival.adult"."""
    stated = [label for label in labels if label]
    return ".".join(["captures", *stated])


def _per_year(design: Design, fit: LikelihoodFit) -> tuple[pd.DataFrame, FloatArray]:
    """Return the parameters with their estimates, and their covariance, once survival is made yearly."""
    parameters = design.parameters
    names = [str(position) for position in range(len(parameters))]
    fitted, covariance = fit.estimates(names)
    powers = np.where(parameters.rate == "survival", 1 / design.unit, 1.0)
    rows = []
    slopes = []
    for estimate, power in zip(fitted.values(), powers, strict=True):
        yearly, slope = _raised(estimate, power)
        rows.append(asdict(yearly))
        slopes.append(slope)
    yearly_covariance = covariance.to_numpy() * np.outer(slopes, slopes)
    return parameters.join(pd.DataFrame(rows)), yearly_covariance


def _raised(estimate: Estimate, power: float) -> tuple[Estimate, float]:
    """Return a probability raised to a power, and the slope by which its error is multiplied."""
    if math.isnan(estimate.value):
        return estimate, 0.0
    value = estimate.value**power
    low = estimate.low**power
    high = estimate.high**power
    if math.isnan(estimate.se):
        # On a boundary, the width of the interval stands in for the error.
        slope = (high - low) / (estimate.high - estimate.low)
        return replace(estimate, low=low, high=high), slope
    slope = power * value / estimate.value
    se = estimate.se * slope
    return Estimate(value, se, low, high, estimate.flag), slope


def _mean_survival(intervals: pd.DataFrame, covariance: FloatArray) -> tuple[Estimate, FloatArray]:
    """Return the arithmetic mean of yearly survival over some intervals, and each parameter's weight in it.

    Intervals count by their length, and not at all if the data say nothing of them. The error is that of the mean
    of these years; it does not include the variation among years.
    """
    width = intervals.high - intervals.low
    known = intervals[intervals.se.notna() | (width < 1)]
    weights = np.zeros(len(covariance))
    if known.empty:
        return Estimate(flag="No interval's survival could be estimated."), weights
    weights[known.index] = known.years / known.years.sum()
    value = float(known.value @ weights[known.index])
    variance = weights @ covariance @ weights
    mean = probability(value, math.sqrt(variance))
    on_boundary = int(known.se.isna().sum())
    if on_boundary:
        flag = f"Of the {len(known)} values in this mean, {on_boundary} on a boundary make its error approximate."
        mean = replace(mean, flag=flag)
    return mean, weights
