"""The life-cycle graph of a matrix: which stages lead to which, and in what rhythm."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csgraph, csr_matrix

from fieldvital.arrays import BoolArray, FloatArray


@dataclass(frozen=True, eq=False)
class Loop:
    """Stages that all lead to one another, and the moduli of their eigenvalues, largest first."""

    stages: BoolArray
    moduli: FloatArray

    @property
    def rate(self) -> float:
        """The factor by which these stages alone grow or shrink in a step."""
        return float(self.moduli[0])


def loops(matrix: FloatArray) -> list[Loop]:
    """Return the strongly connected parts that hold a cycle. Every other eigenvalue is exactly 0.

    Taking them apart keeps a long chain of age classes from turning rounding error into eigenvalues.
    """
    _, part = csgraph.connected_components(_graph(matrix), connection="strong")
    cyclic = (np.bincount(part)[part] > 1) | (matrix.diagonal() > 0)
    members = [part == label for label in np.unique(part[cyclic])]
    return [Loop(stages, _moduli(among(matrix, stages))) for stages in members]


def lasting(found: list[Loop], rate: float, size: int) -> BoolArray:
    """Return the stages of the loops that keep up with `rate`, to within rounding."""
    stages = np.zeros(size, bool)
    for loop in found:
        if loop.rate >= rate * (1 - 1e-12):
            stages |= loop.stages
    return stages


def among(matrix: FloatArray, stages: BoolArray) -> FloatArray:
    """Return the rows and columns of the chosen stages."""
    return matrix[np.ix_(stages, stages)]


def reached_from(matrix: FloatArray, stages: BoolArray) -> BoolArray:
    """Return `stages` and all that they lead to. Transpose the matrix for all that lead to them."""
    return np.isfinite(_distance(matrix, stages))


def period(matrix: FloatArray) -> int:
    """Return the greatest common divisor of the cycle lengths of an irreducible matrix."""
    level = _distance(matrix, np.arange(len(matrix)) == 0).astype(int)
    to, origin = np.nonzero(matrix)
    return int(np.gcd.reduce(level[origin] + 1 - level[to]))


def _graph(matrix: FloatArray) -> csr_matrix:
    return csr_matrix(matrix.T > 0)


def _distance(matrix: FloatArray, stages: BoolArray) -> FloatArray:
    if not stages.any():
        return np.full(len(matrix), np.inf)
    return csgraph.dijkstra(_graph(matrix), indices=np.flatnonzero(stages), unweighted=True, min_only=True)


def _moduli(matrix: FloatArray) -> FloatArray:
    return np.sort(np.abs(np.linalg.eigvals(matrix)))[::-1]
