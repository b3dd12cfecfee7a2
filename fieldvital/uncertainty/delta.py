"""The delta method: V = s' Σ s, with the derivatives s taken by the rates that were estimated, or by animal."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fieldvital.arrays import FloatArray, ratio
from fieldvital.estimate.ages.rates import AgeRates, RateVariances
from fieldvital.uncertainty.bootstrap import Statistics

_NUDGE = 1e-7
_WEIGHT_NUDGE = 1e-4
_MOST_GROUPS = 200


def slopes_by_rate(rates: AgeRates, statistics: Callable[[AgeRates], Statistics]) -> Statistics:
    """Return each statistic's derivatives, a row for each class's survival and then for each birth rate.

    These rates are the independent estimates. Birth-flow P_i and F_i are not: neighbours share data.
    """
    nudge = np.eye(rates.classes) * _NUDGE
    same = np.zeros_like(nudge)
    # An added death costs its class the time that a death there usually does. Survival may be 1, so it goes down.
    lost = ratio(1 - rates.lived, 1 - rates.survival, empty=0.5).clip(0, 1)
    down = nudge * (rates.survival > _NUDGE)
    nudged = replace(
        rates,
        survival=rates.survival - np.concatenate([down, same, same[:1]]),
        lived=rates.lived - np.concatenate([down * lost, same, same[:1]]),
        birth_rate=rates.birth_rate + np.concatenate([same, nudge, same[:1]]),
    )
    return _differences(statistics(nudged), np.repeat([-_NUDGE, _NUDGE], rates.classes))


def variance_terms(slopes: FloatArray, variances: RateVariances) -> FloatArray:
    """Return s² V for each rate. They sum to the statistic's variance."""
    return (slopes.T**2 * np.r_[variances.survival, variances.birth_rate]).T


def influence_of_animals(statistics: Callable[[FloatArray], Statistics], units: int) -> Statistics:
    """Return each statistic's derivatives by the weight of each animal, or group, scaled to square to its variance.

    This serves where the rates are not independent, as when sons are shared out or survival rests on the other
    sex's λ. `statistics` takes a row of weights for each case.
    """
    groups = min(units, _MOST_GROUPS)
    weights = 1 + _WEIGHT_NUDGE * (np.arange(units) % groups == np.arange(groups + 1)[:, None])
    slopes = _differences(statistics(weights), np.full(groups, _WEIGHT_NUDGE))
    with np.errstate(invalid="ignore"):
        return {name: (s - s.mean(axis=0)) * np.sqrt(groups / max(groups - 1, 1)) for name, s in slopes.items()}


def _differences(nudged: Statistics, nudges: FloatArray) -> Statistics:
    """Return forward differences from the last row, which was not nudged. An unbounded statistic gives NaN."""
    with np.errstate(invalid="ignore"):
        return {name: ((values[:-1] - values[-1]).T / nudges).T for name, values in nudged.items()}
