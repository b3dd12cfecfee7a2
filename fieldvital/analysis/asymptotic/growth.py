"""λ, the stable distribution, reproductive value and the damping ratio (Caswell 2001, chapter 4).

A loop is a set of stages that all lead to one another, and a life cycle is a loop that includes reproduction. Another
loop outlasts a life cycle if its numbers fall no faster, as those of a long-lived post-reproductive stage may.
"""

from dataclasses import dataclass

import numpy as np

from fieldvital.analysis.asymptotic.eigenvectors import dominant_eigensystem
from fieldvital.analysis.asymptotic.structure import Loop, among, lasting, loops, period, reached_from
from fieldvital.arrays import BoolArray, FloatArray
from fieldvital.matrix.model import MatrixModel

# An eigenvalue below this proportion of λ is taken as 0. Rounding can make a repeated eigenvalue of 0 nearly so large.
_ZERO_EIGENVALUE = 1e-7


@dataclass(frozen=True, eq=False)
class Growth:
    """The fastest-growing life cycle of a model.

    Attributes
    ----------
    rate
        λ, for one step.
    cycle
        Which stages belong to the life cycle.
    right, left
        The eigenvectors w and v over all stages, in any scale. They are NaN at each stage where an outlasting loop
        makes them unbounded.
    outlasting
        The stages of the loops outside the life cycle whose numbers fall no faster than λ.
    rivals
        The stages of any other life cycles with the same λ.
    second_modulus
        |λ2|, the largest absolute value among the other eigenvalues.
    period
        The number of steps in which the stage structure repeats. It is 1 if the structure settles.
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
    """Return λ and its eigenvectors, or None if no offspring ever leads to another.

    λ is the dominant eigenvalue of the fastest-growing life cycle. Loops of survival alone are left out, because they
    say how fast their members die and not how the population renews itself.

    Raises
    ------
    numpy.linalg.LinAlgError
        If the rates span so many orders of magnitude that the eigenvectors cannot be computed.
    """
    projection = model.projection
    reproduction = model.fertility + model.fission
    all_loops = loops(projection)
    life_cycles = [loop for loop in all_loops if among(reproduction, loop.stages).any()]
    if not life_cycles:
        return None

    fastest = max(life_cycles, key=lambda loop: loop.rate)
    cycle = fastest.stages
    cycle_matrix = among(projection, cycle)
    dominant = dominant_eigensystem(cycle_matrix, fastest.rate)
    rate = dominant.rate
    size = len(projection)
    outlasting = lasting(all_loops, rate, size) & ~cycle
    return Growth(
        rate=rate,
        cycle=cycle,
        right=_over_all_stages(projection, rate, cycle, dominant.right, outlasting),
        left=_over_all_stages(projection.T, rate, cycle, dominant.left, outlasting),
        outlasting=outlasting,
        rivals=lasting(life_cycles, rate, size) & ~cycle,
        second_modulus=_second_modulus(all_loops, fastest),
        period=period(cycle_matrix),
    )


def stable_distribution(growth: Growth) -> FloatArray:
    """Return the share of the population in each stage in the long run: w, with A w = λ w and a sum of 1.

    Every share is NaN if the life cycle feeds a loop that outlasts it.
    """
    return growth.right / growth.right.sum()


def reproductive_value(growth: Growth) -> FloatArray:
    """Return v, with v A = λ v, scaled to 1 in the first stage that has a value above 0.

    It is NaN for a stage that leads to the life cycle through a loop that outlasts it.
    """
    first_with_value = np.argmax(growth.left > 0)
    return growth.left / growth.left[first_with_value]


def damping_ratio(growth: Growth) -> float:
    """Return λ / |λ2|, the factor by which a departure from the stable distribution shrinks in each step.

    It is 1 for a periodic matrix, infinite if λ2 is 0, and NaN if a loop outlasts the life cycle.
    """
    if growth.outlasting.any():
        return np.nan
    if growth.period > 1:
        return 1.0
    if growth.second_modulus > _ZERO_EIGENVALUE * growth.rate:
        return growth.rate / growth.second_modulus
    return np.inf


def _second_modulus(all_loops: list[Loop], fastest: Loop) -> float:
    moduli = [loop.rate for loop in all_loops if loop is not fastest]
    if len(fastest.moduli) > 1:
        moduli.append(float(fastest.moduli[1]))
    return max([0.0, *moduli])


def _over_all_stages(
    matrix: FloatArray,
    rate: float,
    cycle: BoolArray,
    on_cycle: FloatArray,
    outlasting: BoolArray,
) -> FloatArray:
    """Extend a right eigenvector from the stages of the life cycle to those that it feeds.

    There, λ w = B w + inflow, where B is the matrix among those stages and the inflow comes from the life cycle.
    """
    fed = reached_from(matrix, cycle) & ~cycle
    unbounded = reached_from(matrix, fed & outlasting)
    bounded = fed & ~unbounded
    inflow = matrix[np.ix_(bounded, cycle)] @ on_cycle
    turnover = rate * np.eye(len(inflow)) - among(matrix, bounded)

    vector = np.where(unbounded, np.nan, 0.0)
    vector[cycle] = on_cycle
    vector[bounded] = np.abs(np.linalg.solve(turnover, inflow))
    if not np.isfinite(vector[bounded].sum()):
        raise np.linalg.LinAlgError("the eigenvector overflows")
    return vector
