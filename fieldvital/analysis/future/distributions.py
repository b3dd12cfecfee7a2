"""The beta and lognormal distributions, each held as a list of equally likely values.

A distribution is cut at its quantiles into slices of equal probability, and each value is the mean of one slice.
Unlike the quantiles themselves, these values keep the distribution's mean. They trim its far tail.
"""

import math

import numpy as np

from fieldvital.arrays import FloatArray

LEVELS = 2000  # The number of slices.


def beta_levels(mean: float, variance: float) -> FloatArray:
    """Return the equally likely values of a beta distribution, in rising order.

    The shapes are a = m k and b = (1 - m) k, where k = m (1 - m) / variance - 1. The part of the mean that lies below
    x is E[X; X < x] = m I_x(a + 1, b), where I is the regularised incomplete beta function.

    Parameters
    ----------
    mean
        The mean m, between 0 and 1.
    variance
        The variance, which must be above 0 and below m (1 - m).
    """
    from scipy import special

    concentration = mean * (1 - mean) / variance - 1
    a = mean * concentration
    b = (1 - mean) * concentration
    chance_below = np.linspace(0, 1, LEVELS + 1)
    chance_above = 1 - chance_below
    edges = special.betaincinv(a, b, chance_below)
    one_minus_edges = special.betaincinv(b, a, chance_above)
    # E[X; X < edge] is found from whichever end is nearer: an edge can round to 1 with much still above it.
    from_zero = mean * special.betainc(a + 1, b, edges)
    from_one = mean - chance_above + (1 - mean) * special.betainc(b + 1, a, one_minus_edges)
    partial_means = np.where(edges < 0.5, from_zero, from_one)
    slice_means = LEVELS * np.diff(partial_means)
    return slice_means.clip(0, 1)


def lognormal_levels(mean: float, variance: float) -> FloatArray:
    """Return the equally likely values of a lognormal distribution, in rising order.

    The log has the variance σ² = log(1 + variance / m²). The part of the mean that lies below the quantile p is
    m Φ(Φ⁻¹(p) - σ), where Φ is the standard normal distribution function.

    Parameters
    ----------
    mean
        The mean m of the rate itself, above 0.
    variance
        The variance of the rate itself.
    """
    from scipy import special

    sigma = math.sqrt(math.log1p(variance / mean**2))
    chance_below = np.linspace(0, 1, LEVELS + 1)
    normal_edges = special.ndtri(chance_below)
    share_of_mean_below = special.ndtr(normal_edges - sigma)
    return mean * LEVELS * np.diff(share_of_mean_below)
