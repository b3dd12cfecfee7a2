"""Survival through each age class, from its counts."""

import numpy as np

from fieldvital.arrays import FloatArray, ratio
from fieldvital.estimate.ages.rates import AgeCounts, ClassSurvival, survivorship_at_start

# A risk above this is 1 but for rounding: all who were at risk died.
_CERTAIN = 1 - 1e-9


def interval_risk(counts: AgeCounts) -> FloatArray:
    """Return the chance of dying in each short interval, q = deaths / number at risk.

    Parameters
    ----------
    counts
        The counts by class and interval.

    Notes
    -----
    Those who died count as at risk to the end of their interval. So q is close to 1 - exp(-deaths / exposure) when
    deaths are spread in time, and stays right when many share an age, as with stillbirths or deaths dated at a
    yearly census. It is undefined where nobody was at risk, and `complete_risk` fills those intervals.
    """
    risk = ratio(counts.deaths, counts.at_risk)
    return complete_risk(risk, counts)


def complete_risk(risk: FloatArray, counts: AgeCounts) -> FloatArray:
    """Fill the intervals in which nobody was at risk, and correct the risks that cannot be right.

    An empty interval takes the mean hazard of its class. Where all d at risk died, but animals were seen at later
    ages, the risk becomes d / (d + 1). In the first class it is 0 until the youngest age at which any was seen.

    Parameters
    ----------
    risk
        The chance of dying, by class and interval. It is NaN where nobody was at risk.
    counts
        The counts from which that chance came.
    """
    classes, intervals = risk.shape[-2:]
    position = np.arange(classes * intervals).reshape(classes, intervals)
    empty = np.isnan(risk)
    empty_by_age = empty.reshape(*risk.shape[:-2], -1)
    first_seen = empty_by_age.argmin(axis=-1)
    last_seen = position.size - 1 - empty_by_age[..., ::-1].argmin(axis=-1)
    all_died_early = np.nonzero((risk > _CERTAIN) & (position < last_seen[..., None, None]))

    # An empty interval takes its class's hazard, with at least one animal's exposure behind it.
    class_hazard = counts.class_deaths / np.maximum(counts.class_exposure, 1)
    usual_risk = -np.expm1(-class_hazard / intervals)
    risk = np.where(empty, usual_risk[..., None], risk)

    # Animals seen at later ages show that the age can be survived, so one survivor is added.
    deaths = counts.deaths[all_died_early]
    risk[all_died_early] = deaths / (deaths + 1)

    # Young that are first seen some time after birth are counted as births only if they lived until then.
    after_first_seen = position[:1] >= first_seen[..., None, None]
    risk[..., :1, :] *= after_first_seen
    return risk


def product_limit(counts: AgeCounts, risk: FloatArray) -> ClassSurvival:
    """Return survival through each class as the product over its intervals, p = Π (1 - q).

    Parameters
    ----------
    counts
        The counts by class and interval.
    risk
        The chance q of dying in each interval.

    Notes
    -----
    The variance is Greenwood's, p² Σ d / (n (n - d)), for d deaths among n at risk. With q = d / n, each term is
    q² / (d (1 - q)). Replicates need no variance, so theirs is NaN.
    """
    alive = survivorship_at_start(1 - risk)
    survival = alive[..., -1] * (1 - risk[..., -1])

    # Where a risk was filled in, there is no death to date, and the dead are taken to live half the interval.
    time_lost = ratio(counts.unlived, counts.deaths, empty=0.5)
    time_lost *= risk
    lived = np.mean(alive * (1 - time_lost), axis=-1)

    replicated = risk.ndim > 2
    if replicated:
        return ClassSurvival(survival, lived, np.full_like(survival, np.nan))
    greenwood_terms = ratio(risk**2, counts.deaths * (1 - risk), empty=0)
    variance = survival**2 * greenwood_terms.sum(axis=-1)
    return ClassSurvival(survival, lived, variance)


def from_intervals(counts: AgeCounts) -> ClassSurvival:
    """Return survival from the deaths and the numbers at risk in short intervals of age.

    Parameters
    ----------
    counts
        The counts by class and interval.
    """
    return product_limit(counts, interval_risk(counts))


def hazard(counts: AgeCounts) -> FloatArray:
    """Return the hazard in each class, H = deaths / exposure, per step.

    With no exposure, it is infinite if the class has a death, and otherwise NaN.

    Parameters
    ----------
    counts
        The counts by class and interval.
    """
    deaths = counts.class_deaths
    exposure = counts.class_exposure
    instant = (exposure == 0) & (deaths > 0)
    return np.where(instant, np.inf, ratio(deaths, exposure))


def _hazard_variance(counts: AgeCounts) -> FloatArray:
    """Return the variance of the hazard if deaths are Poisson, deaths / exposure²."""
    return ratio(counts.class_deaths, counts.class_exposure**2)


def constant_hazard(counts: AgeCounts) -> ClassSurvival:
    """Return survival p = exp(-H), for a table that gives no finer ages than its classes.

    Parameters
    ----------
    counts
        The counts by class.

    Notes
    -----
    The time lived is (1 - p) / H steps, or 1 if nobody died. The variance is p² deaths / exposure².
    With no exposure the variance is NaN, and so are the other two unless the class has a death.
    """
    class_hazard = hazard(counts)
    survival = np.exp(-class_hazard)
    dying = -np.expm1(-class_hazard)
    lived = ratio(dying, class_hazard, empty=1)
    variance = survival**2 * _hazard_variance(counts)
    return ClassSurvival(survival, lived, variance)


def one_minus_hazard(counts: AgeCounts) -> ClassSurvival:
    """Return the survival of Alberts and Altmann, p = 1 - H, which is no probability once H passes 1.

    Its variance is that of the hazard H, deaths / exposure².

    Parameters
    ----------
    counts
        The counts by class.
    """
    survival = 1 - hazard(counts)
    return trapezoid(survival, _hazard_variance(counts))


def of_cohort(counts: AgeCounts) -> ClassSurvival:
    """Return survival p = 1 - deaths / N, where N entered the class, with binomial variance p (1 - p) / N.

    Both are NaN for a class that nobody entered.

    Parameters
    ----------
    counts
        The counts by class, in which exposure and the time unlived add up to the number that entered.
    """
    entered = np.sum(counts.exposure + counts.unlived, axis=-1)
    survival = 1 - ratio(counts.class_deaths, entered)
    variance = ratio(survival * (1 - survival), entered)
    return trapezoid(survival, variance)


def trapezoid(survival: FloatArray, variance: FloatArray) -> ClassSurvival:
    """Return classes in which those who die live half a step, so that the time lived is (1 + p) / 2.

    Parameters
    ----------
    survival
        Survival p through each class.
    variance
        The variance of that survival.

    Examples
    --------
    >>> trapezoid(np.array([0.5]), np.zeros(1)).lived.tolist()
    [0.75]
    """
    lived = (1 + survival) / 2
    return ClassSurvival(survival, lived, variance)
