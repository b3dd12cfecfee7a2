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


@dataclass(frozen=True)
class SurvivorshipCurve:
    """Survivorship up to a constant: at each class's end, and integrated over each class."""

    at_end: FloatArray
    lived: FloatArray


def trapezoid_curve(at_end: FloatArray) -> SurvivorshipCurve:
    return SurvivorshipCurve(at_end, (at_start(at_end) + at_end) / 2)


def stable_age(counts: AgeCounts, growth_rate: FloatArray, reach: int, births: BirthPattern) -> SurvivorshipCurve:
    """Return L_i proportional to exposure_i λ^i, kept from rising from the last class of hazards on.

    A pulse's matrix is built from survivorship at birthdays, so there the numbers at birthdays serve.
    """
    discount = growth_rate[..., None] ** -(np.arange(counts.exposure.shape[-2]) - reach)
    if births == "pulse":
        return trapezoid_curve(_falling(following(counts.exposure[..., 0], False), discount, reach - 1))
    lived = _falling(counts.class_exposure, discount, reach - 1)
    return SurvivorshipCurve(np.sqrt(lived * following(lived, False)), lived)


def regression(counts: AgeCounts, resident: AgeCounts, resident_survival: FloatArray, reach: int) -> SurvivorshipCurve:
    """Return Alberts and Altmann's correction: the residents' line of l(i) on their age distribution.

    Its intercept would keep survivorship from ever reaching 0. So, as in the chapter, the oldest classes fall
    as the plain distribution does: here those whose scaled share is below the intercept.
    """
    size = resident_survival.shape[-1]
    x, y = _scaled(resident.class_exposure)[..., :size], np.cumprod(resident_survival, axis=-1)
    centred = x - x.mean(axis=-1, keepdims=True)
    slope = ratio((centred * y).sum(axis=-1, keepdims=True), (centred**2).sum(axis=-1, keepdims=True))
    if slope.ndim == 1 and not slope[0] > 1e-9:
        raise NotEstimableError("The regression fails: the other sex's survivorship does not fall with its numbers.")
    intercept = (y - slope * x).mean(axis=-1, keepdims=True)
    share = _scaled(counts.class_exposure)
    share = _falling(share, np.ones_like(share), max(reach - 2, 0))
    line = intercept + slope * share
    on_line = (share >= np.maximum(intercept, ratio(-2 * intercept, slope))) | (np.arange(share.shape[-1]) == 0)
    steps = np.where(on_line, ratio(line, at_start(line), empty=0), ratio(share, at_start(share), empty=0))
    return trapezoid_curve(np.cumprod(steps, axis=-1, dtype=float))


def _scaled(exposure: FloatArray) -> FloatArray:
    return ratio(exposure, exposure[..., :1])


def _falling(numbers: FloatArray, discount: FloatArray, start: int) -> FloatArray:
    """Return numbers / discount, made non-increasing from `start` by isotonic regression."""
    from scipy.optimize import isotonic_regression

    values = numbers / discount
    for replicate in np.ndindex(values.shape[:-1]):
        row, weights = values[replicate][start:], discount[replicate][start:]
        if np.isfinite(row).all():
            row[:] = isotonic_regression(row, weights=weights, increasing=False).x
    return values


def join(young: ClassSurvival, curve: SurvivorshipCurve, reach: int, births: BirthPattern) -> ClassSurvival:
    """Return survival from hazards in the first `reach` classes, and from the curve after them.

    The curve is scaled to meet the hazards in their last class, so that each P_i comes wholly from one of the
    two. Splicing their survivorships would put the whole difference between them into one P_i.
    """
    start = survivorship_at_start(young.survival)
    at_end, lived = start * young.survival, start * young.lived
    scale: FloatArray | float = 1.0
    if reach:
        ours, theirs = (lived, curve.lived) if births == "flow" else (at_end, curve.at_end)
        scale = ratio(ours[..., reach - 1 : reach], theirs[..., reach - 1 : reach], empty=0)
    older = np.arange(at_end.shape[-1]) >= reach
    at_end = np.minimum.accumulate(np.where(older, scale * curve.at_end, at_end), axis=-1)
    start = at_start(at_end)
    lived = ratio(np.where(older, scale * curve.lived, lived), start, empty=0)
    return ClassSurvival(ratio(at_end, start, empty=0), lived, np.where(older, np.nan, young.variance))


def pool_curve(estimate: ClassSurvival, ending: Ending, births: BirthPattern) -> tuple[FloatArray, FloatArray]:
    """Return survival and time lived for the matrix's classes. An open class holds as many as the ages it pools."""
    survival, lived = estimate.survival[..., : ending.classes].copy(), estimate.lived[..., : ending.classes]
    if ending.open:
        numbers = survivorship_at_start(estimate.survival) * (estimate.lived if births == "flow" else 1)
        older = from_oldest(numbers)
        survival[..., -1] = ratio(older[..., ending.classes], older[..., ending.classes - 1], empty=0)
    return survival, lived
