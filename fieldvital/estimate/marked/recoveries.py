"""Survival and recovery rate from a recovery matrix, by the models of Brownie et al. (1985) for one age class.

S(t) is survival from the banding of year t to that of the next. f(t), the recovery rate, is the chance that a bird
alive at the banding of year t dies within the year and has its band reported. The fates of each cohort are
multinomial.
"""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from fieldvital.arrays import FloatArray, IntArray
from fieldvital.estimate.marked.likelihood import LikelihoodFit, maximise
from fieldvital.estimate.marked.recovery_matrix import RecoveryMatrix

# Cells are pooled until they expect this many birds, since Pearson's χ² is unreliable with fewer.
_LEAST_EXPECTED = 2
# The least chance of never being recovered that a fitted model may give a cohort.
_LEAST_UNRECOVERED = 1e-3
# The search starts from rates whose sum is below 1, as that of true rates is.
_START_SURVIVAL = 0.5
_START_RECOVERY_LIMITS = (1e-4, 0.4)


@dataclass(frozen=True, eq=False)
class RecoveryFit:
    """One model fitted to a recovery matrix.

    Parameters
    ----------
    names
        The name of each parameter of `fit`.
    fit
        The maximum likelihood fit.
    survival
        S(t) for each year but the last.
    recovery
        f(t) for each year.
    expected
        The recoveries that the model expects, laid out as the matrix's `recovered`.
    """

    names: list[str]
    fit: LikelihoodFit
    survival: FloatArray
    recovery: FloatArray
    expected: FloatArray


class RecoveryFitTest(NamedTuple):
    """Pearson's test of a model against its recovery matrix.

    Parameters
    ----------
    chi_square
        The statistic, or NaN if there is no test.
    df
        Its degrees of freedom, or 0 if there is no test.
    p_value
        The chance of a statistic so large if the model is true.
    """

    chi_square: float
    df: int
    p_value: float


def fit_recoveries(matrix: RecoveryMatrix, survival: str, recovery: str) -> RecoveryFit:
    """Fit one model by maximum likelihood. The last year has no survival, since no recoveries follow it.

    Parameters
    ----------
    matrix
        The birds banded and recovered.
    survival, recovery
        Whether each rate is "constant" or varies by "year".

    Examples
    --------
    A tenth of each cohort is recovered in its first year, and 0.6 times as many in the next.

    >>> recovered = np.array([[100.0, 60.0], [0.0, 100.0]])
    >>> matrix = RecoveryMatrix(np.array([2001, 2002]), np.array([1000.0, 1000.0]), recovered)
    >>> model = fit_recoveries(matrix, "constant", "constant")
    >>> model.survival.round(3).tolist(), model.recovery.round(3).tolist()
    ([0.6], [0.1, 0.1])
    """
    survival_names = _yearly_names("survival", survival, matrix.years[:-1])
    recovery_names = _yearly_names("recovery", recovery, matrix.years)
    yearly_names = survival_names + recovery_names
    names = list(dict.fromkeys(yearly_names))
    positions = np.array([names.index(name) for name in yearly_names])
    intervals = len(survival_names)

    share_recovered = matrix.recovered.sum() / matrix.banded.sum()
    start_recovery = np.clip(share_recovered / 2, *_START_RECOVERY_LIMITS)
    start = np.full(len(names), start_recovery)
    start[positions[:intervals]] = _START_SURVIVAL
    objective = partial(_objective, matrix, positions)
    fit = maximise(objective, start)

    rates = fit.values[positions]
    yearly_survival = rates[:intervals]
    yearly_recovery = rates[intervals:]
    chances = recovery_chances(yearly_survival, yearly_recovery)
    # If a whole cohort is recovered, the likelihood has no peak: it rises until the chances add up to 1.
    unrecovered = 1 - chances.sum(axis=1)
    if unrecovered[matrix.banded > 0].min() < _LEAST_UNRECOVERED:
        fit = replace(fit, converged=False)
    expected = matrix.banded[:, None] * chances
    return RecoveryFit(names, fit, yearly_survival, yearly_recovery, expected)


def _yearly_names(rate: str, varies: str, years: IntArray) -> list[str]:
    """Return the name of the parameter that gives a rate in each year."""
    if varies == "year":
        return [f"recoveries.{rate}.{year}" for year in years]
    return [f"recoveries.{rate}" for _ in years]


