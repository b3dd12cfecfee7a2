"""Survivorship of the dispersing sex from its age distribution, and its join to the hazards below it."""

from dataclasses import dataclass

import numpy as np

from fieldvital.arrays import FloatArray, ratio
from fieldvital.estimate.ages.rates import (
    AgeCounts,
    BirthPattern,
    ClassSurvival,
    NotEstimableError,
    at_start,
    following,
    survivorship_at_start,
)
from fieldvital.estimate.ages.thin import Ending, from_oldest

# A slope below this is flat but for rounding.
_LEAST_SLOPE = 1e-9


@dataclass(frozen=True)
class SurvivorshipCurve:
    """Survivorship, known up to a constant factor.

    Parameters
    ----------
    at_end
        Survivorship l(i) to the end of each class.
    lived
        Survivorship integrated over each class, L_i, in steps.
    """

    at_end: FloatArray
    lived: FloatArray


def trapezoid_curve(at_end: FloatArray) -> SurvivorshipCurve:
    """Return the curve that falls in a straight line through each class, L_i = (l(i-1) + l(i)) / 2.

    Parameters
    ----------
    at_end
        Survivorship l(i) to the end of each class.

    Examples
    --------
    >>> trapezoid_curve(np.array([0.5, 0.25])).lived.tolist()
    [0.75, 0.375]
    """
    lived = (at_start(at_end) + at_end) / 2
    return SurvivorshipCurve(at_end, lived)


def stable_age(counts: AgeCounts, growth_rate: FloatArray, reach: int, births: BirthPattern) -> SurvivorshipCurve:
    """Return survivorship from a stable age distribution, in which L_i is proportional to exposure_i λ^i.

    Parameters
    ----------
    counts
        The counts of the dispersing sex.
    growth_rate
        The population's λ per step, with one value for each replicate. Where it is NaN, so is the curve.
    reach
        The number of young classes that take hazards. From the last of them on, the curve is kept from rising.
    births
        The birth pattern. The matrix of a pulse is built from survivorship at birthdays, so there the numbers at
        birthdays serve in place of exposure.
    """
    classes = counts.exposure.shape[-2]
    steps_past_reach = np.arange(classes) - reach
    # In a growing population, older classes come from smaller cohorts of newborns.
    cohort_size = growth_rate[..., None] ** -steps_past_reach
    if births == "pulse":
        at_birthday = following(counts.exposure[..., 0], open_class=False)
        at_end = _never_rising(at_birthday, cohort_size, reach - 1)
        return trapezoid_curve(at_end)
    lived = _never_rising(counts.class_exposure, cohort_size, reach - 1)
    # The end of a class lies between two classes, and takes their geometric mean.
    lived_next = following(lived, open_class=False)
    at_end = np.sqrt(lived * lived_next)
    return SurvivorshipCurve(at_end, lived)


def regression(counts: AgeCounts, resident: AgeCounts, resident_survival: FloatArray, reach: int) -> SurvivorshipCurve:
    """Return survivorship by the correction of Alberts and Altmann, l(i) = a + b s_i.

    Here s_i is the exposure in class i as a share of that in the first class. The intercept a and the slope b are
    fitted to the resident sex by least squares, and then applied to the dispersing sex.

    Parameters
    ----------
    counts
        The counts of the dispersing sex.
    resident
        The counts of the resident sex.
    resident_survival
        The resident sex's survival through each of its observed classes.
    reach
        The number of young classes that take hazards.

    Raises
    ------
    NotEstimableError
        If the slope for the study itself is not positive.

    Notes
    -----
    A positive intercept would keep survivorship from ever reaching 0. So the classes whose share is below the
    intercept fall as the plain distribution does. Alberts and Altmann also left their oldest classes uncorrected,
    but chose them for their small samples.
    """
    size = resident_survival.shape[-1]
    resident_share = _share_of_first_class(resident)[..., :size]
    resident_survivorship = np.cumprod(resident_survival, axis=-1, dtype=float)
    intercept, slope = _least_squares(resident_share, resident_survivorship)
    replicated = slope.ndim > 1
    if not replicated and not slope[0] > _LEAST_SLOPE:
        raise NotEstimableError("The regression fails: the other sex's survivorship does not fall with its numbers.")

    share = _share_of_first_class(counts)
    share = _never_rising(share, np.ones_like(share), max(reach - 2, 0))
    line = intercept + slope * share

    # A negative intercept would take the line below 0, so it is left at twice the share at which it would cross.
    twice_crossing = ratio(-2 * intercept, slope)
    on_line = share >= np.maximum(intercept, twice_crossing)
    on_line[..., 0] = True
    survival_by_line = ratio(line, at_start(line), empty=0)
    survival_by_share = ratio(share, at_start(share), empty=0)
    survival = np.where(on_line, survival_by_line, survival_by_share)
    at_end = np.cumprod(survival, axis=-1, dtype=float)
    return trapezoid_curve(at_end)


