"""λ, the stable distribution, reproductive value and the damping ratio. Caswell (2001), chapter 4."""

from dataclasses import dataclass

import numpy as np

from fieldvital.analysis.asymptotic.structure import Loop, among, lasting, loops, period, reached_from
from fieldvital.arrays import BoolArray, FloatArray
from fieldvital.matrix.model import MatrixModel


@dataclass(frozen=True, eq=False)
class Growth:
    """The fastest-growing life cycle of a model: a loop of stages that is closed by reproduction.

    `right` and `left` are w and v, in any scale. They are NaN at stages that an `outlasting` loop, one
    outside the cycle that shrinks no faster than λ, makes unbounded. `rivals` are the stages of other
    life cycles with the same λ.
    """

    rate: float
    cycle: BoolArray
    right: FloatArray
    left: FloatArray
    outlasting: BoolArray
    rivals: BoolArray
    second_modulus: float
    period: int


def find_growth(model: MatrixModel) -> Growth | None:
    """Return λ, per step, and its eigenvectors, or None if no offspring ever leads to another.

    λ is the dominant eigenvalue of A but for loops of survival alone, such as a post-reproductive class:
    they say how fast their members die, not how the population renews itself.
    """
    projection, births = model.projection, model.fertility + model.fission
    found = loops(projection)
    cycles = [loop for loop in found if among(births, loop.stages).any()]
    if not cycles:
        return None
    main = max(cycles, key=lambda loop: loop.rate)
    rate, right, left = dominant(among(projection, main.stages), main.rate)
    outlasting = lasting(found, rate, len(projection)) & ~main.stages
    return Growth(
        rate=rate,
        cycle=main.stages,
        right=_extended(projection, rate, main.stages, right, outlasting),
        left=_extended(projection.T, rate, main.stages, left, outlasting),
        outlasting=outlasting,
        rivals=lasting(cycles, rate, len(projection)) & ~main.stages,
        second_modulus=_second_modulus(found, main),
        period=period(among(projection, main.stages)),
    )


def dominant(matrix: FloatArray, estimate: float) -> tuple[float, FloatArray, FloatArray]:
    """Return λ, w and v of an irreducible matrix, by inverse iteration from a close estimate of λ.

    A general eigensolver loses the small entries of w and v, which span many orders of magnitude in a
    long life table. Raises LinAlgError unless every entry satisfies A w = λ w and v A = λ v.
    """
    right, left = _inverse_iteration(matrix / estimate), _inverse_iteration(matrix.T / estimate)
    rate = float(left @ matrix @ right / (left @ right))
    if not (_is_eigenvector(matrix, rate, right, 1e-9) and _is_eigenvector(matrix.T, rate, left, 1e-9)):
        raise np.linalg.LinAlgError("the eigenvectors did not converge")
    return rate, right, left


def stable_distribution(growth: Growth) -> FloatArray:
    """Return w, with A w = λ w and sum 1. All NaN if the cycle feeds a loop that outlasts it."""
    return growth.right / growth.right.sum()


def reproductive_value(growth: Growth) -> FloatArray:
    """Return v, with v A = λ v, scaled to 1 in the first stage that has a value above 0."""
    return growth.left / growth.left[np.argmax(growth.left > 0)]


def damping_ratio(growth: Growth) -> float:
    """Return λ / |λ2|: 1 if periodic, infinite if λ2 is 0, NaN if a loop outlasts the life cycle."""
    if growth.outlasting.any():
        return np.nan
    if growth.period > 1:
        return 1.0
    # A repeated eigenvalue of 0 comes out as large as the square root of the rounding error.
    return growth.rate / growth.second_modulus if growth.second_modulus > 1e-7 * growth.rate else np.inf


def _inverse_iteration(matrix: FloatArray) -> FloatArray:
    """Return the right eigenvector for the eigenvalue nearest 1, scaled to a largest entry of 1."""
    inverse = np.linalg.inv((1 + 1e-11) * np.eye(len(matrix)) - matrix)
    vector = np.ones(len(matrix))
    for _ in range(60):
        previous, vector = vector, np.abs(inverse @ vector)
        vector /= vector.max()
        if np.allclose(vector, previous, rtol=1e-14, atol=0):
            break
    return vector


def _is_eigenvector(matrix: FloatArray, rate: float, vector: FloatArray, tolerance: float) -> bool:
    return np.allclose(matrix @ vector / rate, vector, rtol=tolerance, atol=1e-280)


def _second_modulus(found: list[Loop], main: Loop) -> float:
    others = [loop.rate for loop in found if loop is not main]
    return float(max([0.0, *main.moduli[1:2], *others]))


def _extended(
    matrix: FloatArray, rate: float, cycle: BoolArray, on_cycle: FloatArray, outlasting: BoolArray
) -> FloatArray:
    """Carry a right eigenvector from the life cycle to the stages that it feeds."""
    fed = reached_from(matrix, cycle) & ~cycle
    unbounded = reached_from(matrix, fed & outlasting)
    bounded = fed & ~unbounded
    vector = np.where(unbounded, np.nan, 0.0)
    vector[cycle] = on_cycle
    inflow = matrix[np.ix_(bounded, cycle)] @ on_cycle
    vector[bounded] = np.abs(np.linalg.solve(rate * np.eye(len(inflow)) - among(matrix, bounded), inflow))
    if not np.isfinite(vector[bounded].sum()):
        raise np.linalg.LinAlgError("the eigenvector overflows")
    return vector
