"""The formulas for λ, R0 and generation time, for one matrix or for a batch of them.

The last two axes of a matrix are the stage entered and the stage left. Any leading axes are a batch, so the same code
serves an estimate, its derivatives and its bootstrap. The caller chooses the stages to which a formula applies.

A Leslie matrix has the same λ and R0 by sums over ages, which are much faster. Those are in `euler_lotka`.
"""

import numpy as np

from fieldvital.arrays import FloatArray

# Two rates of growth that differ by less than this proportion are equal but for rounding.
SAME_RATE = 1e-12


def eigenvalue_moduli(matrices: FloatArray) -> FloatArray:
    """Return the absolute values of the eigenvalues of each matrix, in no particular order."""
    return np.abs(np.linalg.eigvals(matrices))


def dominant_eigenvalue(matrices: FloatArray) -> FloatArray:
    """Return the largest eigenvalue of each matrix, whose entries must be finite and not negative.

    For a projection matrix this is λ, the factor by which the population grows in each step in the long run
    (Caswell 2001, chapter 4).

    Examples
    --------
    For the first matrix λ² = 0.5 λ + 1.5, and for the second λ² = 0.5 λ + 0.5.

    >>> batch = np.array([[[0, 3], [0.5, 0.5]], [[0, 1], [0.5, 0.5]]])
    >>> dominant_eigenvalue(batch).round(6).tolist()
    [1.5, 1.0]
    """
    return eigenvalue_moduli(matrices).max(axis=-1)


def fundamental_matrix(moves: FloatArray) -> FloatArray:
    """Return N = (I - M)^-1, whose entry (i, j) is the mean number of steps spent in stage i, starting from stage j.

    It is undefined unless numbers fall in every loop of M, so that the dominant eigenvalue of M is below 1.

    Parameters
    ----------
    moves
        M, the moves between stages in one step: survival, or survival and fission.

    Examples
    --------
    Half of the young mature, and an adult with survival 0.5 lives for 2 steps.

    >>> fundamental_matrix(np.array([[0, 0], [0.5, 0.5]])).tolist()
    [[1.0, 0.0], [1.0, 2.0]]
    """
    identity = np.eye(moves.shape[-1])
    return np.linalg.inv(identity - moves).astype(float, copy=False)


def net_reproductive_rate(persistence: FloatArray, fertility: FloatArray) -> FloatArray:
    """Return R0, the dominant eigenvalue of F (I - G)^-1.

    R0 is the factor by which the population grows in a generation. With one stage of newborns, it is the mean number
    of offspring in a lifetime. It is undefined unless numbers fall in every loop of G.

    Parameters
    ----------
    persistence
        G = U + C, the sum of survival and fission.
    fertility
        F.

    Examples
    --------
    Half of the young mature, and each then has 3 young in each of 2 steps.

    >>> float(net_reproductive_rate(np.array([[0, 0], [0.5, 0.5]]), np.array([[0, 3], [0, 0]])))
    3.0
    """
    next_generation = fertility @ fundamental_matrix(persistence)
    return dominant_eigenvalue(next_generation)


def generation_time(reproductive_rate: FloatArray | float, growth_rate: FloatArray | float) -> FloatArray:
    """Return T = log R0 / log λ, the number of steps in which the population grows by the factor R0.

    It is undefined if R0 is 0 or infinite. At λ = 1 it is 0 / 0, and close to that it is lost in rounding error,
    so there the caller must use its limit or give no value.

    Parameters
    ----------
    reproductive_rate
        R0.
    growth_rate
        λ for one step.

    Examples
    --------
    >>> round(float(generation_time(8.0, 2.0)), 6)
    3.0
    """
    return np.log(reproductive_rate) / np.log(growth_rate)
