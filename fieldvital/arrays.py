"""Array types, and the division that keeps "no data" apart from 0."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]


def sum_by(position: np.ndarray, amount: ArrayLike, size: int) -> FloatArray:
    """Return the sum of the amounts at each position.

    Parameters
    ----------
    position
        The position of each amount, as a whole number from 0.
    amount
        The amounts to be summed.
    size
        The number of sums to return. An amount at this position or beyond is left out.

    Examples
    --------
    >>> sum_by(np.array([0, 2, 2, 3]), [1, 2, 3, 4], size=3).tolist()
    [1.0, 0.0, 5.0]
    """
    whole_position = position.astype(np.int64, copy=False)
    sums = np.bincount(whole_position, amount, minlength=size)
    return sums[:size].astype(float, copy=False)


def ratio(numerator: ArrayLike, denominator: ArrayLike, empty: float = np.nan) -> FloatArray:
    """Return numerator / denominator, and `empty` where the denominator is 0.

    Examples
    --------
    A class in which no animal was at risk has no death rate, which is not a rate of 0.

    >>> ratio([1, 0, 0], [4, 5, 0]).tolist()
    [0.25, 0.0, nan]
    """
    top = np.asarray(numerator, float)
    bottom = np.asarray(denominator, float)
    top, bottom = np.broadcast_arrays(top, bottom)
    quotient = np.full(top.shape, float(empty))
    return np.divide(top, bottom, out=quotient, where=bottom != 0)
