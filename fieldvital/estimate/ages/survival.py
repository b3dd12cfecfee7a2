"""Survival through each age class, from its counts."""

import numpy as np
import pandas as pd

from fieldvital.arrays import FloatArray, ratio
from fieldvital.estimate.ages.rates import AgeCounts, ClassSurvival, survivorship_at_start


def interval_risk(counts: AgeCounts) -> FloatArray:
    """Return the chance of dying in each short interval: deaths / (exposure + the rest of the dead's interval).

    This equals 1 - exp(-deaths / exposure) when deaths are spread in time, and stays right when many share
    an age, as with stillbirths or deaths dated at a yearly census.
    """
    return complete_risk(ratio(counts.deaths, counts.at_risk), counts)


def complete_risk(risk: FloatArray, counts: AgeCounts) -> FloatArray:
    """Fill the intervals in which nobody was at risk (NaN), and keep a lone death from ending the table."""
    empty = np.isnan(risk)
    flat = empty.reshape(*risk.shape[:-2], -1)
    position = np.arange(flat.shape[-1]).reshape(risk.shape[-2:])
    first = flat.argmin(axis=-1)[..., None, None]
    last = flat.shape[-1] - 1 - flat[..., ::-1].argmin(axis=-1)[..., None, None]
    # Animals seen at later ages show that the age can be survived, so one survivor is added.
    ends = np.nonzero((risk > 1 - 1e-9) & (position < last))
    # An empty interval takes its class's hazard, with at least one animal's exposure behind it.
    usual = -np.expm1(-counts.class_deaths / np.maximum(counts.class_exposure, 1) / risk.shape[-1])
    risk = np.where(empty, usual[..., None], risk)
    risk[ends] = counts.deaths[ends] / (counts.deaths[ends] + 1)
    # Young that are first seen some time after birth are counted as births only if they lived until then.
    risk[..., :1, :] *= position[:1] >= first
    return risk


def product_limit(counts: AgeCounts, risk: FloatArray) -> ClassSurvival:
    """Return survival as the product over a class's intervals, with Greenwood's binomial variance."""
    alive = survivorship_at_start(1 - risk)
    survival = alive[..., -1] * (1 - risk[..., -1])
    lived = (alive * (1 - risk * ratio(counts.unlived, counts.deaths, empty=0.5))).mean(axis=-1)
    if risk.ndim > 2:
        return ClassSurvival(survival, lived, np.full_like(survival, np.nan))  # Replicates need no variance.
    greenwood = ratio(risk**2, counts.deaths * (1 - risk), empty=0).sum(axis=-1)
    return ClassSurvival(survival, lived, survival**2 * greenwood)


def from_intervals(counts: AgeCounts) -> ClassSurvival:
    return product_limit(counts, interval_risk(counts))


def exact_steps(spells: pd.DataFrame) -> tuple[FloatArray, FloatArray]:
    """Return each age at death and the Kaplan-Meier chance of surviving it, as the lifelines adapter does.

    It serves only the report's check on the estimators, which should not cost a second to load lifelines.
    """
    deaths = spells[spells.died].groupby("exit").weight.sum()
    ages = deaths.index.to_numpy(float)

    def before(column: str) -> FloatArray:
        ordered = spells.sort_values(column)
        return np.r_[0, ordered.weight.cumsum()][np.searchsorted(ordered[column], ages)]

    return ages, (1 - deaths.to_numpy() / (before("entry") - before("exit"))).clip(0, 1)


def hazard(counts: AgeCounts) -> FloatArray:
    """Return H_i = deaths / exposure, per step. NaN is no data, and inf a death with no exposure."""
    deaths, exposure = counts.class_deaths, counts.class_exposure
    return np.where((exposure == 0) & (deaths > 0), np.inf, ratio(deaths, exposure))


def hazard_variance(counts: AgeCounts) -> FloatArray:
    return ratio(counts.class_deaths, counts.class_exposure**2)


def constant_hazard(counts: AgeCounts) -> ClassSurvival:
    """Return survival exp(-H), for a table that gives no finer ages than its classes."""
    rate = hazard(counts)
    survival = np.exp(-rate)
    return ClassSurvival(survival, ratio(-np.expm1(-rate), rate, empty=1), survival**2 * hazard_variance(counts))


def one_minus_hazard(counts: AgeCounts) -> ClassSurvival:
    """Return Alberts and Altmann's survival 1 - H, which is no probability once H reaches 1."""
    return trapezoid(1 - hazard(counts), hazard_variance(counts))


def of_cohort(counts: AgeCounts) -> ClassSurvival:
    """Return survival 1 - deaths / entered, with variance P (1 - P) / N."""
    entered = (counts.exposure + counts.unlived).sum(axis=-1)
    survival = 1 - ratio(counts.class_deaths, entered)
    return trapezoid(survival, ratio(survival * (1 - survival), entered))


def trapezoid(survival: FloatArray, variance: FloatArray) -> ClassSurvival:
    """Return a class in which those who die live half of it."""
    return ClassSurvival(survival, (1 + survival) / 2, variance)
