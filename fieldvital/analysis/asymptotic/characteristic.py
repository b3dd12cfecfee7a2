"""The characteristic equation of a life-cycle graph, in the form of McDonald and Caswell (1993)."""

from dataclasses import dataclass

import numpy as np

from fieldvital.arrays import FloatArray
from fieldvital.matrix.model import MatrixModel
from fieldvital.problems import refusal

MOST_STAGES = 150


@dataclass(frozen=True, eq=False)
class CharacteristicEquation:
    """1 = Σ c_k λ^-k. `coefficients` are c_1, c_2, ..., and `str` writes the equation out.

    c_k sums the graph's loops of k steps, less the products of loops that share no stage and take k steps together.
    """

    coefficients: FloatArray

    def __str__(self) -> str:
        terms = [f"{'-' if c < 0 else '+'} {abs(c):.4g} λ^-{k}" for k, c in enumerate(self.coefficients, 1) if c]
        return "1 = " + (" ".join(terms).removeprefix("+ ") or "0")


def characteristic_equation(model: MatrixModel) -> CharacteristicEquation:
    """Return det(I - A / λ) = 0. Its roots are the nonzero eigenvalues of the projection matrix A."""
    matrix = model.projection
    if len(matrix) > MOST_STAGES:
        raise refusal("too_many_stages", f"The characteristic equation is written out for up to {MOST_STAGES} stages.")
    # Berkowitz's recursion only multiplies and adds, so a loop length that the graph lacks stays exactly 0.
    polynomial = np.ones(1)
    for size in range(len(matrix)):
        walk, returns = matrix[:size, size], [matrix[size, size]]
        for _ in range(size):
            returns.append(matrix[size, :size] @ walk)
            walk = matrix[:size, :size] @ walk
        bound = np.convolve(np.abs(polynomial), np.r_[1, returns])[: size + 2]
        polynomial = np.convolve(polynomial, np.r_[1, -np.array(returns)])[: size + 2]
        polynomial[np.abs(polynomial) < 1e-13 * bound] = 0
    return CharacteristicEquation(0.0 - polynomial[1:])
