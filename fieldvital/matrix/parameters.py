"""A matrix model as a function of named parameters."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from fieldvital.arrays import FloatArray
from fieldvital.matrix.model import MatrixModel


@dataclass(frozen=True, eq=False)
class Parameters:
    """Named parameters, and the function that builds a matrix model from them.

    Attributes
    ----------
    values
        The estimate of each parameter.
    covariance
        The sampling covariance of the estimates, in the order of `values`. It is 0 for a parameter that is exact.
    build
        Takes a value for every name and returns the model. It raises `InputError` if they make no valid model.
    """

    values: Mapping[str, float]
    covariance: FloatArray
    build: Callable[[Mapping[str, float]], MatrixModel]
