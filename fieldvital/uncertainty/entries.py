"""Derivatives of a stage model's headline numbers by its matrix entries, for the delta method."""

import numpy as np

from fieldvital.analysis.asymptotic.batches import summarise
from fieldvital.arrays import FloatArray
from fieldvital.uncertainty.bootstrap import Statistics

_NUDGE = 1e-7


def slopes_by_entry(parts: FloatArray, point: Statistics) -> Statistics:
    """Return each statistic's derivatives by the entries above 0. Survival may be 1, so they are nudged down."""
    slopes = {name: np.zeros(parts.size) for name in point}
    entries = np.flatnonzero(parts)
    for batch in np.array_split(entries, len(entries) // 100 + 1):
        steps = _NUDGE * parts.flat[batch]
        nudged = np.tile(parts.ravel(), (len(batch), 1))
        nudged[np.arange(len(batch)), batch] -= steps
        for name, values in summarise(nudged.reshape(-1, *parts.shape)).items():
            with np.errstate(invalid="ignore"):
                slopes[name][batch] = (point[name] - values) / steps
    return {name: np.where(np.isfinite(each), each, np.nan).reshape(parts.shape) for name, each in slopes.items()}
