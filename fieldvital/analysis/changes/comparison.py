"""The difference in λ between two models, split into a contribution from each rate."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from fieldvital.analysis.asymptotic import euler_lotka
from fieldvital.analysis.asymptotic.growth import find_growth
from fieldvital.analysis.asymptotic.structure import among, loops
from fieldvital.arrays import BoolArray, FloatArray
from fieldvital.estimate.ages.rates import AgeRates, years_of_steps
from fieldvital.matrix.arcs import PARTS, SURVIVAL_PART
from fieldvital.matrix.leslie import Timing, leslie_entries
from fieldvital.matrix.model import MatrixModel
from fieldvital.matrix.parts import parts_of
from fieldvital.problems import refusal


def contributions(before: MatrixModel, after: MatrixModel) -> pd.DataFrame:
    """Return each arc's contribution to the difference λ(after) - λ(before).

    The entries of `before` are replaced by those of `after` one at a time, first to last and then last to first. An
    entry's contribution is the mean of the two changes that it makes in λ, per time step. The contributions sum to
    the difference exactly.

    A mixture of the two models may have no life cycle. Its λ is then taken as the rate at which the stages of their
    life cycles die out, which λ nears as births vanish. If `before` or `after` itself has no life cycle, then λ is
    taken as 0 for every matrix that has none.

    Parameters
    ----------
    before
        The reference model.
    after
        The model to compare with it, which must have the same stages and time step.

    Returns
    -------
    DataFrame
        A row for each entry that differs, with its `rate` (survival, fertility or fission), the stages that it leads
        `from` and `to`, its values `before` and `after`, and its `contribution`.

    Raises
    ------
    InputError
        If the models differ in their stages or their time step.

    Examples
    --------
    With one stage, λ is survival plus fertility, so each contributes its own change.

    >>> import fieldvital as fv
    >>> before = fv.MatrixModel(survival=[[0.5]], fertility=[[0.4]])
    >>> after = fv.MatrixModel(survival=[[0.7]], fertility=[[0.3]])
    >>> fv.contributions(before, after)[["rate", "before", "after", "contribution"]]
            rate  before  after  contribution
    0   survival     0.5    0.7           0.2
    1  fertility     0.4    0.3          -0.1
    """
    if before.stages != after.stages or before.step_years != after.step_years:
        raise refusal("different_stages", "Models can be compared only if they have the same stages and step.")
    old = parts_of(before)
    new = parts_of(after)
    # The entries are taken by their stage of origin, then by their rate, and then by their destination.
    differs = (old != new).transpose(2, 0, 1)
    origin, part, to = np.nonzero(differs)
    cycle_stages = _stages_of_life_cycles(before, after)

    def growth_rates(replaced: BoolArray) -> FloatArray:
        rates = []
        for chosen in replaced:
            entries = (part[chosen], to[chosen], origin[chosen])
            mixture = old.copy()
            mixture[entries] = new[entries]
            rates.append(_growth_rate_of_mixture(mixture, cycle_stages))
        return np.array(rates)

    part_names = np.array(PARTS, dtype=object)
    stage_names = np.array(after.stages, dtype=object)
    return pd.DataFrame(
        {
            "rate": part_names[part],
            "from": stage_names[origin],
            "to": stage_names[to],
            "before": old[part, to, origin],
            "after": new[part, to, origin],
            "contribution": _stepwise_contributions(growth_rates, len(part)),
        }
    )


def _stages_of_life_cycles(before: MatrixModel, after: MatrixModel) -> BoolArray:
    """Return the stages in the life cycle of either model, or no stage unless both have one."""
    growth_before = find_growth(before)
    growth_after = find_growth(after)
    if growth_before is None or growth_after is None:
        return np.zeros(len(after.stages), dtype=bool)
    return growth_before.cycle | growth_after.cycle


def _growth_rate_of_mixture(parts: FloatArray, cycle_stages: BoolArray) -> float:
    # A mixture's survival may sum to over 1, which is no valid model. λ scales with the matrix, so it is shrunk first.
    unscaled_survival = parts[SURVIVAL_PART]
    scale = max(unscaled_survival.sum(axis=0).max(), 1)
    survival, fertility, fission = parts / scale
    model = MatrixModel(survival=survival, fertility=fertility, fission=fission)
    growth = find_growth(model)
    if growth is not None:
        return growth.rate * scale
    survival_loops = loops(among(unscaled_survival, cycle_stages))
    return max((loop.rate for loop in survival_loops), default=0.0)


def contributions_by_age(before: AgeRates, after: AgeRates, timing: Timing) -> pd.DataFrame:
    """Return the contribution of each age class's survival and birth rate to λ(after) - λ(before).

    The method is that of `contributions`, applied to the rates of two life tables in place of matrix entries.

    Parameters
    ----------
    before, after
        The rates of the reference and of the model to compare with it. They may differ in their number of classes.
    timing
        The timing of births and the time step, which the two share.

    Returns
    -------
    DataFrame
        Two rows for each `age` in years, with the `rate`, its values `before` and `after`, and its `contribution`.
        The last class stands for all older ages.
    """
    classes = max(_classes_when_open(before), _classes_when_open(after))
    old = _extended(before, classes)
    new = _extended(after, classes)

    def growth_rates(replaced: BoolArray) -> FloatArray:
        new_survival = replaced[:, 0::2]
        new_births = replaced[:, 1::2]
        mixtures = replace(
            new,
            survival=np.where(new_survival, new.survival, old.survival),
            lived=np.where(new_survival, new.lived, old.lived),
            birth_rate=np.where(new_births, new.birth_rate, old.birth_rate),
        )
        return euler_lotka.growth_rate(leslie_entries(mixtures, timing))

    ages = years_of_steps(np.arange(classes), timing.step_years)
    return pd.DataFrame(
        {
            "rate": np.tile(["survival", "birth rate"], classes),
            "age": np.repeat(ages, 2),
            "before": np.column_stack([old.survival, old.birth_rate]).ravel(),
            "after": np.column_stack([new.survival, new.birth_rate]).ravel(),
            "contribution": _stepwise_contributions(growth_rates, 2 * classes),
        }
    )


def _classes_when_open(rates: AgeRates) -> int:
    """Return the classes needed to end in an open one. After a closed class comes one in which nobody lives."""
    if rates.open:
        return rates.classes
    return rates.classes + 1


def _extended(rates: AgeRates, classes: int) -> AgeRates:
    """Return the same life in more classes: an open class repeats, and nobody lives past a closed one."""
    added = classes - rates.classes

    def padded(values: FloatArray) -> FloatArray:
        if rates.open:
            return np.pad(values, (0, added), mode="edge")
        return np.pad(values, (0, added), constant_values=0)

    return replace(
        rates,
        survival=padded(rates.survival),
        lived=padded(rates.lived),
        birth_rate=padded(rates.birth_rate),
        open=True,
    )


def _stepwise_contributions(growth_rates: Callable[[BoolArray], FloatArray], rates: int) -> FloatArray:
    """Return the change in λ as each of this many `rates` is replaced, averaged over the forward and reverse orders.

    `growth_rates` gives λ for each row of a mask that says which rates have been replaced.
    """
    # Row k has the first k rates replaced. In its complement, all the others are.
    first_replaced = np.tri(rates + 1, rates, k=-1, dtype=bool)
    forward = np.diff(growth_rates(first_replaced))
    reverse = -np.diff(growth_rates(~first_replaced))
    return (forward + reverse) / 2
