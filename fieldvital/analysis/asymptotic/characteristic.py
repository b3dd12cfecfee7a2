"""The characteristic equation of a life-cycle graph, in the form of McDonald and Caswell (1993)."""

from dataclasses import dataclass

import numpy as np

from fieldvital.arrays import FloatArray
from fieldvital.matrix.model import MatrixModel
from fieldvital.problems import refusal

MOST_STAGES = 150  # The work grows as the fourth power of the number of stages.

# A coefficient that is below this proportion of the terms that it sums is what rounding leaves when they cancel.
_CANCELLED = 1e-13


@dataclass(frozen=True, eq=False)
class CharacteristicEquation:
    """The equation 1 = Σ c_k λ^-k. `str` writes it out.

    Attributes
    ----------
    coefficients
        c_1, c_2 and so on. c_k sums the loops of k steps in the graph, less the products of loops that share no
        stage and take k steps together.
    """

    coefficients: FloatArray

    def __str__(self) -> str:
        terms = []
        for steps, coefficient in enumerate(self.coefficients, start=1):
            if coefficient == 0:
                continue
            sign = "+"
            if coefficient < 0:
                sign = "-"
            terms.append(f"{sign} {abs(coefficient):.4g} λ^-{steps}")
        if not terms:
            return "1 = 0"
        return "1 = " + " ".join(terms).removeprefix("+ ")


def characteristic_equation(model: MatrixModel) -> CharacteristicEquation:
    """Return the characteristic equation det(I - A / λ) = 0, written as 1 = Σ c_k λ^-k.

    This is the form of McDonald and Caswell (1993), in which each term stands for the loops of k steps in the
    life-cycle graph. The roots are the eigenvalues of the projection matrix A that are not 0.

    Parameters
    ----------
    model
        A model of up to 150 stages.

    Returns
    -------
    CharacteristicEquation
        It has the `coefficients` c_1, c_2 and so on, and prints as the equation.

    Raises
    ------
    InputError
        If the model has more stages than that.

    Examples
    --------
    Adult survival is a loop of one step, with value 0.5. Breeding and then maturing is a loop of two, with 3 × 0.5.

    >>> import fieldvital as fv
    >>> model = fv.MatrixModel(survival=[[0, 0], [0.5, 0.5]], fertility=[[0, 3], [0, 0]])
    >>> print(fv.characteristic_equation(model))
    1 = 0.5 λ^-1 + 1.5 λ^-2
    """
    matrix = model.projection
    if len(matrix) > MOST_STAGES:
        message = f"The characteristic equation is written out for up to {MOST_STAGES} stages."
        raise refusal("too_many_stages", message)
    # Berkowitz's recursion takes in one stage at a time. It only multiplies and adds, so the coefficient of a length
    # of loop that the graph lacks stays exactly 0.
    polynomial = np.ones(1)
    for stage in range(len(matrix)):
        polynomial = _with_stage(polynomial, _returns(matrix, stage))
    # Subtracting from 0.0, unlike a change of sign, does not turn 0 into -0.
    return CharacteristicEquation(0.0 - polynomial[1:])


def _returns(matrix: FloatArray, stage: int) -> FloatArray:
    """Return the summed value of the paths of 1, 2, ... steps from a stage back to it, through earlier stages only."""
    among_earlier = matrix[:stage, :stage]
    way_back = matrix[stage, :stage]
    under_way = matrix[:stage, stage]
    returns = [matrix[stage, stage]]
    for _ in range(stage):
        returns.append(way_back @ under_way)
        under_way = among_earlier @ under_way
    return np.array(returns)


def _with_stage(polynomial: FloatArray, returns: FloatArray) -> FloatArray:
    """Multiply a polynomial in 1 / λ by 1 - Σ returns_k λ^-k, and keep one more coefficient than it had."""
    length = len(polynomial) + 1
    product = np.convolve(polynomial, np.r_[1, -returns])[:length]
    size_of_terms = np.convolve(np.abs(polynomial), np.r_[1, returns])[:length]
    product[np.abs(product) < _CANCELLED * size_of_terms] = 0
    return product
