"""λ after a change to chosen arcs or to a named parameter."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fieldvital.analysis.asymptotic import explanation
from fieldvital.analysis.asymptotic.growth import find_growth
from fieldvital.analysis.changes.rates import (
    Perturbable,
    Rate,
    entries_to_change,
    matrix_of,
    rate_in_words,
    value_of,
)
from fieldvital.arrays import FloatArray
from fieldvital.matrix.arcs import SURVIVAL_PART, Arcs
from fieldvital.matrix.model import MatrixModel
from fieldvital.matrix.parameters import Parameters
from fieldvital.matrix.parts import parts_of, with_parts
from fieldvital.problems import InputError, SettingError, SurvivalAboveOneError, refusal

# From 0 to 50%, in steps of 5%.
DECLINES = tuple(percent / 100 for percent in range(0, 51, 5))


@dataclass(frozen=True)
class Change:
    """A change to one rate, for `what_if`. Give exactly one of `multiply`, `add` and `value`.

    Parameters
    ----------
    rate
        Some `Arcs`, or the name of a parameter of a life cycle. Of several arcs, each one that is above 0 is changed.
        An arc that is 0 is changed only if it is named alone, by its rate and both its ends.
    multiply
        The factor by which the rate is multiplied.
    add
        The amount that is added to the rate. It may be negative.
    value
        The rate's new value.

    Raises
    ------
    InputError
        Unless exactly one of `multiply`, `add` and `value` is given.

    Examples
    --------
    >>> import fieldvital as fv
    >>> drought = fv.Change(fv.Arcs("fertility"), multiply=0.5)
    >>> drought.applied_to(3.0)
    1.5
    """

    rate: Rate
    multiply: float | None = None
    add: float | None = None
    value: float | None = None

    def __post_init__(self) -> None:
        amounts = (self.multiply, self.add, self.value)
        given = [amount for amount in amounts if amount is not None]
        if len(given) != 1:
            message = "A change takes exactly one of multiply, add and value."
            raise refusal("bad_setting", message, error=SettingError)

    def applied_to(self, old: float) -> float:
        """Return the value of the rate after this change.

        Parameters
        ----------
        old
            The value of the rate before the change.

        Examples
        --------
        >>> import fieldvital as fv
        >>> fv.Change("adult_survival", add=-0.25).applied_to(0.75)
        0.5
        """
        if self.multiply is not None:
            return old * self.multiply
        if self.add is not None:
            return old + self.add
        assert self.value is not None
        return self.value


def what_if(model: Perturbable, changes: Change | Iterable[Change]) -> MatrixModel:
    """Return the model as it would be after some changes to its rates.

    Parameters
    ----------
    model
        A `MatrixModel`, or the `parameters` of a life cycle if a change names a parameter.
    changes
        One `Change` or several. Those of parameters are made first and then those of arcs, each in the order given.

    Returns
    -------
    MatrixModel
        A new model, to pass to `analyze`.

    Raises
    ------
    InputError
        If a stage or a parameter is unknown, or if no valid model results. A survival above 1 is never clipped.

    Examples
    --------
    With an adult fertility of f, this model's λ solves λ² - 0.5 λ - 0.5 f = 0. It is 1.5 at f = 3, and 1 at f = 1.

    >>> import fieldvital as fv
    >>> model = fv.MatrixModel(survival=[[0, 0], [0.5, 0.5]], fertility=[[0, 3], [0, 0]])
    >>> changed = fv.what_if(model, fv.Change(fv.Arcs("fertility"), value=1))
    >>> round(fv.analyze(changed).growth_rate, 4)
    1.0
    """
    if isinstance(changes, Change):
        changes = [changes]
    changes = list(changes)
    matrix = _with_changed_parameters(model, changes)
    parts = _changed_parts(matrix, changes)
    try:
        return with_parts(matrix, parts)
    except SurvivalAboveOneError:
        raise _too_large_a_change(parts[SURVIVAL_PART], matrix.stages) from None


def _with_changed_parameters(model: Perturbable, changes: list[Change]) -> MatrixModel:
    new_values: dict[str, float] = {}
    for change in changes:
        if isinstance(change.rate, str):
            original = value_of(model, change.rate)
            latest = new_values.get(change.rate, original)
            new_values[change.rate] = change.applied_to(latest)
    if isinstance(model, Parameters):
        return model.build({**model.values, **new_values})
    return model


def _changed_parts(matrix: MatrixModel, changes: list[Change]) -> FloatArray:
    """Return survival, fertility and fission after the changes to arcs."""
    parts = parts_of(matrix)
    for change in changes:
        if isinstance(change.rate, Arcs):
            chosen = entries_to_change(matrix, change.rate)
            parts[chosen] = [change.applied_to(old) for old in parts[chosen]]
    return parts


def _too_large_a_change(survival: FloatArray, stages: tuple[str, ...]) -> InputError:
    totals = survival.sum(axis=0)
    stage = stages[totals.argmax()]
    message = f'Survival out of stage "{stage}" would be {totals.max():.6g}, above 1. Make the change smaller.'
    return refusal("survival_above_one", message, error=SurvivalAboveOneError)


def decline_curves(
    model: Perturbable,
    rates: Mapping[str, Rate] | None = None,
    declines: Iterable[float] = DECLINES,
) -> pd.DataFrame:
    """Return λ with each rate in turn multiplied by 1 - decline.

    Parameters
    ----------
    model
        A `MatrixModel`, or the `parameters` of a life cycle if a rate is a parameter.
    rates
        The rate that declines in each curve, by the curve's name: some `Arcs`, or the name of a parameter. By default
        there is a curve for the survival arcs, the fertility arcs, the fission arcs and all arcs together.
    declines
        The proportional declines, each from 0 to 1. By default they run from 0 to 0.5 in steps of 0.05.

    Returns
    -------
    DataFrame
        A row for each `rate` and `decline`, with `lambda` per time step. Where the decline leaves no valid model or
        no life cycle, `lambda` is NaN and `reason` says why.

    Raises
    ------
    InputError
        If a decline is not from 0 to 1, or if the model lacks a rate.

    Examples
    --------
    This model has λ = 1.5. A decline in every arc lowers λ in the same proportion.

    >>> import fieldvital as fv
    >>> model = fv.MatrixModel(survival=[[0, 0], [0.5, 0.5]], fertility=[[0, 3], [0, 0]])
    >>> curve = fv.decline_curves(model, {"every arc": fv.Arcs("all")}, declines=[0, 0.2, 0.5])
    >>> curve["lambda"].round(4).tolist()
    [1.5, 1.2, 0.75]
    """
    if rates is None:
        rates = _whole_parts(matrix_of(model))
    declines = list(declines)
    if not all(0 <= decline <= 1 for decline in declines):
        message = "A decline is a proportion from 0 to 1: write 0.1 for 10%."
        raise refusal("bad_setting", message, error=SettingError)
    rows = []
    for name, rate in rates.items():
        value_of(model, rate)  # An unknown name is an error, not a row without λ.
        for decline in declines:
            change = Change(rate, multiply=1 - decline)
            growth_rate, reason = growth_after(model, change)
            rows.append([name, decline, growth_rate, reason])
    return pd.DataFrame(rows, columns=["rate", "decline", "lambda", "reason"])


def _whole_parts(model: MatrixModel) -> dict[str, Rate]:
    """Return each kind of arc that the model has, and then all its arcs together."""
    present = []
    if model.survival.any():
        present.append(Arcs("survival"))
    if model.fertility.any():
        present.append(Arcs("fertility"))
    if model.fission.any():
        present.append(Arcs("fission"))
    if present:
        present.append(Arcs("all"))
    return {rate_in_words(arcs): arcs for arcs in present}


def growth_after(model: Perturbable, change: Change) -> tuple[float, str]:
    """Return λ per time step after a `change` to the `model`, and "". If there is no λ, return NaN and the reason."""
    try:
        changed = what_if(model, change)
    except InputError as error:
        return math.nan, str(error)
    return growth_or_reason(changed)


def growth_or_reason(model: MatrixModel) -> tuple[float, str]:
    """Return the model's λ per time step, and "". If there is no λ, return NaN and the reason."""
    try:
        with np.errstate(all="ignore"):
            growth = find_growth(model)
    except np.linalg.LinAlgError:
        return math.nan, explanation.BEYOND_PRECISION
    if growth is None:
        return math.nan, explanation.no_life_cycle(model)
    return growth.rate, ""
