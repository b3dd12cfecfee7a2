"""Density dependence: a ceiling on numbers, or rates that fall as numbers rise."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fieldvital.analysis.future.environment import chosen_arcs
from fieldvital.arrays import BoolArray, FloatArray, ratio
from fieldvital.matrix.arcs import Arcs
from fieldvital.matrix.model import MatrixModel
from fieldvital.matrix.parts import parts_of
from fieldvital.problems import SettingError, UnsuitableRatesError, refusal

_FERTILITY = Arcs("fertility")


@dataclass(frozen=True)
class Density:
    """N is the number in `stages`, or in all. The model's own rates are taken as those of an empty habitat.

    "ceiling": after each step, those stages are cut back in proportion to N = `capacity`.
    "ricker" multiplies the `arcs` by exp(-b N), and "beverton-holt" by 1 / (1 + b N), with N at the step's start.
    Give b as `strength`, or give `capacity`: the N at which the mean model has λ = 1.
    """

    form: Literal["ceiling", "ricker", "beverton-holt"]
    capacity: float | None = None
    strength: float | None = None
    arcs: Arcs = _FERTILITY
    stages: Sequence[str] | str = ()

    def __post_init__(self) -> None:
        if self.form not in ("ceiling", "ricker", "beverton-holt"):
            raise refusal(
                "bad_setting",
                f'form must be "ceiling", "ricker" or "beverton-holt", not "{self.form}".',
                error=SettingError,
            )
        given = [value for value in (self.capacity, self.strength) if value is not None]
        if len(given) != 1 or not 0 < given[0] < math.inf or (self.form == "ceiling" and self.strength):
            message = "Density dependence needs one of capacity and strength, above 0. A ceiling takes a capacity."
            raise refusal("bad_setting", message, error=SettingError)


def stage_mask(model: MatrixModel, stages: Sequence[str] | str) -> BoolArray:
    """Return which stages are named. None named means all."""
    return Arcs(origin=stages).mask(model)[0, 0]


class Crowding:
    """A `Density` applied to one model. `arcs` marks the entries of `parts_of` it that fall with numbers."""

    def __init__(self, density: Density, model: MatrixModel) -> None:
        self._density, self._stages = density, stage_mask(model, density.stages)
        self.arcs, self.strength = np.zeros(parts_of(model).shape, dtype=bool), 0.0
        if density.form != "ceiling":
            self.arcs = chosen_arcs(density.arcs, model)
            self.strength = density.strength or self._strength_at_capacity(model)

    def factor(self, numbers: FloatArray) -> FloatArray:
        pressure = self.strength * numbers[:, self._stages].sum(axis=1, keepdims=True)
        return np.exp(-pressure) if self._density.form == "ricker" else 1 / (1 + pressure)

    def capped(self, numbers: FloatArray) -> FloatArray:
        if self._density.form != "ceiling":
            return numbers
        kept = ratio(self._density.capacity or 0, numbers[:, self._stages].sum(axis=1, keepdims=True), empty=1)
        return numbers * np.where(self._stages, kept.clip(max=1), 1)

    def _strength_at_capacity(self, model: MatrixModel) -> float:
        from scipy.optimize import brentq

        def excess(factor: float) -> float:
            matrix = (parts_of(model) * np.where(self.arcs, factor, 1)).sum(axis=0)
            return float(np.abs(np.linalg.eigvals(matrix)).max()) - 1

        if excess(1) <= 1e-12 or excess(0) >= -1e-12:
            raise refusal(
                "no_equilibrium",
                f"No numbers give λ = 1: it is {excess(1) + 1:.4f} in an empty habitat, and {excess(0) + 1:.4f} with "
                "the chosen rates at 0. Choose other rates, give a strength instead, or use a ceiling.",
                error=UnsuitableRatesError,
            )
        factor = brentq(excess, 0, 1, xtol=1e-15)
        return (-math.log(factor) if self._density.form == "ricker" else 1 / factor - 1) / (self._density.capacity or 1)
