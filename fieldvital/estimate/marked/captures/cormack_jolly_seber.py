"""Apparent survival and capture by the Cormack-Jolly-Seber model (Lebreton et al. 1992)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fieldvital.arrays import BoolArray, FloatArray, IntArray, sum_by
from fieldvital.estimate.marked.captures.releases import MArray
from fieldvital.estimate.marked.estimates import Estimate
from fieldvital.estimate.marked.likelihood import Fit, Objective, maximise, probability

MOST_PARAMETERS = 400
AGES = ("first_year", "adult")
FACTORS = ("age", "group", "time")


@dataclass(frozen=True)
class CaptureModel:
    """The factors that each rate varies by. Every combination of their levels has its own value."""

    survival: tuple[str, ...] = ()
    capture: tuple[str, ...] = ()

    def __str__(self) -> str:
        return ", ".join(f"{rate} {'by ' + ' × '.join(by) if by else 'constant'}" for rate, by in vars(self).items())


@dataclass(frozen=True, eq=False)
class Design:
    """A row of `parameters` for each one, and which of them acts on each age, cohort and interval.

    Survival is fitted over `unit` years, the usual interval. Per year it could be too near 0 to be told from it.
    """

    parameters: pd.DataFrame
    survival: IntArray
    exposure: FloatArray
    capture: IntArray
    at_large: BoolArray
    unit: float


def design_of(releases: MArray, model: CaptureModel) -> Design:
    at_large = np.arange(len(releases.intervals)) >= releases.occasion[:, None]
    unit = float(np.median(releases.intervals))
    exposure = np.array([releases.first_year, 1 - releases.first_year]) * at_large * releases.intervals / unit
    ages = np.arange(2)[:, None, None]
    survival, survivals = _levels(releases, "survival", model.survival, ages, exposure > 0)
    capture, captures = _levels(releases, "capture", model.capture, (releases.first_year < 1).astype(int), at_large)
    parameters = pd.concat([survivals, captures], ignore_index=True)
    return Design(parameters, survival, exposure, capture + len(survivals), at_large, unit)


def _levels(
    releases: MArray, rate: str, factors: Sequence[str], age: IntArray, acts: BoolArray
) -> tuple[IntArray, pd.DataFrame]:
    """Number the combinations of levels that occur. Survival is named for its interval's start, capture for its end."""
    times = releases.occasions[:-1] if rate == "survival" else releases.occasions[1:]
    labels = dict(zip(FACTORS, (AGES, releases.groups, times), strict=True))
    levels = dict(zip(FACTORS, (age, releases.group[:, None], np.arange(len(times))), strict=True))
    shape = [len(each) for each in labels.values()]
    keys = np.ravel_multi_index([np.broadcast_to(levels[f] * (f in factors), acts.shape) for f in FACTORS], shape)
    used, position = np.unique(keys[acts], return_inverse=True)
    index = np.zeros(acts.shape, np.int64)
    index[acts] = position
    found = dict(zip(FACTORS, np.unravel_index(used, shape), strict=True))
    table = pd.DataFrame({f: np.array(labels[f])[found[f]] if f in factors else [""] * len(used) for f in FACTORS})
    return index, table.assign(rate=rate, years=releases.intervals[found["time"]])


def objective_of(releases: MArray, design: Design, c_hat: float = 1.0) -> Objective:
    """Return minus the log-likelihood over c-hat, with its gradient.

    An animal released at i is next caught at j + 1 with chance q = φ_i ... φ_j (1 - p_i) ... (1 - p_{j-1}) p_j, and
    never with chance 1 - Σq. Each cohort is multinomial; as in MARK, the coefficient is left out.
    """
    at_large, recaptured, never = design.at_large, releases.recaptured, releases.never

    def objective(values: FloatArray) -> tuple[float, FloatArray]:
        logs, capture = np.log(values), values[design.capture]
        missed = np.log1p(-capture) * at_large
        survived = (logs[design.survival] * design.exposure).sum(axis=0)
        log_chance = np.cumsum(survived + missed, axis=1) - missed + logs[design.capture]
        chance = np.exp(log_chance) * at_large
        unseen = np.maximum(1 - chance.sum(axis=1), 1e-16)
        by_log_chance = recaptured - (never / unseen)[:, None] * chance
        onward = np.cumsum(by_log_chance[:, ::-1], axis=1)[:, ::-1] * at_large
        by_capture = by_log_chance / capture - (onward - by_log_chance) / (1 - capture)
        gradient = sum_by(design.survival.ravel(), (onward * design.exposure).ravel(), len(values)) / values
        gradient += sum_by(design.capture.ravel(), by_capture.ravel(), len(values))
        return -float((recaptured * log_chance).sum() + never @ np.log(unseen)) / c_hat, -gradient / c_hat

    return objective


