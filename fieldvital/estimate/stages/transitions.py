"""What every layout of a stage census is reduced to: one row for each individual in each interval."""

from dataclasses import dataclass, field, replace

import numpy as np

from fieldvital.arrays import BoolArray, FloatArray, IntArray

# What a cell can say other than a stage, which is numbered from 0.
DEAD, UNSEEN, CENSORED, UNREADABLE = -1, -2, -3, -4
FERTILITY, FISSION = 1, 2

# A kind of young: its part of the matrix, and the stage in which it is first counted.
YoungKind = tuple[int, int]


@dataclass(frozen=True, kw_only=True)
class Transitions:
    """Individuals alive at the start of an interval. `fate` is the next stage, DEAD, or lower if unknown.

    `young` holds what each produced in the interval, NaN if not counted. If `shared`, the offspring are shares
    of a total for the interval, and so do not show how parents vary.
    """

    stages: tuple[str, ...]
    intervals: tuple[str, ...]
    individual: IntArray
    interval: IntArray
    origin: IntArray
    fate: IntArray
    young: dict[YoungKind, FloatArray] = field(default_factory=dict)
    shared: bool = False

    @property
    def individuals(self) -> int:
        return int(self.individual.max(initial=-1)) + 1

    def take(self, rows: BoolArray) -> "Transitions":
        """Return these rows, with their individuals numbered afresh."""
        return replace(
            self,
            individual=np.unique(self.individual[rows], return_inverse=True)[1],
            interval=self.interval[rows],
            origin=self.origin[rows],
            fate=self.fate[rows],
            young={kind: counts[rows] for kind, counts in self.young.items()},
        )


@dataclass(frozen=True, kw_only=True)
class Census:
    """Transitions as a layout gives them, before young are added.

    `cell` is the place of each one's start in a column of cells, or -1 if the table has none for it.
    `newcomers` counts, by interval and stage, those first seen at its end, and is NaN where that cannot be told.
    """

    transitions: Transitions
    cell: IntArray
    newcomers: FloatArray
