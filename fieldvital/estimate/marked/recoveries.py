"""Survival and recovery rate from a recovery matrix, by the models of Brownie et al. (1985) for one age class.

A bird banded in year i is recovered in year j with chance S(i) ... S(j-1) f(j), and each cohort is multinomial.
S(t) is survival from the banding of year t to that of the next. f(t) is the chance that a bird alive at the
banding of year t dies within the year and has its band reported.
"""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fieldvital.arrays import FloatArray, IntArray
from fieldvital.estimate.marked.likelihood import Fit, maximise
from fieldvital.estimate.marked.recovery_matrix import RecoveryMatrix

_LEAST_EXPECTED = 2
_LEAST_UNRECOVERED = 1e-3


@dataclass(frozen=True, eq=False)
class RecoveryFit:
    """`names` are those of the parameters of `fit`. `expected` matches the matrix's `recovered`."""

    names: list[str]
    fit: Fit
    survival: FloatArray
    recovery: FloatArray
    expected: FloatArray


def fit_recoveries(matrix: RecoveryMatrix, survival: str, recovery: str) -> RecoveryFit:
    """Fit the model in which each rate is "constant" or by "year". The last year has no survival."""
    labels = _labels("survival", survival, matrix.years[:-1]) + _labels("recovery", recovery, matrix.years)
    names = list(dict.fromkeys(labels))
    parameter = np.array([names.index(label) for label in labels])
    start = np.full(len(names), np.clip(matrix.recovered.sum() / matrix.banded.sum() / 2, 1e-4, 0.4))
    start[parameter[: len(matrix.years) - 1]] = 0.5
    fit = maximise(partial(_objective, matrix, parameter), start)
    rates = np.split(fit.values[parameter], [len(matrix.years) - 1])
    chances = recovery_chances(*rates)
    # Where a whole cohort is recovered the likelihood has no summit, only a wall at a total chance of 1.
    if (1 - chances.sum(axis=1))[matrix.banded > 0].min() < _LEAST_UNRECOVERED:
        fit = replace(fit, converged=False)
    return RecoveryFit(names, fit, rates[0], rates[1], matrix.banded[:, None] * chances)


def _labels(rate: str, varies: str, years: IntArray) -> list[str]:
    return [f"recoveries.{rate}.{year}" if varies == "year" else f"recoveries.{rate}" for year in years]


def recovery_chances(survival: FloatArray, recovery: FloatArray) -> FloatArray:
    """Return the chance that a bird banded in the row's year is recovered in the column's."""
    return np.triu(np.exp(_log_chances(survival, recovery)))


def _log_chances(survival: FloatArray, recovery: FloatArray) -> FloatArray:
    alive = np.r_[0, np.cumsum(np.log(survival))]
    return np.triu(alive - alive[:, None] + np.log(recovery))


def _objective(matrix: RecoveryMatrix, parameter: IntArray, values: FloatArray) -> tuple[float, FloatArray]:
    """Return minus the log-likelihood, without the multinomial coefficients, and its gradient."""
    rates = values[parameter]
    logs = _log_chances(*np.split(rates, [len(matrix.years) - 1]))
    chances = np.triu(np.exp(logs))
    unrecovered, slope = _unrecovered_term(1 - chances.sum(axis=1), matrix)
    by_log_chance = matrix.recovered - slope[:, None] * chances
    # Survival in year t enters each cell that was banded in t or before and recovered after t.
    by_log_survival = np.triu(np.cumsum(by_log_chance, axis=0), 1).sum(axis=1)[:-1]
    gradient = np.bincount(parameter, np.r_[by_log_survival, by_log_chance.sum(axis=0)] / rates)
    return -float((matrix.recovered * logs).sum() + unrecovered.sum()), -gradient.astype(float)


def _unrecovered_term(chance: FloatArray, matrix: RecoveryMatrix) -> tuple[FloatArray, FloatArray]:
    """Return each cohort's log-likelihood for the bands never seen again, and its slope in their chance.

    A search may try rates at which that chance is below 0, so near 0 the logarithm goes on as a steep parabola.
    """
    held = np.maximum(chance, _LEAST_UNRECOVERED)
    beyond = (chance - held) / held
    never, wall = matrix.never_recovered, matrix.banded
    return never * (np.log(held) + beyond) - wall * beyond**2 / 2, (never - wall * beyond) / held


def goodness_of_fit(matrix: RecoveryMatrix, model: RecoveryFit) -> tuple[float, int, float]:
    """Return Pearson's χ², its degrees of freedom and p. χ² and p are NaN if no degree of freedom is left.

    A cohort's years are pooled, from the last back, until each cell expects 2 recoveries.
    """
    from scipy.special import chdtrc

    chi_square, freedom = 0.0, -model.fit.rank
    for cohort in np.flatnonzero(matrix.banded):
        observed = np.r_[matrix.recovered[cohort, cohort:][::-1], matrix.never_recovered[cohort]]
        expected = model.expected[cohort, cohort:][::-1]
        expected = np.r_[expected, matrix.banded[cohort] - expected.sum()]
        starts = _pool_starts(expected)
        observed, expected = np.add.reduceat(observed, starts), np.add.reduceat(expected, starts)
        chi_square += float(((observed - expected) ** 2 / expected).sum())
        freedom += len(starts) - 1
    if freedom < 1 or not model.fit.converged:
        return math.nan, 0, math.nan
    return chi_square, freedom, float(chdtrc(freedom, chi_square))


def _pool_starts(expected: FloatArray) -> list[int]:
    """Return where each pool of cells begins. What is left over at the end joins the last pool."""
    starts, total = [0], 0.0
    for position, count in enumerate(expected):
        total += count
        if total >= _LEAST_EXPECTED:
            starts.append(position + 1)
            total = 0.0
    return starts[:-1] or [0]