def fit_design(releases: MArray, design: Design, c_hat: float = 1.0) -> Fit:
    return maximise(objective_of(releases, design, c_hat), np.full(len(design.parameters), 0.5))


def rates_of(design: Design, fit: Fit) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return a row for each rate, with survival per year and its means over time first, and their covariance."""
    table = design.parameters
    found, covariance = fit.estimates([str(position) for position in range(len(table))])
    powers = np.where(table.rate == "survival", 1 / design.unit, 1.0)
    estimates, slopes = zip(*map(_raised, found.values(), powers), strict=True)
    table = table.join(pd.DataFrame(map(vars, estimates)))
    yearly = covariance.to_numpy() * np.outer(slopes, slopes)
    means, mean_weights = _means(table, yearly)
    weights = np.vstack([*mean_weights, np.eye(len(table))])
    table = pd.DataFrame([*means, *table.to_dict("records")])
    names = [".".join(filter(None, ["captures", *row])) for row in table[["rate", *FACTORS]].to_numpy()]
    table = table.assign(estimate=names)[["estimate", "rate", *FACTORS, *vars(Estimate())]]
    return table, pd.DataFrame(weights @ yearly @ weights.T, names, names)


def _raised(estimate: Estimate, power: float) -> tuple[Estimate, float]:
    """Return a probability to a power, and the slope that carries its error: on a boundary, that of its interval."""
    if math.isnan(estimate.value):
        return estimate, 0.0
    value, low, high = (each**power for each in (estimate.value, estimate.low, estimate.high))
    if math.isnan(estimate.se):
        return replace(estimate, low=low, high=high), (high - low) / (estimate.high - estimate.low)
    slope = power * value / estimate.value
    return Estimate(value, estimate.se * slope, low, high, estimate.flag), slope


def _means(table: pd.DataFrame, covariance: FloatArray) -> tuple[list[dict], list[FloatArray]]:
    """Return the arithmetic mean of yearly survival for each age and group, and the weights that give it.

    Intervals count by their length, and not at all if the data say nothing of them. The error is that of the mean
    of these years; it does not include the variation among years.
    """
    means, all_weights = [], []
    by_time = table[(table.rate == "survival") & (table.time != "")]
    for (age, group), rows in by_time.groupby(["age", "group"], sort=False):
        known = rows[rows.se.notna() | (rows.high - rows.low < 1)]
        weights = np.zeros(len(table))
        weights[known.index] = known.years / known.years.sum()
        mean = Estimate(flag="No interval's survival could be estimated.")
        if len(known):
            mean = probability(float(known.value @ weights[known.index]), math.sqrt(weights @ covariance @ weights))
            if edges := int(known.se.isna().sum()):
                flag = f"Of the {len(known)} values in this mean, {edges} on a boundary make its error approximate."
                mean = replace(mean, flag=flag)
        means.append({"rate": "survival", "age": age, "group": group, "time": "mean", **vars(mean)})
        all_weights.append(weights)
    return means, all_weights


def compare_models(
    fits: dict[CaptureModel, Fit], chosen: CaptureModel, releases: MArray, c_hat: float = 1.0
) -> pd.DataFrame:
    """Return the models by AICc, which is QAICc if c-hat is above 1. The sample size is the number of releases."""
    table = pd.DataFrame(
        {
            "model": str(model),
            "reported": model == chosen,
            "converged": fit.converged,
            "parameters": fit.rank,
            "minus_two_log_likelihood": fit.minus_two_log_likelihood * c_hat if fit.converged else math.nan,
            "aicc": fit.aicc(releases.released.sum()) if fit.converged else math.nan,
        }
        for model, fit in fits.items()
    )
    delta = table.aicc - table.aicc.min()
    support = np.exp(-delta / 2)
    return table.assign(delta_aicc=delta, weight=support / support.sum()).sort_values("aicc", ignore_index=True)
