"""The bootstrap: the estimator again, with each animal weighted by how often it is drawn."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from numbers import Integral

import numpy as np

from fieldvital.arrays import FloatArray
from fieldvital.problems import SettingError, refusal

DEFAULT_REPLICATES, DEFAULT_SEED = 2000, 1
MOST_REPLICATES = 100_000
_BATCH = 100
_MOST_THREADS = 4

# Named statistics. For a batch of weights, each has a leading axis of replicates.
Statistics = Mapping[str, FloatArray]
Progress = Callable[[Sequence[int], str], Iterable[int]]


def _silently(batches: Sequence[int], label: str) -> Iterable[int]:
    return batches


@dataclass(frozen=True)
class Bootstrap:
    """`progress` wraps the batches, to show a bar."""

    replicates: int = DEFAULT_REPLICATES
    seed: int = DEFAULT_SEED
    progress: Progress = field(default=_silently, compare=False, repr=False)

    def __post_init__(self) -> None:
        if not isinstance(self.replicates, Integral) or not 0 <= self.replicates <= MOST_REPLICATES:
            raise refusal(
                "bad_setting", f"replicates must be a whole number from 0 to {MOST_REPLICATES:,}.", error=SettingError
            )
        if not isinstance(self.seed, Integral) or self.seed < 0:
            raise refusal("bad_setting", "seed must be a whole number from 0 up.", error=SettingError)

    def draw(self, statistics: Callable[[FloatArray], Statistics], units: int, label: str) -> Statistics:
        """Return the statistics of every replicate. Each call draws the same animals, so the sexes' are paired."""
        starts = range(0, self.replicates, _BATCH)

        def batch(start: int) -> Statistics:
            # Each batch has its own stream, so the result does not depend on the number of threads.
            random = np.random.default_rng([self.seed, start])
            return statistics(_weights(random, min(_BATCH, self.replicates - start), units))

        with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as pool:
            pending = pool.map(batch, starts)
            batches = [done for _, done in zip(self.progress(starts, label), pending, strict=True)]
        return {name: np.concatenate([batch[name] for batch in batches]) for name in batches[0]}


def _weights(random: np.random.Generator, replicates: int, units: int) -> FloatArray:
    drawn = random.integers(units, size=(replicates, units)) + units * np.arange(replicates)[:, None]
    return np.bincount(drawn.ravel(), minlength=drawn.size).reshape(drawn.shape).astype(float)
