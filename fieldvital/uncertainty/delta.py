"""The delta method for a model by age.

The variance of a statistic is V = s' Σ s, where s holds its derivatives by the estimates and Σ is their sampling
covariance. The derivatives are finite differences, taken by each rate or by the weight of each animal.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fieldvital.arrays import FloatArray, ratio
from fieldvital.estimate.ages.rates import AgeRates, RateVariances
from fieldvital.uncertainty.bootstrap import Statistics

# Each is small enough for a statistic to be linear over it, and large enough to stand above rounding error.
_RATE_NUDGE = 1e-7
_WEIGHT_NUDGE = 1e-4

_MOST_GROUPS = 200  # Each derivative costs one estimate, so more animals than this are nudged in groups.
_MID_CLASS = 0.5  # In a class with no deaths, an added death is placed halfway through.


def slopes_by_rate(rates: AgeRates, statistics: Callable[[AgeRates], Statistics]) -> Statistics:
    """Return the derivatives of each statistic: a row for the survival of each class, then one for each birth rate.

    These rates are the independent estimates. The birth-flow P_i and F_i are not, since neighbouring classes share
    data.

    Parameters
    ----------
    rates
        The estimated rates.
    statistics
        Returns the statistics for a batch of rates.
    """
    # The batch has a row for each survival, a row for each birth rate, and a last row in which nothing changes.
    classes = rates.classes
    rows = 2 * classes + 1
    survival_nudge = np.eye(rows, classes) * _RATE_NUDGE
    birth_nudge = np.eye(rows, classes, k=-classes) * _RATE_NUDGE

    # Survival may be 1, so it is nudged down. Where it is 0 it stays, and its derivative is 0.
    added_deaths = survival_nudge * (rates.survival > _RATE_NUDGE)
    # An added death costs its class the time that a death there costs on average.
    time_lost_by_death = ratio(1 - rates.lived, 1 - rates.survival, empty=_MID_CLASS).clip(0, 1)
    nudged = replace(
        rates,
        survival=rates.survival - added_deaths,
        lived=rates.lived - added_deaths * time_lost_by_death,
        birth_rate=rates.birth_rate + birth_nudge,
    )
    nudges = np.repeat([-_RATE_NUDGE, _RATE_NUDGE], classes)
    return _finite_differences(statistics(nudged), nudges)


def variance_terms(slopes: FloatArray, variances: RateVariances) -> FloatArray:
    """Return s² V for each rate. The rates are independent, so these terms sum to the variance of the statistic.

    Parameters
    ----------
    slopes
        The derivatives s of one statistic, from `slopes_by_rate`.
    variances
        The sampling variance V of each rate.
    """
    rate_variances = np.r_[variances.survival, variances.birth_rate]
    return (slopes.T**2 * rate_variances).T


def influence_of_animals(statistics: Callable[[FloatArray], Statistics], units: int) -> Statistics:
    """Return the influence of each animal, or group of animals, on each statistic. Its squares sum to the variance.

    With g groups, and the derivative d of a statistic by the weight of each, the influence is
    (d - mean d) sqrt(g / (g - 1)). This serves where the rates are not independent, as when sons are shared out among
    males, or when survival rests on the λ of the other sex.

    Parameters
    ----------
    statistics
        Takes weights, with a row for each case and a column for each unit, and returns the statistics of each case.
    units
        The number of animals, or groups of animals, that can be given weights.
    """
    groups = min(units, _MOST_GROUPS)
    slopes = _finite_differences(statistics(_nudged_weights(units, groups)), np.full(groups, _WEIGHT_NUDGE))
    small_sample_factor = np.sqrt(groups / max(groups - 1, 1))
    influence = {}
    with np.errstate(invalid="ignore"):
        for name, by_group in slopes.items():
            influence[name] = (by_group - by_group.mean(axis=0)) * small_sample_factor
    return influence


def _nudged_weights(units: int, groups: int) -> FloatArray:
    """Return a row of weights for each group, in which only that group is nudged, and a last row with no nudge."""
    group_of_unit = np.arange(units) % groups
    nudged_group = np.arange(groups + 1)[:, None]
    return 1 + _WEIGHT_NUDGE * (group_of_unit == nudged_group)


def _finite_differences(nudged: Statistics, nudges: FloatArray) -> Statistics:
    """Return each row's change from the last row, divided by its nudge. An infinite statistic gives NaN."""
    slopes = {}
    with np.errstate(invalid="ignore"):
        for name, values in nudged.items():
            changes = values[:-1] - values[-1]
            slopes[name] = (changes.T / nudges).T
    return slopes
