"""Lifespan, R0 and generation times of one model, after Cochran and Ellner (1992).

Times are in steps, and a newborn has age 1 at its first census. Lifespan follows one body, by the survival matrix U.
Reproduction follows a clone, by G = U + C, so that a product of fission keeps the age of its parent.
β is the column sums of the fertility matrix F: the number of offspring of an individual in each stage.

The paper writes P, B, F and C for our U, F, C and G. Its equations weight offspring by their reproductive value, as γ.
We use the plain count β, which the paper gives as an alternative. With several stages of newborns, our R0 is the growth
in a generation, and can differ from the paper's mean number of offspring.
"""

import numpy as np

from fieldvital.analysis.asymptotic import growth_formulas
from fieldvital.analysis.asymptotic.eigenvectors import dominant_eigensystem
from fieldvital.analysis.asymptotic.growth import Growth
from fieldvital.analysis.asymptotic.structure import among, lasting, loops, reached_from
from fieldvital.arrays import BoolArray, FloatArray
from fieldvital.matrix.model import MatrixModel

# Where |log R0| is no more than this, log R0 / log λ is less accurate than the formula for its limit.
_NEARLY_STATIONARY = 1e-5


def immortal_stages(survival: FloatArray) -> BoolArray:
    """Return the stages of the loops whose numbers never fall under this matrix."""
    return lasting(loops(survival), 1.0, len(survival))


def lifespan(survival: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the mean and the variance of the number of steps until death from each stage, the present one included.

    The mean η is the column sums of N = (I - U)^-1, and the variance is 2 η N - η - η² (Cochran and Ellner 1992,
    equations 3 and 5). Both are infinite for a stage that can lead to one in which nobody dies.

    Examples
    --------
    With constant survival p, lifespan is geometric, with mean 1 / (1 - p) and variance p / (1 - p)².

    >>> lifespan(np.array([[0.75]]))
    (array([4.]), array([12.]))
    """
    mortal = ~reached_from(survival.T, immortal_stages(survival))
    moves = among(survival, mortal)
    mortal_mean = _summed_over_time(moves.T, np.ones(len(moves)))
    mortal_variance = _summed_over_time(moves.T, _variance_from_one_step(moves, mortal_mean))

    mean = np.full(len(survival), np.inf)
    variance = np.full(len(survival), np.inf)
    mean[mortal] = mortal_mean
    variance[mortal] = np.maximum(mortal_variance, 0)
    return mean, variance


def _variance_from_one_step(moves: FloatArray, mean: FloatArray) -> FloatArray:
    """Return the variance in expected lifespan among the fates of one step, from each stage.

    Summing this over a life gives the variance of lifespan, without the cancellation in E[x²] - E[x]².
    """
    still_to_come = mean - 1
    gain_by_move = mean[:, None] - still_to_come
    death = np.maximum(1 - moves.sum(axis=0), 0)
    from_moves = (moves * gain_by_move**2).sum(axis=0)
    from_death = death * still_to_come**2
    return from_moves + from_death


def cycle_rates(model: MatrixModel, growth: Growth) -> tuple[FloatArray, FloatArray]:
    """Return G and F among the stages of the life cycle."""
    persistence = among(model.survival + model.fission, growth.cycle)
    fertility = among(model.fertility, growth.cycle)
    return persistence, fertility


def net_reproductive_rate(model: MatrixModel, growth: Growth) -> float:
    """Return R0 of the life cycle. It is infinite if a breeder or its clone never dies out."""
    persistence, fertility = cycle_rates(model, growth)
    if immortal_stages(persistence).any():
        return np.inf
    return float(growth_formulas.net_reproductive_rate(persistence, fertility))


def generation_time(model: MatrixModel, growth: Growth, reproductive_rate: float) -> float:
    """Return T = log R0 / log λ of the life cycle, given its R0, which must be finite and above 0.

    At λ = 1 this is 0 / 0, and its limit is v · w / (v F w). Close to that, T is taken as the mean of
    λ v · w / (v F w) for two matrices: A, and G + F / R0, whose λ is 1. This is the trapezoid rule, and its error
    is of the order of (log R0)².
    """
    if abs(np.log(reproductive_rate)) > _NEARLY_STATIONARY:
        return float(growth_formulas.generation_time(reproductive_rate, growth.rate))

    persistence, fertility = cycle_rates(model, growth)
    right = growth.right[growth.cycle]
    left = growth.left[growth.cycle]
    time_when_growing = growth.rate * (left @ right) / (left @ fertility @ right)

    stationary = dominant_eigensystem(persistence + fertility / reproductive_rate, 1.0)
    right = stationary.right
    left = stationary.left
    time_when_stationary = reproductive_rate * (left @ right) / (left @ fertility @ right)
    return float(time_when_growing + time_when_stationary) / 2


def mean_parent_age(model: MatrixModel, growth: Growth) -> float:
    """Return Ā, the mean age of the parents of the offspring born in one step, in the stable population.

    Ā = β (I - G/λ)^-1 w / (β w), in steps (Cochran and Ellner 1992, equation 26). It is undefined if the life cycle
    renews itself by fission alone.
    """
    persistence, fertility = cycle_rates(model, growth)
    stable_population = growth.right[growth.cycle]
    return _age_at_birth(persistence / growth.rate, fertility, stable_population)


def cohort_generation_time(model: MatrixModel, growth: Growth) -> float:
    """Return μ1, the mean age at which a cohort bears its offspring. R0 must be finite.

    μ1 = β N² b / (β N b), where N = (I - G)^-1 and b = F w is the stable mix of newborns (Cochran and Ellner
    1992, table 2). It is in steps.
    """
    persistence, fertility = cycle_rates(model, growth)
    newborns = fertility @ growth.right[growth.cycle]
    steps_lived = _summed_over_time(persistence, newborns)
    return _age_at_birth(persistence, fertility, steps_lived)


def _age_at_birth(persistence: FloatArray, fertility: FloatArray, parents: FloatArray) -> float:
    """Return the mean age of the parents, in which each is counted once for each of its offspring."""
    summed_ages = _summed_over_time(persistence, parents)
    offspring = (fertility @ parents).sum()
    return float((fertility @ summed_ages).sum() / offspring)


def _summed_over_time(moves: FloatArray, start: FloatArray) -> FloatArray:
    """Return x + M x + M² x + ... = (I - M)^-1 x, for the matrix `moves` M and the vector `start` x."""
    identity = np.eye(len(start))
    return np.linalg.solve(identity - moves, start).astype(float, copy=False)
