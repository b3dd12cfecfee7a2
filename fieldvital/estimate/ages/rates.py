"""Counts by age class, and the rates estimated from them.

Age is the last axis but for intervals within a class. Any leading axes are replicates, so one code
serves the estimate and the bootstrap.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from fieldvital.arrays import BoolArray, FloatArray, ratio
from fieldvital.problems import Problem

BirthPattern = Literal["flow", "pulse"]


class NotEstimableError(Exception):
    """Valid records that cannot give the rates of a matrix. The text says why, and what would help."""


@dataclass(frozen=True)
class AgeCounts:
    """What adds up over animals.

    `exposure`, `deaths` and `unlived` have a last axis of intervals within each class. Time is in intervals,
    and `unlived` is the part of their last interval that those who died did not live.
    """

    exposure: FloatArray
    deaths: FloatArray
    unlived: FloatArray
    births: FloatArray
    birth_denominator: FloatArray

    @property
    def at_risk(self) -> FloatArray:
        """The number at risk in each interval, in which those who died count to its end."""
        return np.maximum(self.exposure + self.unlived, self.deaths)

    @cached_property
    def class_exposure(self) -> FloatArray:
        """Exposure in steps, which is also the mean number at risk."""
        return self.exposure.mean(axis=-1)

    @property
    def observed(self) -> BoolArray:
        """Which classes have data. Under 1% of a step is none: a leap day leaves that much past a birthday."""
        return (self.class_exposure >= 0.01) | (self.class_deaths > 0)

    @cached_property
    def class_deaths(self) -> FloatArray:
        return self.deaths.sum(axis=-1)


@dataclass(frozen=True)
class ClassSurvival:
    """Of those who begin a class: the share that ends it, its variance, and the mean time lived, in steps."""

    survival: FloatArray
    lived: FloatArray
    variance: FloatArray


@dataclass(frozen=True)
class AgeRates:
    """The rates beneath an age-classified matrix.

    `survival` is l(i) / l(i-1), `lived` is L_i / l(i-1), and `birth_rate` is m_i, own-sex young in a step.
    If `open`, the last class holds all older animals. `alberts_altmann` asks for Alberts and Altmann's F_i.
    """

    survival: FloatArray
    lived: FloatArray
    birth_rate: FloatArray
    open: bool
    alberts_altmann: bool = False

    @property
    def classes(self) -> int:
        return self.survival.shape[-1]

    @property
    def survivorship(self) -> FloatArray:
        return survivorship_at_start(self.survival)

    @property
    def life_expectancy(self) -> FloatArray:
        """The area under survivorship from birth, in steps. It is inf if nobody leaves an open last class."""
        years = self.survivorship * self.lived
        last = ratio(years[..., -1], 1 - self.survival[..., -1], empty=np.inf) if self.open else years[..., -1]
        return years[..., :-1].sum(axis=-1) + np.where(years[..., -1] == 0, 0, last)


@dataclass(frozen=True)
class RateVariances:
    survival: FloatArray
    birth_rate: FloatArray


@dataclass(frozen=True)
class AgeEstimate:
    """One sex's life table, and the rates for its matrix or the reason that there are none.

    Parameters
    ----------
    life_table
        A row for each age class, before any pooling.
    rates
        The rates of the matrix, or None if the records cannot give them.
    variances
        The variances for the delta method, or None if the rates are not independent of each other.
    reason
        Why there are no rates. It is empty if there are some.
    problems
        What the reader must be told about the estimate.
    lifespan_not_seen
        Whether the table was closed while its oldest animals still lived, so that λ and lifespan may be too low.
        `thin_warnings.lifespan_not_seen` works it out from counts.
    from_given_survivorship
        Whether the rates take survival at older ages from the `end_survivorship` column of a counted table.
    corrected_for_dispersal
        Whether the rates take survival at older ages from the age distribution, because this sex disperses.
    """

    life_table: pd.DataFrame
    rates: AgeRates | None
    variances: RateVariances | None
    reason: str
    problems: tuple[Problem, ...]
    lifespan_not_seen: bool = False
    from_given_survivorship: bool = False
    corrected_for_dispersal: bool = False


def survivorship_at_start(survival: FloatArray) -> FloatArray:
    """Return l at the start of each class, from survival through each class."""
    return at_start(np.cumprod(survival, axis=-1, dtype=np.float64))


def at_start(at_end: FloatArray) -> FloatArray:
    """Return a share at the start of each class from that at its end. The first class starts at 1."""
    return np.concatenate([np.ones_like(at_end[..., :1]), at_end[..., :-1]], axis=-1)


def following(values: FloatArray, open_class: bool) -> FloatArray:
    """Return each class's next value. An open last class follows itself; nothing follows a closed one."""
    last = values[..., -1:] if open_class else np.zeros_like(values[..., -1:])
    return np.concatenate([values[..., 1:], last], axis=-1)
