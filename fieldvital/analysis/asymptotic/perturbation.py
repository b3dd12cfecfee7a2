"""How λ answers a change in each entry of the matrix. Caswell (2001), chapter 9."""

import numpy as np

from fieldvital.analysis.asymptotic.growth import Growth
from fieldvital.arrays import FloatArray


def sensitivity(growth: Growth) -> FloatArray:
    """Return s_ij = dλ / da_ij = v_i w_j / (v · w), for every entry, also those that are 0.

    NaN where a new transition would join an outlasting loop to the life cycle, since λ would then jump.
    """
    left, right = growth.left, growth.right
    slopes = np.outer(left, right) / (left[growth.cycle] @ right[growth.cycle])
    slopes[left == 0, :] = 0
    slopes[:, right == 0] = 0
    return slopes


def elasticity(part: FloatArray, sensitivities: FloatArray, growth_rate: float) -> FloatArray:
    """Return e_ij = a_ij s_ij / λ for A, where they sum to 1, or for its part U, F or C. No units."""
    return np.where(part > 0, part * sensitivities / growth_rate, 0.0)
