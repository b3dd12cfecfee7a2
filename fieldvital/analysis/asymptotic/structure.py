"""The life-cycle graph of a matrix: which stages lead to which, and how long its cycles are.

A set of stages is a boolean array, with an element for each stage of the matrix.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csgraph, csr_matrix

from fieldvital.analysis.asymptotic.growth_formulas import SAME_RATE, eigenvalue_moduli
from fieldvital.arrays import BoolArray, FloatArray


@dataclass(frozen=True, eq=False)
class Loop:
    """A set of stages that all lead to one another.

    Attributes
    ----------
    stages
        Which stages belong to it.
    moduli
        The absolute values of the eigenvalues of the matrix among those stages, largest first.
    """

    stages: BoolArray
    moduli: FloatArray

    @property
    def rate(self) -> float:
        """The factor by which these stages alone grow or shrink in a step."""
        return float(self.moduli[0])


def loops(matrix: FloatArray) -> list[Loop]:
    """Return the loops of a matrix: the strongly connected parts of its graph that hold a cycle.

    Every eigenvalue of the matrix belongs to one of them, or is exactly 0. Taking them one at a time keeps a long
    chain of age classes from turning rounding error into eigenvalues.
    """
    _, component = csgraph.connected_components(_graph(matrix), connection="strong")
    component_size = np.bincount(component)[component]
    in_loop = (component_size > 1) | (matrix.diagonal() > 0)
    found = []
    for label in np.unique(component[in_loop]):
        stages = component == label
        moduli = eigenvalue_moduli(among(matrix, stages))
        largest_first = np.sort(moduli)[::-1]
        found.append(Loop(stages, largest_first))
    return found


def lasting(found: list[Loop], rate: float, size: int) -> BoolArray:
    """Return the stages of the loops that keep up with a rate of growth, to within rounding.

    Parameters
    ----------
    found
        The loops to be considered.
    rate
        A factor of growth for one step.
    size
        The number of stages in the matrix.
    """
    stages = np.zeros(size, bool)
    for loop in found:
        if loop.rate >= rate * (1 - SAME_RATE):
            stages |= loop.stages
    return stages


def among(matrix: FloatArray, stages: BoolArray) -> FloatArray:
    """Return the rows and columns of the chosen stages."""
    return matrix[np.ix_(stages, stages)]


def reached_from(matrix: FloatArray, stages: BoolArray) -> BoolArray:
    """Return `stages` and all that they lead to. Transpose the matrix to find all that lead to them."""
    return np.isfinite(_fewest_steps(matrix, stages))


def period(matrix: FloatArray) -> int:
    """Return the greatest common divisor of the lengths of the cycles of a matrix that is one loop.

    If it is above 1, the stage structure repeats with that period and never settles.
    """
    first_stage = np.arange(len(matrix)) == 0
    distance = _fewest_steps(matrix, first_stage).astype(int)
    to, origin = np.nonzero(matrix)
    # Going by way of an arc lengthens the shortest path to its end by a multiple of the period.
    detours = distance[origin] + 1 - distance[to]
    return int(np.gcd.reduce(detours))


def _graph(matrix: FloatArray) -> csr_matrix:
    """Return the arcs in SciPy's layout, in which a row is the stage that an arc leaves."""
    return csr_matrix(matrix.T > 0)


def _fewest_steps(matrix: FloatArray, stages: BoolArray) -> FloatArray:
    """Return the fewest steps to each stage from any of `stages`, which is infinite if there is no path."""
    if not stages.any():
        return np.full(len(matrix), np.inf)
    starts = np.flatnonzero(stages)
    return csgraph.dijkstra(_graph(matrix), indices=starts, unweighted=True, min_only=True)
