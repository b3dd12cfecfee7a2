"""The dominant eigenvectors of a matrix, accurate in every entry.

A general eigensolver loses the small entries of w and v, which span many orders of magnitude in a long life table.
Inverse iteration keeps them.
"""

from dataclasses import dataclass

import numpy as np

from fieldvital.arrays import FloatArray

_SHIFT = 1e-11  # Just enough to keep the matrix that is inverted from being singular.
_MOST_ITERATIONS = 60
_SETTLED = 1e-14  # The iteration stops when no entry changes by more than this proportion.
_ACCURACY = 1e-9  # Each entry of A w / λ must match that of w to within this proportion.
_UNDERFLOW = 1e-280  # An entry this small is too near the limit of floating point to be checked.


@dataclass(frozen=True, eq=False)
class Eigensystem:
    """The dominant eigenvalue of a matrix A, with its two eigenvectors in any scale.

    Attributes
    ----------
    rate
        λ.
    right
        w, for which A w = λ w.
    left
        v, for which v A = λ v.
    """

    rate: float
    right: FloatArray
    left: FloatArray


def dominant_eigensystem(matrix: FloatArray, estimate: float) -> Eigensystem:
    """Return w and v, and λ refined as v A w / (v · w).

    Parameters
    ----------
    matrix
        A matrix whose stages all lead to one another.
    estimate
        A close estimate of λ.

    Raises
    ------
    numpy.linalg.LinAlgError
        Unless every entry satisfies A w = λ w and v A = λ v.
    """
    right = _inverse_iteration(matrix / estimate)
    left = _inverse_iteration(matrix.T / estimate)
    rate = float(left @ matrix @ right / (left @ right))
    if not (_is_eigenvector(matrix, rate, right) and _is_eigenvector(matrix.T, rate, left)):
        raise np.linalg.LinAlgError("the eigenvectors did not converge")
    return Eigensystem(rate, right, left)


def _inverse_iteration(matrix: FloatArray) -> FloatArray:
    """Return the right eigenvector for the eigenvalue nearest 1, scaled to a largest entry of 1."""
    shifted = (1 + _SHIFT) * np.eye(len(matrix)) - matrix
    inverse = np.linalg.inv(shifted)
    vector = np.ones(len(matrix))
    for _ in range(_MOST_ITERATIONS):
        previous = vector
        vector = np.abs(inverse @ previous)
        vector /= vector.max()
        if np.allclose(vector, previous, rtol=_SETTLED, atol=0):
            break
    return vector


def _is_eigenvector(matrix: FloatArray, rate: float, vector: FloatArray) -> bool:
    projected = matrix @ vector / rate
    return np.allclose(projected, vector, rtol=_ACCURACY, atol=_UNDERFLOW)
