"""Derivatives of the headline numbers of a stage model by the entries of its matrices, for the delta method."""

import numpy as np

from fieldvital.analysis.asymptotic.batches import summarise
from fieldvital.arrays import FloatArray
from fieldvital.uncertainty.bootstrap import Statistics

_NUDGE = 1e-7  # The proportion by which an entry is lowered. Survival may be 1, so it cannot be raised.
_BATCH_SIZE = 100  # At most this many nudged copies of the matrices are held at once.


def slopes_by_entry(parts: FloatArray, point: Statistics) -> Statistics:
    """Return the derivatives of each statistic by every entry, in the shape of `parts`.

    The derivative by an entry of 0 is given as 0. One that is not finite is given as NaN.

    Parameters
    ----------
    parts
        The survival, fertility and fission matrices, along a first axis.
    point
        The statistics of those matrices, from `summarise`.
    """
    slopes = {name: np.zeros(parts.shape) for name in point}
    entries = np.flatnonzero(parts)
    batches = len(entries) // _BATCH_SIZE + 1
    for batch in np.array_split(entries, batches):
        nudges = _NUDGE * parts.flat[batch]
        nudged = summarise(_lowered_copies(parts, batch, nudges))
        for name, values in nudged.items():
            with np.errstate(invalid="ignore"):
                differences = (point[name] - values) / nudges
            slopes[name].flat[batch] = np.where(np.isfinite(differences), differences, np.nan)
    return slopes


def _lowered_copies(parts: FloatArray, entries: np.ndarray, nudges: FloatArray) -> FloatArray:
    """Return a copy of the matrices for each of these entries, in which that entry is lowered by its nudge."""
    copies = np.tile(parts.ravel(), (len(entries), 1))
    copies[np.arange(len(entries)), entries] -= nudges
    return copies.reshape(-1, *parts.shape)