def recovery_chances(survival: FloatArray, recovery: FloatArray) -> FloatArray:
    """Return the chance that a bird banded in year i (the row) is recovered in year j (the column).

    It is S(i) ... S(j-1) f(j), and 0 before the banding (Brownie et al. 1985).

    Parameters
    ----------
    survival
        S(t) for each year but the last.
    recovery
        f(t) for each year.

    Examples
    --------
    >>> recovery_chances(np.array([0.5]), np.array([0.1, 0.3])).round(2).tolist()
    [[0.1, 0.15], [0.0, 0.3]]
    """
    log_chances = _log_chances(survival, recovery)
    return np.triu(np.exp(log_chances))


def _log_chances(survival: FloatArray, recovery: FloatArray) -> FloatArray:
    """Return the logarithms of the recovery chances, with 0 for the years before each banding."""
    log_survival = np.log(survival)
    since_first_year = np.r_[0, np.cumsum(log_survival)]
    since_banding = since_first_year - since_first_year[:, None]
    return np.triu(since_banding + np.log(recovery))


def _objective(matrix: RecoveryMatrix, positions: IntArray, values: FloatArray) -> tuple[float, FloatArray]:
    """Return minus the log-likelihood, without the multinomial coefficients, and its gradient.

    `positions` says which of `values` is each year's survival, and then each year's recovery rate.
    """
    rates = values[positions]
    intervals = len(matrix.years) - 1
    log_chances = _log_chances(rates[:intervals], rates[intervals:])
    chances = np.triu(np.exp(log_chances))
    unrecovered = 1 - chances.sum(axis=1)
    recovered_term = matrix.recovered * log_chances
    unrecovered_term, by_unrecovered = _unrecovered_term(unrecovered, matrix)
    log_likelihood = recovered_term.sum() + unrecovered_term.sum()

    # Each `by_x` is the derivative of the log-likelihood by x.
    by_log_chance = matrix.recovered - by_unrecovered[:, None] * chances
    by_log_recovery = by_log_chance.sum(axis=0)
    # Survival in year t enters each cell that was banded in t or before and recovered after t.
    banded_so_far = np.cumsum(by_log_chance, axis=0)
    recovered_later = np.triu(banded_so_far, 1)
    by_log_survival = recovered_later.sum(axis=1)[:-1]
    by_rate = np.r_[by_log_survival, by_log_recovery] / rates
    gradient = np.bincount(positions, by_rate).astype(float)
    return -float(log_likelihood), -gradient


def _unrecovered_term(chance: FloatArray, matrix: RecoveryMatrix) -> tuple[FloatArray, FloatArray]:
    """Return each cohort's log-likelihood for the bands never seen again, and its slope in their chance.

    A search may try rates at which that chance is below 0, so near 0 the logarithm goes on as a steep parabola.
    """
    never = matrix.never_recovered
    floored = np.maximum(chance, _LEAST_UNRECOVERED)
    overshoot = (chance - floored) / floored
    log_chance = np.log(floored) + overshoot
    penalty = matrix.banded * overshoot**2 / 2
    slope = (never - matrix.banded * overshoot) / floored
    return never * log_chance - penalty, slope


def goodness_of_fit(matrix: RecoveryMatrix, model: RecoveryFit) -> RecoveryFitTest:
    """Test a model by Pearson's χ² = Σ (observed - expected)² / expected.

    A cohort's years are pooled, from the last back, until each cell expects 2 birds. Each cohort has one degree of
    freedom fewer than its cells, and each parameter uses one. There is no test if none is left, or if the fit did
    not converge.

    Parameters
    ----------
    matrix
        The birds banded and recovered.
    model
        The model that was fitted to them.
    """
    chi_square = 0.0
    df = -model.fit.rank
    for cohort in np.flatnonzero(matrix.banded):
        recovered = matrix.recovered[cohort, cohort:]
        observed = np.append(recovered[::-1], matrix.never_recovered[cohort])
        expected_recovered = model.expected[cohort, cohort:][::-1]
        expected_never = matrix.banded[cohort] - expected_recovered.sum()
        expected = np.append(expected_recovered, expected_never)

        starts = _pool_starts(expected)
        observed = np.add.reduceat(observed, starts)
        expected = np.add.reduceat(expected, starts)
        terms = (observed - expected) ** 2 / expected
        chi_square += float(terms.sum())
        df += len(starts) - 1
    if df < 1 or not model.fit.converged:
        return RecoveryFitTest(math.nan, 0, math.nan)
    p_value = float(chdtrc(df, chi_square))
    return RecoveryFitTest(chi_square, df, p_value)


def _pool_starts(expected: FloatArray) -> list[int]:
    """Return where each pool of cells begins. What is left over at the end joins the last pool."""
    starts = [0]
    total = 0.0
    for position, count in enumerate(expected):
        total += count
        if total >= _LEAST_EXPECTED:
            starts.append(position + 1)
            total = 0.0
    if len(starts) > 1:
        starts.pop()
    return starts
