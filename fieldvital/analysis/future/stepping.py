"""Many populations moved a step at a time, and the limits on how many."""

from numbers import Integral

import numpy as np
from scipy import sparse

from fieldvital.analysis.future.environment import MOST_NUMBERS, Environment
from fieldvital.arrays import FloatArray
from fieldvital.matrix.model import MatrixModel
from fieldvital.matrix.parts import parts_of
from fieldvital.problems import SettingError, refusal

MOST_STEPS, MOST_TRAJECTORIES = 20_000, 100_000
# Trajectories are summarised step by step. These bound the table of stages, and the time.
_MOST_CELLS, _MOST_WORK = 2_000_000, 2_000_000_000


def check_size(model: MatrixModel, steps: int, trajectories: int, seed: int) -> None:
    """Refuse a simulation that would exhaust memory or patience, before any of it is made."""
    for name, value, most in (("steps", steps, MOST_STEPS), ("trajectories", trajectories, MOST_TRAJECTORIES)):
        if not isinstance(value, Integral) or not 1 <= value <= most:
            raise refusal(
                "bad_setting", f"{name} must be a whole number from 1 to {most:,}, not {value!r}.", error=SettingError
            )
    if not isinstance(seed, Integral) or seed < 0:
        raise refusal("bad_setting", "seed must be a whole number from 0 up.", error=SettingError)
    stages, arcs = len(model.stages), int(np.count_nonzero(parts_of(model)))
    if int(steps) * stages > _MOST_CELLS or int(steps) * int(trajectories) * max(arcs, stages, 10) > _MOST_WORK:
        raise refusal(
            "too_large",
            f"{steps:,} steps of {trajectories:,} trajectories are too many for a model of {stages:,} stages and "
            f"{arcs:,} arcs. Ask for fewer steps or trajectories.",
        )


class Stepper:
    """Moves many populations one step. Only arcs above 0 are held, a row of them for each population."""

    def __init__(self, environment: Environment, populations: int, seed: int) -> None:
        parts = parts_of(environment.mean)
        self.arcs = np.unique(np.concatenate([np.flatnonzero(parts), *(each.arcs for each in environment.sources)]))
        if populations * max(len(self.arcs), parts.shape[1]) > MOST_NUMBERS:
            most = MOST_NUMBERS // max(len(self.arcs), parts.shape[1])
            raise refusal("too_large", f"A model of this size allows at most {most:,} trajectories.")
        _, to, self._origin = np.unravel_index(self.arcs, parts.shape)
        self._arrivals = sparse.csr_matrix((np.ones(len(to)), (to, np.arange(len(to)))), (parts.shape[1], len(to)))
        self._sources = [(np.searchsorted(self.arcs, each.arcs), each.years) for each in environment.sources]
        self._mean, self._random = parts.flat[self.arcs], np.random.default_rng(seed)

    def step(self, numbers: FloatArray, factors: FloatArray | float = 1.0) -> FloatArray:
        """Return A n for each row n of `numbers`, each in a year of its own, with the arcs times `factors`."""
        rates = np.tile(self._mean, (len(numbers), 1))
        for columns, years in self._sources:
            rates[:, columns] = years[self._random.integers(len(years), size=len(numbers))]
        return (self._arrivals @ (rates * factors * numbers[:, self._origin]).T).T
