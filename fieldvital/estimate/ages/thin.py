"""Thin data: the oldest classes, and ages at which nobody was observed."""

from dataclasses import dataclass

import numpy as np

from fieldvital.arrays import FloatArray, ratio
from fieldvital.estimate.ages.rates import AgeCounts, NotEstimableError

OPEN_CLASS_DEATHS = 5
OPEN_CLASS_EXPOSURE = 10
LARGEST_GAP_SHARE = 0.25


@dataclass(frozen=True)
class Ending:
    """A matrix has this many classes. An open last class pools all older ages; a closed one is left by death."""

    classes: int
    open: bool


def from_oldest(values: FloatArray) -> FloatArray:
    """Return the sum over each class and all older ones."""
    return np.cumsum(values[..., ::-1], axis=-1)[..., ::-1]


def observed_classes(counts: AgeCounts) -> int:
    observed = np.flatnonzero((counts.class_exposure > 0) | (counts.class_deaths > 0) | (counts.births > 0))
    return int(observed.max(initial=-1)) + 1


def choose_ending(exposure: FloatArray, deaths: FloatArray, births: FloatArray) -> Ending:
    """Open the last class at the oldest age that leaves it 5 deaths and 10 animal-steps of exposure.

    It never reaches down to the first breeding class, or animals would breed too young. Where no deaths
    lie above that class there is no hazard to carry on, and the table is closed at the oldest age seen.
    """
    enough = (from_oldest(deaths) >= OPEN_CLASS_DEATHS) & (from_oldest(exposure) >= OPEN_CLASS_EXPOSURE)
    start = max(int(np.flatnonzero(enough).max(initial=0)), int(np.argmax(births > 0)) + 1)
    start = min(start, len(exposure) - 1)
    if deaths[start:].sum() > 0 and exposure[start:].sum() > 0:
        return Ending(start + 1, open=True)
    return Ending(len(exposure), open=False)


def pool_classes(values: FloatArray, ending: Ending, axis: int = -1) -> FloatArray:
    """Return the matrix's classes, with all older ones added to an open last class."""
    if not ending.open:
        return np.take(values, np.arange(ending.classes), axis=axis)
    kept, oldest = np.split(values, [ending.classes - 1], axis=axis)
    return np.concatenate([kept, oldest.sum(axis=axis, keepdims=True)], axis=axis)


def pool(counts: AgeCounts, ending: Ending) -> AgeCounts:
    by_interval = (pool_classes(a, ending, axis=-2) for a in (counts.exposure, counts.deaths, counts.unlived))
    exposure, deaths, unlived = by_interval
    births, denominator = (pool_classes(a, ending) for a in (counts.births, counts.birth_denominator))
    return AgeCounts(exposure, deaths, unlived, births, denominator)


def bridge(values: FloatArray, weights: FloatArray) -> FloatArray:
    """Give each class of weight 0 the weighted mean of the nearest observed class on either side."""
    observed = weights > 0
    if observed.all():
        return values
    size = values.shape[-1]
    position = np.arange(size)
    below = np.maximum.accumulate(np.where(observed, position, 0), axis=-1)
    above = np.minimum.accumulate(np.where(observed, position, size - 1)[..., ::-1], axis=-1)[..., ::-1]
    weighted = np.where(observed, values, 0) * weights
    total, weight = (
        np.take_along_axis(a, below, axis=-1) + np.take_along_axis(a, above, axis=-1) for a in (weighted, weights)
    )
    return np.where(observed, values, ratio(total, weight))


def require_coverage(observed: np.ndarray, step_years: float) -> None:
    """Refuse where bridging would invent too much: the first class, or over a quarter of all classes."""
    if not observed[0]:
        raise NotEstimableError(
            f"Nobody was observed below age {np.argmax(observed) * step_years:g}, so survival from birth is "
            "unknown. A matrix needs animals followed from birth."
        )
    if np.mean(~observed) > LARGEST_GAP_SHARE:
        raise NotEstimableError(
            f"There are no data at ages {name_ages(~observed, step_years)}, over a quarter of the classes: too "
            "many to bridge. A matrix needs animals observed at those ages, or a longer step_years."
        )


def name_ages(chosen: np.ndarray, step_years: float) -> str:
    """Return the runs of chosen classes as ages, such as "1 to 2, 7 to 9"."""
    edges = np.flatnonzero(np.diff(chosen.astype(int), prepend=0, append=0)) * step_years
    runs = [f"{start:.4g} to {stop:.4g}" for start, stop in zip(edges[::2], edges[1::2], strict=True)]
    return ", ".join(runs[:8]) + (" and others" if len(runs) > 8 else "")
