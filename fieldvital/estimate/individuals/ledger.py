"""Records reduced once to counts by animal, so that any weighting of the animals is one matrix product."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fieldvital.arrays import FloatArray, IntArray

# Past this many animals, the ledger holds random groups of them. Resampling groups estimates the same variance.
MOST_UNITS = 2000
# In a huge study every group fills every column, and half as many groups halve the work.
HUGE = 200_000

Totals = Mapping[Hashable, FloatArray]


@dataclass(frozen=True)
class Tally:
    """Amounts that animals add to numbered columns. If `running`, the columns are summed from the left."""

    animal: IntArray
    column: IntArray
    amount: FloatArray | float
    width: int
    running: bool = False


def coverage(animal: IntArray, start: FloatArray, stop: FloatArray, width: int) -> Tally:
    """Tally how much of each unit-wide column the spans from `start` to `stop` cover.

    A span is four entries however long it is: a ramp up at its start and a ramp down at its stop.
    """
    edges = np.concatenate([start, stop])
    column = np.floor(edges).astype(np.int64)
    sign = np.repeat([1.0, -1.0], len(start))
    late = sign * (edges - column)
    columns = np.minimum(np.concatenate([column, column + 1]), width)
    return Tally(np.tile(animal, 4), columns, np.concatenate([sign - late, late]), width, running=True)


class Ledger:
    """Tallies by unit of resampling: an animal with its own births, or a group of such animals."""

    def __init__(self, animals: int) -> None:
        # Animals come in the order of their ids' hashes, so taking them in turn makes the groups random.
        self.units = min(animals, MOST_UNITS) if animals < HUGE else MOST_UNITS // 2
        self._tallies: dict[Hashable, tuple[sparse.csr_array, bool]] = {}

    def add(self, name: Hashable, tally: Tally) -> None:
        shape = (tally.width + 1, self.units)
        amount = np.broadcast_to(np.asarray(tally.amount, dtype=float), tally.column.shape)
        unit = tally.animal % self.units
        if len(unit) * 10 > shape[0] * shape[1]:
            cells = np.bincount(tally.column * self.units + unit, amount, minlength=shape[0] * shape[1])
            matrix = sparse.csr_array(cells.reshape(shape))
        else:
            matrix = sparse.csr_array((amount, (tally.column, unit)), shape=shape)
        self._tallies[name] = (matrix[: tally.width], tally.running)

    def totals(self, weights: FloatArray | None = None) -> Totals:
        """Return each tally's sums. `weights` has a row for each replicate and a column for each unit."""
        by_unit = np.ones(self.units) if weights is None else np.ascontiguousarray(weights.T)
        return _Totals(self._tallies, by_unit)


class _Totals(dict):
    """Sums made when first asked for, so that a replicate pays only for the tallies that its model reads."""

    def __init__(self, tallies: Mapping[Hashable, tuple[sparse.csr_array, bool]], weights: FloatArray) -> None:
        self._tallies, self._weights = tallies, weights

    def __missing__(self, name: Hashable) -> FloatArray:
        matrix, running = self._tallies[name]
        if not matrix.nnz:
            return np.broadcast_to(0.0, (*self._weights.shape[1:], matrix.shape[0]))
        total = np.ascontiguousarray((matrix @ self._weights).T)
        if running:
            total = np.cumsum(total, axis=-1)
            total[total < 1e-6] = 0  # Rounding must not leave exposure where nobody was.
        self[name] = total
        return total
