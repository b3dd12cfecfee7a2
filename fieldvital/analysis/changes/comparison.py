"""The difference in λ between two models, split among their rates."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from fieldvital.analysis.asymptotic import euler_lotka
from fieldvital.analysis.asymptotic.growth import find_growth
from fieldvital.analysis.asymptotic.structure import among, loops
from fieldvital.arrays import BoolArray, FloatArray
from fieldvital.estimate.ages.rates import AgeRates
from fieldvital.matrix.arcs import PARTS
from fieldvital.matrix.leslie import Timing, leslie_entries
from fieldvital.matrix.model import MatrixModel
from fieldvital.matrix.parts import parts_of
from fieldvital.problems import refusal


def stepwise(growth: Callable[[BoolArray], FloatArray], rates: int) -> FloatArray:
    """Return each rate's contribution to the change in λ. They sum to it exactly.

    Rates are replaced one at a time, first to last and last to first, and the two changes are averaged.
    `growth` gives λ for each row of a mask that says which rates have been replaced.
    """
    replaced = np.tri(rates + 1, rates, k=-1, dtype=bool)
    return (np.diff(growth(replaced)) - np.diff(growth(~replaced))) / 2


def contributions_by_age(before: AgeRates, after: AgeRates, timing: Timing) -> pd.DataFrame:
    """Return the contribution of each class's survival and birth rate. The last class stands for all older ages."""
    size = max(rates.classes + (not rates.open) for rates in (before, after))
    old, new = _extended(before, size), _extended(after, size)

    def growth(replaced: BoolArray) -> FloatArray:
        lives, births = replaced[:, 0::2], replaced[:, 1::2]
        survival, lived, birth_rate = np.where([lives, lives, births], new[:, None], old[:, None])
        return euler_lotka.growth_rate(
            leslie_entries(AgeRates(survival, lived, birth_rate, True, after.alberts_altmann), timing)
        )

    return pd.DataFrame(
        {
            "rate": np.tile(["survival", "birth rate"], size),
            "age": np.repeat(np.round(np.arange(size) * timing.step_years, 10), 2),
            "before": old[[0, 2]].T.ravel(),
            "after": new[[0, 2]].T.ravel(),
            "contribution": stepwise(growth, 2 * size),
        }
    )


def _extended(rates: AgeRates, size: int) -> FloatArray:
    """Return the same life in more classes: an open class repeats, and nobody lives past a closed one."""
    values = np.stack([rates.survival, rates.lived, rates.birth_rate])
    return np.pad(values, ((0, 0), (0, size - rates.classes)), mode="edge" if rates.open else "constant")


def contributions(before: MatrixModel, after: MatrixModel) -> pd.DataFrame:
    """Return each entry's contribution to λ(after) - λ(before), for two models with the same stages and step.

    There is a row for each entry of survival, fertility or fission that differs, and the contributions sum to
    the difference. A mixture of the two that has no life cycle takes the rate at which the stages of their
    cycles die out, which λ nears as births vanish. If either model itself has none, such a λ counts as 0.
    """
    if before.stages != after.stages or before.step_years != after.step_years:
        raise refusal("different_stages", "Models can be compared only if they have the same stages and step.")
    old, new = parts_of(before), parts_of(after)
    part, to, origin = np.nonzero(old != new)
    order = np.lexsort((to, part, origin))
    part, to, origin = part[order], to[order], origin[order]

    first, second = find_growth(before), find_growth(after)
    cycle = first.cycle | second.cycle if first and second else np.zeros(len(after.stages), bool)

    def growth(replaced: BoolArray) -> FloatArray:
        rates = []
        for row in replaced:
            mixed = old.copy()
            mixed[part[row], to[row], origin[row]] = new[part[row], to[row], origin[row]]
            rates.append(_growth_rate(mixed, cycle))
        return np.array(rates)

    stages = np.array(after.stages, dtype=object)
    return pd.DataFrame(
        {
            "rate": np.array(PARTS, dtype=object)[part],
            "from": stages[origin],
            "to": stages[to],
            "before": old[part, to, origin],
            "after": new[part, to, origin],
            "contribution": stepwise(growth, len(part)),
        }
    )


def _growth_rate(parts: FloatArray, cycle: BoolArray) -> float:
    # A mixture's survival may sum to over 1, which is no valid model; λ scales with the matrix, so it is shrunk first.
    scale = max(parts[0].sum(axis=0).max(), 1)
    survival, fertility, fission = parts / scale
    growth = find_growth(MatrixModel(survival=survival, fertility=fertility, fission=fission))
    if growth is None:
        return max((loop.rate for loop in loops(among(parts[0], cycle))), default=0.0)
    return growth.rate * scale
