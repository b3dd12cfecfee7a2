"""Individual fitness: the λ of one animal's own life. McGraw and Caswell (1996), as in Hayward and McDonald."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fieldvital.analysis.asymptotic import euler_lotka
from fieldvital.arrays import FloatArray
from fieldvital.matrix.leslie import Leslie
from fieldvital.problems import SettingError, refusal


def individual_fitness(births: ArrayLike, *, share: float = 0.5) -> float | FloatArray | pd.Series:
    """Return an animal's own λ, the root of Σ share b_x λ^-x = 1, where b_x is its offspring at age x.

    That is the dominant eigenvalue of a matrix with share b_x in its top row and 1 below the diagonal (McGraw and
    Caswell 1996, as described by Hayward and McDonald). It is 0 with no offspring, and NaN if a count is missing.

    Parameters
    ----------
    births
        The number of offspring at the ages of 1, 2, ... time steps. Give one life as a list. Give many as lists of
        any lengths, or as the rows of an array or a DataFrame, with 0 after death.
    share
        The share of each offspring that is credited to this parent. It is a half where offspring of both sexes are
        counted, and should be 1 for daughters alone.

    Returns
    -------
    float, array or Series
        λ per time step: a float for one life, a Series for a DataFrame, and otherwise an array.

    Raises
    ------
    InputError
        If a count is negative or is no number, or if `share` is not above 0 and at most 1.

    Examples
    --------
    Sixteen offspring at age 3 give λ³ = 8. Two at age 1 and two at age 2 give λ² = λ + 1, the golden ratio.

    >>> import fieldvital as fv
    >>> round(fv.individual_fitness([0, 0, 16]), 3)
    2.0
    >>> fv.individual_fitness([[2, 2], [0, 0, 0]]).round(3).tolist()
    [1.618, 0.0]
    """
    if not 0 < share <= 1:
        message = f"share must be above 0 and at most 1, not {share}."
        raise refusal("bad_setting", message, error=SettingError)
    counts = _checked_counts(births)
    # A last class, which nobody survives, closes the life cycle.
    last_class = np.zeros((*counts.shape[:-1], 1))
    fertility = share * np.concatenate([counts, last_class], axis=-1)
    survival = np.ones_like(fertility)
    survival[..., -1] = 0
    fitness = euler_lotka.growth_rate(Leslie(survival, fertility))
    if isinstance(births, pd.DataFrame):
        return pd.Series(fitness, index=births.index, name="fitness")
    if fitness.ndim == 0:
        return float(fitness)
    return fitness


def _checked_counts(births: ArrayLike) -> FloatArray:
    message = "Give births as numbers of 0 or more at ages 1, 2, ..., in a row for each animal."
    try:
        counts = _as_array(births)
    except (TypeError, ValueError):
        raise refusal("bad_births", message) from None
    if counts.ndim not in (1, 2) or (counts < 0).any() or np.isinf(counts).any():
        raise refusal("bad_births", message)
    return counts


def _as_array(births: ArrayLike) -> FloatArray:
    if isinstance(births, pd.DataFrame | pd.Series):
        # pandas' own missing value cannot be turned into a float.
        births = births.astype(object).where(births.notna(), math.nan)
    elif isinstance(births, list | tuple) and births and all(np.ndim(life) == 1 for life in births):
        return _padded(births)
    return np.array(births, dtype=float)


def _padded(lives: Sequence[ArrayLike]) -> FloatArray:
    """Return lives of any lengths as the rows of one array, with 0 after death."""
    rows = [np.asarray(life, dtype=float) for life in lives]
    longest = max(len(row) for row in rows)
    counts = np.zeros((len(rows), longest))
    for animal, row in enumerate(rows):
        counts[animal, : len(row)] = row
    return counts
