"""The covariance of estimates from overlapping parts of one table of nests or collars."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from fieldvital.arrays import FloatArray, ratio
from fieldvital.confidence import Z
from fieldvital.estimate.marked.estimates import Estimate


def error_shares(estimate: Estimate, exposure: FloatArray) -> FloatArray:
    """Split a standard error among independent cells of the data, by the estimate's `exposure` in each.

    Two estimates that share the exposure E_ab then have the correlation E_ab / √(E_a E_b), as Poisson rates do.
    On a boundary, the interval's width stands in for the error.
    """
    error = (estimate.high - estimate.low) / Z if math.isnan(estimate.se) else estimate.se
    return error * np.sqrt(ratio(exposure, exposure.sum()))


def covariance_of(shares: Mapping[str, FloatArray]) -> pd.DataFrame:
    """Return the covariance of estimates from their `error_shares`."""
    matrix = np.array(list(shares.values()))
    return pd.DataFrame(matrix @ matrix.T, list(shares), list(shares))
