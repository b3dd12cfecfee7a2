"""Age-classified matrices from class rates. Caswell (2001), chapter 2; Alberts and Altmann."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from fieldvital.arrays import FloatArray, ratio
from fieldvital.estimate.ages.rates import AgeRates, BirthPattern, following
from fieldvital.matrix.model import MatrixModel


@dataclass(frozen=True)
class Timing:
    """When births fall, when the population is counted, and the classes, from 1, whose F_i is set to 0."""

    births: BirthPattern
    census: Literal["pre", "post"] = "post"
    step_years: float = 1.0
    zero_fertility_classes: tuple[int, ...] = ()


@dataclass(frozen=True)
class Leslie:
    """P_i and F_i, with age on the last axis. The last P is the chance of staying in an open last class."""

    survival: FloatArray
    fertility: FloatArray


def leslie_entries(rates: AgeRates, timing: Timing) -> Leslie:
    if timing.births == "flow":
        survival = flow_survival(rates)
        fertility = flow_fertility(rates, survival)
    elif timing.census == "pre":
        survival, fertility = (
            following(rates.survival, rates.open),
            rates.survival[..., :1] * rates.birth_rate,
        )
    else:
        survival, fertility = rates.survival.copy(), rates.survival * rates.birth_rate
        survival[..., -1] *= rates.open
    zeroed = np.isin(np.arange(1, rates.classes + 1), timing.zero_fertility_classes)
    return Leslie(survival, np.where(zeroed, 0, fertility))


def flow_survival(rates: AgeRates) -> FloatArray:
    """Return P_i = L_{i+1} / L_i, where L is survivorship integrated over each class."""
    return ratio(rates.survival * following(rates.lived, rates.open), rates.lived, empty=0).clip(max=1)


def flow_fertility(rates: AgeRates, survival: FloatArray) -> FloatArray:
    """Return F_i = L_1 (m_i + P_i m_{i+1}) / 2; the chapter has sqrt(l(1)) for L_1.

    If the first class breeds, young born in a step add L_1 m_1 / 2 young of their own before it ends.
    Dividing by 1 - L_1 m_1 / 2 counts those, without which half the first class's births are lost.
    F is NaN where that is not positive: the step is then too long for the species.
    """
    births = (rates.birth_rate + survival * following(rates.birth_rate, rates.open)) / 2
    if rates.alberts_altmann:
        return np.sqrt(rates.survival[..., :1]) * births
    newborn = rates.lived[..., :1]
    remainder = 1 - newborn * rates.birth_rate[..., :1] / 2
    return births * ratio(newborn, remainder.clip(0))


def class_ages(classes: int, timing: Timing) -> FloatArray:
    """Return the age in years at which each class starts. A pre-breeding census sees no newborns."""
    first = timing.births == "pulse" and timing.census == "pre"
    return np.round((np.arange(classes) + first) * timing.step_years, 10)


def leslie_model(entries: Leslie, timing: Timing, open_class: bool) -> MatrixModel:
    survival = np.diag(entries.survival[:-1], k=-1)
    survival[-1, -1] = entries.survival[-1]
    fertility = np.zeros_like(survival)
    fertility[0] = entries.fertility
    stages = [f"age {age:.6g}" for age in class_ages(len(survival), timing)]
    stages[-1] += "+" * open_class
    census = timing.census if timing.births == "pulse" else None
    return MatrixModel(
        survival=survival, fertility=fertility, stages=stages, step_years=timing.step_years, census=census
    )
