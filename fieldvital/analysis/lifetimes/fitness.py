"""Individual fitness: the λ of one animal's own life. McGraw and Caswell (1996), as in Hayward and McDonald."""

import math

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fieldvital.analysis.asymptotic import euler_lotka
from fieldvital.arrays import FloatArray
from fieldvital.matrix.leslie import Leslie
from fieldvital.problems import SettingError, refusal


def individual_fitness(births: ArrayLike, *, share: float = 0.5) -> float | FloatArray | pd.Series:
    """Return the root λ, per step, of sum(share b_x λ^-x) = 1, where b_x is the offspring at age x = 1, 2, ...

    That is the dominant eigenvalue of a matrix with share b_x in its top row and 1 below the diagonal. `share` is
    a half for offspring of both sexes; give 1 for daughters alone. `births` is one life, or many: lists of any
    lengths, or the rows of an array or DataFrame, with 0 after death. λ is 0 with no offspring, and NaN with
    a missing count. A DataFrame gives a Series.
    """
    if not 0 < share <= 1:
        raise refusal("bad_setting", f"share must be above 0 and at most 1, not {share}.", error=SettingError)
    counts = _counts(births)
    # A last class that nobody survives closes the life cycle.
    fertility = share * np.concatenate([counts, np.zeros((*counts.shape[:-1], 1))], axis=-1)
    survival = np.ones_like(fertility)
    survival[..., -1] = 0
    fitness = euler_lotka.growth_rate(Leslie(survival, fertility))
    if isinstance(births, pd.DataFrame):
        return pd.Series(fitness, births.index, name="fitness")
    return float(fitness) if fitness.ndim == 0 else fitness


def _counts(births: ArrayLike) -> FloatArray:
    try:
        if isinstance(births, list | tuple) and births and all(np.ndim(life) == 1 for life in births):
            lives = [np.asarray(life, dtype=float) for life in births]
            births = [np.pad(life, (0, max(map(len, lives)) - len(life))) for life in lives]
        elif isinstance(births, pd.DataFrame | pd.Series):
            births = births.astype(object).where(births.notna(), math.nan)
        counts = np.array(births, dtype=float)
    except (TypeError, ValueError):
        counts = np.array(-1.0)
    if counts.ndim not in (1, 2) or (counts < 0).any() or np.isinf(counts).any():
        raise refusal("bad_births", "Give births as numbers of 0 or more at ages 1, 2, ..., in a row for each animal.")
    return counts
