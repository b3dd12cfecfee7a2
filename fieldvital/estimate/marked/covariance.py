"""The covariance of estimates from overlapping parts of one table of nests or collars."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from fieldvital.arrays import FloatArray, ratio
from fieldvital.confidence import Z
from fieldvital.estimate.marked.estimates import Estimate


def error_shares(estimate: Estimate, exposure: FloatArray) -> FloatArray:
    """Split a standard error among independent cells of the data, such as each group in each year.

    The share of cell k is SE √(E_k / E), where E_k is its exposure and E is the total. Two estimates a and b that
    have the exposure E_ab in common then have the correlation E_ab / √(E_a E_b), as Poisson rates do. For any
    other estimate that is an approximation. The shares have the units of the estimate, and are NaN with no exposure.

    Parameters
    ----------
    estimate
        The estimate. One on a boundary has no standard error, so the width of its interval over 1.96 stands in.
    exposure
        The time at risk that the estimate draws from each cell, in any unit.

    Examples
    --------
    >>> error_shares(Estimate(0.5, se=0.1), np.array([36.0, 64.0])).round(2).tolist()
    [0.06, 0.08]
    """
    error = estimate.se
    if math.isnan(error):
        error = (estimate.high - estimate.low) / Z
    exposure_share = ratio(exposure, exposure.sum())
    return error * np.sqrt(exposure_share)


def covariance_of(shares: Mapping[str, FloatArray]) -> pd.DataFrame:
    """Return the covariance of estimates: for each pair, the sum over cells of the product of their shares.

    Parameters
    ----------
    shares
        The `error_shares` of each estimate, by its name.

    Examples
    --------
    >>> shares = {"all": np.array([3.0, 4.0]), "female": np.array([2.0, 0.0])}
    >>> covariance_of(shares).to_numpy().tolist()
    [[25.0, 6.0], [6.0, 4.0]]
    """
    names = list(shares)
    matrix = np.array(list(shares.values()))
    return pd.DataFrame(matrix @ matrix.T, index=names, columns=names)