def _least_squares(predictor: FloatArray, response: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the intercept and the slope of a line through the classes, each with a last axis of length 1."""
    centred = predictor - predictor.mean(axis=-1, keepdims=True)
    products = np.sum(centred * response, axis=-1, keepdims=True)
    squares = np.sum(centred**2, axis=-1, keepdims=True)
    slope = ratio(products, squares)
    intercept = np.mean(response - slope * predictor, axis=-1, keepdims=True)
    return intercept, slope


def _share_of_first_class(counts: AgeCounts) -> FloatArray:
    """Return the exposure in each class as a share of that in the first."""
    exposure = counts.class_exposure
    return ratio(exposure, exposure[..., :1])


def _never_rising(numbers: FloatArray, cohort_size: FloatArray, start: int) -> FloatArray:
    """Return numbers / cohort size, kept from rising from class `start` on by isotonic regression."""
    from scipy.optimize import isotonic_regression

    shares = numbers / cohort_size
    for replicate in np.ndindex(shares.shape[:-1]):
        older = shares[replicate][start:]
        weights = cohort_size[replicate][start:]
        if np.isfinite(older).all():
            fitted = isotonic_regression(older, weights=weights, increasing=False)
            older[:] = fitted.x
    return shares


def join(young: ClassSurvival, curve: SurvivorshipCurve, reach: int, births: BirthPattern) -> ClassSurvival:
    """Return survival from hazards in the young classes, and from a curve after them.

    Parameters
    ----------
    young
        Survival from hazards, for every class.
    curve
        Survivorship for every class, up to a constant factor.
    reach
        The number of young classes that take hazards.
    births
        The birth pattern. A flow's matrix is built from L_i and a pulse's from l(i), so the two meet in that.

    Notes
    -----
    The curve is scaled to meet the hazards in their last class, so that each entry P_i of the matrix comes wholly
    from one of the two. To splice their survivorships would put the whole difference between them into one P_i.
    """
    young_at_start = survivorship_at_start(young.survival)
    by_hazards = SurvivorshipCurve(
        at_end=young_at_start * young.survival,
        lived=young_at_start * young.lived,
    )
    scale = _scale_to_meet(by_hazards, curve, reach, births)
    classes = young.survival.shape[-1]
    older = np.arange(classes) >= reach

    at_end = np.where(older, scale * curve.at_end, by_hazards.at_end)
    at_end = np.minimum.accumulate(at_end, axis=-1)
    lived = np.where(older, scale * curve.lived, by_hazards.lived)
    entering = at_start(at_end)
    return ClassSurvival(
        survival=ratio(at_end, entering, empty=0),
        lived=ratio(lived, entering, empty=0),
        variance=np.where(older, np.nan, young.variance),
    )


def _scale_to_meet(
    by_hazards: SurvivorshipCurve, curve: SurvivorshipCurve, reach: int, births: BirthPattern
) -> FloatArray:
    """Return the factor that makes the curve equal survivorship from hazards in the last young class."""
    if reach == 0:
        return np.ones(1)
    last_young = np.s_[..., reach - 1 : reach]
    if births == "flow":
        return ratio(by_hazards.lived[last_young], curve.lived[last_young], empty=0)
    return ratio(by_hazards.at_end[last_young], curve.at_end[last_young], empty=0)


def pool_curve(estimate: ClassSurvival, ending: Ending, births: BirthPattern) -> tuple[FloatArray, FloatArray]:
    """Return survival and the time lived for the classes of the matrix.

    An open class is given the survival at which it holds as many animals as the ages that it pools.

    Parameters
    ----------
    estimate
        Survival through every class, before any pooling.
    ending
        How the matrix ends.
    births
        The birth pattern. A flow counts the animals throughout a class, and a pulse those at its start.
    """
    classes = ending.classes
    survival = estimate.survival[..., :classes].copy()
    lived = estimate.lived[..., :classes]
    if not ending.open:
        return survival, lived
    numbers = survivorship_at_start(estimate.survival)
    if births == "flow":
        numbers *= estimate.lived
    this_age_or_older = from_oldest(numbers)
    in_open_class = this_age_or_older[..., classes - 1]
    a_step_later = this_age_or_older[..., classes]
    survival[..., -1] = ratio(a_step_later, in_open_class, empty=0)
    return survival, lived
