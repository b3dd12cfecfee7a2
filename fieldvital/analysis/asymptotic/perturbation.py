"""How λ responds to a change in each entry of the matrix (Caswell 2001, chapter 9)."""

import numpy as np

from fieldvital.analysis.asymptotic.growth import Growth
from fieldvital.arrays import FloatArray


def sensitivity(growth: Growth) -> FloatArray:
    """Return s_ij = dλ / da_ij = v_i w_j / (v · w) for every entry, including those that are 0.

    It is in units of λ for each unit of a_ij. It is NaN where a new transition would join an outlasting loop to the
    life cycle, since λ would then jump.
    """
    left = growth.left
    right = growth.right
    scalar_product = left[growth.cycle] @ right[growth.cycle]
    slopes = np.outer(left, right) / scalar_product
    # A transition to a stage of no value, or from one that stays empty, has no effect even if the other factor is NaN.
    slopes[left == 0, :] = 0
    slopes[:, right == 0] = 0
    return slopes


def elasticity(part: FloatArray, sensitivities: FloatArray, growth_rate: float) -> FloatArray:
    """Return e_ij = a_ij s_ij / λ, the proportional change in λ for a proportional change in each entry.

    Elasticities have no units, and sum to 1 over the whole projection matrix. That of an entry of 0 is 0.

    Parameters
    ----------
    part
        The projection matrix A, or one of its parts U, F and C.
    sensitivities
        s_ij, from `sensitivity`.
    growth_rate
        λ.
    """
    elasticities = part * sensitivities / growth_rate
    return np.where(part > 0, elasticities, 0.0)
