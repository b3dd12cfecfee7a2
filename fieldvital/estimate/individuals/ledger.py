"""Records reduced once to counts by animal, so that any weighting of the animals is one matrix product."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fieldvital.arrays import FloatArray, IntArray

# Past this many animals, the ledger holds random groups of them. Resampling groups estimates the same variance.
MOST_UNITS = 2000
# From this many animals every group fills every column, and half as many groups halve the work.
HUGE_STUDY = 200_000
# With fewer cells than this for each entry, it is quicker to fill a dense table than to sort the entries.
DENSE_CELLS_PER_ENTRY = 10
# A running sum below this is rounding error, which must not leave exposure where nobody was.
ROUNDING_ERROR = 1e-6

# Each tally's sums by column, under the tally's name. Any leading axis is the replicates.
Totals = Mapping[Hashable, FloatArray]


@dataclass(frozen=True)
class Tally:
    """Amounts that animals add to numbered columns, such as age classes.

    Parameters
    ----------
    animal, column
        The animal that makes each entry, and the column that it goes to.
    amount
        The amount of each entry, or one amount for all.
    width
        The number of columns. Entries in column `width`, one past the last, are dropped.
    running
        Whether the entries are changes from one column to the next, to be summed from the left.
    """

    animal: IntArray
    column: IntArray
    amount: FloatArray | float
    width: int
    running: bool = False


def count_of(animal: IntArray) -> Tally:
    """Tally events in a single column.

    Parameters
    ----------
    animal
        The animal to which each event belongs.
    """
    column = np.zeros_like(animal)
    return Tally(animal, column, amount=1.0, width=1)


def coverage(animal: IntArray, start: FloatArray, stop: FloatArray, width: int) -> Tally:
    """Tally how much of each column is covered by spans, where column i reaches from i to i + 1.

    A span takes four entries however long it is. Coverage rises by 1 at its start and falls by 1 at its stop,
    and each change is split between the column in which it happens and the next.

    Parameters
    ----------
    animal
        The animal of each span.
    start, stop
        The ends of each span, in columns.
    width
        The number of columns.

    Examples
    --------
    >>> ledger = Ledger(animals=1)
    >>> ledger.add("time", coverage(np.array([0]), np.array([0.5]), np.array([2.25]), width=4))
    >>> ledger.totals()["time"].tolist()
    [0.5, 1.0, 0.25, 0.0]
    """
    edges = np.concatenate([start, stop])
    change = np.repeat([1.0, -1.0], len(start))
    column = np.floor(edges).astype(np.int64)
    change_in_next = change * (edges - column)
    amounts = np.concatenate([change - change_in_next, change_in_next])
    columns = np.concatenate([column, column + 1])
    np.minimum(columns, width, out=columns)
    return Tally(np.tile(animal, 4), columns, amounts, width, running=True)


@dataclass(frozen=True)
class _UnitTally:
    """A tally as a matrix, with a row for each of the tally's columns and a column for each unit."""

    matrix: sparse.csr_array
    running: bool


class Ledger:
    """Tallies by unit of resampling, which is an animal with its own births, or a group of such animals.

    Parameters
    ----------
    animals
        The number of animals in the study.

    Attributes
    ----------
    units
        The number of units.
    """

    def __init__(self, animals: int) -> None:
        if animals < HUGE_STUDY:
            self.units = min(animals, MOST_UNITS)
        else:
            self.units = MOST_UNITS // 2
        self._tallies: dict[Hashable, _UnitTally] = {}

    def add(self, name: Hashable, tally: Tally) -> None:
        """Sum a tally by unit, and keep it.

        Parameters
        ----------
        name
            The key under which the totals will hold its sums.
        tally
            The entries to sum.
        """
        # Animals come in the order of their ids' hashes, so taking them in turn makes the groups random.
        unit = tally.animal % self.units
        amount = np.asarray(tally.amount, dtype=float)
        amount = np.broadcast_to(amount, tally.column.shape)
        # One more row takes the entries past the last column.
        rows = tally.width + 1
        shape = (rows, self.units)
        cells = rows * self.units
        if cells < DENSE_CELLS_PER_ENTRY * len(unit):
            cell = tally.column * self.units + unit
            sums = np.bincount(cell, amount, minlength=cells)
            matrix = sparse.csr_array(sums.reshape(shape))
        else:
            places = (tally.column, unit)
            matrix = sparse.csr_array((amount, places), shape=shape)
        self._tallies[name] = _UnitTally(matrix[: tally.width], tally.running)

    def totals(self, weights: FloatArray | None = None) -> Totals:
        """Return each tally's sums over the units.

        Parameters
        ----------
        weights
            How often each unit counts, with a row for each replicate and a column for each unit. By default
            each unit counts once, and the sums have no axis of replicates.
        """
        if weights is None:
            return _LazyTotals(self._tallies, np.ones(self.units))
        by_unit = np.ascontiguousarray(weights.T)
        return _LazyTotals(self._tallies, by_unit)


class _LazyTotals(dict[Hashable, FloatArray]):
    """Sums made when first asked for, so that a replicate pays only for the tallies that its model reads."""

    def __init__(self, tallies: Mapping[Hashable, _UnitTally], weights: FloatArray) -> None:
        self._tallies = tallies
        self._weights = weights

    def __missing__(self, name: Hashable) -> FloatArray:
        tally = self._tallies[name]
        if tally.matrix.nnz == 0:
            replicates = self._weights.shape[1:]
            width = tally.matrix.shape[0]
            return np.broadcast_to(0.0, (*replicates, width))
        total = tally.matrix @ self._weights
        total = np.ascontiguousarray(total.T)
        if tally.running:
            total = np.cumsum(total, axis=-1)
            total[total < ROUNDING_ERROR] = 0
        self[name] = total
        return total
