"""Survivorship, lifespan, R0 and generation times. Cochran and Ellner (1992).

Times are in steps, and a newborn has age 1 at its first census. Lifespan follows one body, by U.
Reproduction follows a clone, by G = U + C: a product of fission keeps its parent's age.
"""

from numbers import Integral

import numpy as np
import pandas as pd

from fieldvital.analysis.asymptotic.growth import Growth, dominant
from fieldvital.analysis.asymptotic.structure import among, lasting, loops, reached_from
from fieldvital.arrays import BoolArray, FloatArray
from fieldvital.matrix.model import MatrixModel
from fieldvital.problems import refusal


def survivorship(model: MatrixModel, steps: int) -> pd.DataFrame:
    """Return l(x) = the column sums of U^x: the chance of being alive x steps later.

    A row for each x from 0 to `steps`, and a column for each starting stage.
    """
    if not isinstance(steps, Integral) or steps < 0:
        raise refusal("steps", f"steps must be a whole number, 0 or more, not {steps!r}.")
    alive = np.ones((steps + 1, len(model.stages)))
    for step in range(steps):
        alive[step + 1] = alive[step] @ model.survival
    return pd.DataFrame(alive, pd.RangeIndex(steps + 1, name="step"), pd.Index(model.stages, name="stage"))


def immortal_stages(survival: FloatArray) -> BoolArray:
    """Return the stages of loops whose numbers never fall."""
    return lasting(loops(survival), 1.0, len(survival))


def lifespan(survival: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the mean and variance of the steps until death from each stage, the present one included.

    The mean is the column sums of N = (I - U)^-1 (their equations 3 and 5). Both are infinite for a stage
    that can lead to an immortal one.
    """
    mortal = ~reached_from(survival.T, immortal_stages(survival))
    moves = among(survival, mortal)
    leaving = np.eye(len(moves)) - moves.T
    mean, variance = np.full((2, len(survival)), np.inf)
    mean[mortal] = np.linalg.solve(leaving, np.ones(len(moves)))
    # The variance added by each step's fate. Summing these avoids the cancellation in E[x²] - E[x]².
    later = mean[mortal] - 1
    death = np.maximum(1 - moves.sum(axis=0), 0)
    added = (moves * (mean[mortal][:, None] - later) ** 2).sum(axis=0) + death * later**2
    variance[mortal] = np.maximum(np.linalg.solve(leaving, added), 0)
    return mean, variance


def net_reproductive_rate(model: MatrixModel, growth: Growth) -> float:
    """Return R0, the dominant eigenvalue of F (I - G)^-1 over the life cycle: growth per generation.

    With one kind of newborn, it is lifetime offspring. Infinite if a breeder or its clone never dies out.
    """
    persistence, fertility = cycle_rates(model, growth)
    if immortal_stages(persistence).any():
        return np.inf
    newborn = fertility.any(axis=1)
    identity = np.eye(len(fertility))
    offspring = fertility[newborn] @ np.linalg.solve(identity - persistence, identity[:, newborn])
    return float(np.abs(np.linalg.eigvals(offspring)).max())


def generation_time(model: MatrixModel, growth: Growth, reproductive_rate: float) -> float:
    """Return T = log R0 / log λ, the steps needed to grow by R0, which must be finite.

    At λ = 1 this is 0 / 0, with the limit v · w / (v F w). Near there, T is the mean of that expression
    for A and for G + F / R0: the trapezoid rule, with an error of order (log R0)².
    """
    if abs(np.log(reproductive_rate)) > 1e-5:
        return float(np.log(reproductive_rate) / np.log(growth.rate))
    persistence, fertility = cycle_rates(model, growth)
    right, left = growth.right[growth.cycle], growth.left[growth.cycle]
    growing = growth.rate * (left @ right) / (left @ fertility @ right)
    _, right, left = dominant(persistence + fertility / reproductive_rate, 1.0)
    stationary = reproductive_rate * (left @ right) / (left @ fertility @ right)
    return float(growing + stationary) / 2


def mean_parent_age(model: MatrixModel, growth: Growth) -> float:
    """Return Ā, the mean age of the parents of one step's offspring in the stable population.

    Ā = β (I - G/λ)^-1 w / (β w), where β is the column sums of F (their equation 26).
    """
    persistence, fertility = cycle_rates(model, growth)
    return _age_at_birth(persistence / growth.rate, fertility, growth.right[growth.cycle])


def cohort_generation_time(model: MatrixModel, growth: Growth) -> float:
    """Return μ1, the mean age at which a cohort bears its offspring. R0 must be finite.

    μ1 = β N² b / (β N b), where N = (I - G)^-1 and b = F w is the stable mix of newborns (their table 2).
    """
    persistence, fertility = cycle_rates(model, growth)
    newborns = fertility @ growth.right[growth.cycle]
    steps_lived = np.linalg.solve(np.eye(len(newborns)) - persistence, newborns).astype(float)
    return _age_at_birth(persistence, fertility, steps_lived)


def cycle_rates(model: MatrixModel, growth: Growth) -> tuple[FloatArray, FloatArray]:
    """Return G and F among the stages of the life cycle."""
    return among(model.survival + model.fission, growth.cycle), among(model.fertility, growth.cycle)


def _age_at_birth(persistence: FloatArray, fertility: FloatArray, parents: FloatArray) -> float:
    summed_ages = np.linalg.solve(np.eye(len(parents)) - persistence, parents)
    return float((fertility @ summed_ages).sum() / (fertility @ parents).sum())
