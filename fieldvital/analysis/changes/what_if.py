"""λ after a change to chosen arcs or to a named parameter."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import compress

import numpy as np
import pandas as pd

from fieldvital.analysis.asymptotic import explanation
from fieldvital.analysis.asymptotic.growth import find_growth
from fieldvital.arrays import BoolArray
from fieldvital.matrix.arcs import Arcs
from fieldvital.matrix.model import MatrixModel
from fieldvital.matrix.parameters import Parameters
from fieldvital.matrix.parts import parts_of, with_parts
from fieldvital.problems import InputError, SettingError, UnsuitableRatesError, refusal, suggestion

# A rate is some arcs, or the name of a parameter.
Rate = Arcs | str
Perturbable = MatrixModel | Parameters

DECLINES = tuple(percent / 100 for percent in range(0, 51, 5))


@dataclass(frozen=True)
class Change:
    """Multiply a rate, add to it, or give it a value. Of several arcs, each one that is above 0 is changed."""

    rate: Rate
    multiply: float | None = None
    add: float | None = None
    value: float | None = None

    def __post_init__(self) -> None:
        if [self.multiply, self.add, self.value].count(None) != 2:
            raise refusal("bad_setting", "A change takes exactly one of multiply, add and value.", error=SettingError)

    def applied_to(self, old: float) -> float:
        if self.value is not None:
            return self.value
        return old + (self.add or 0) if self.multiply is None else old * self.multiply


def what_if(model: Perturbable, changes: Change | Iterable[Change]) -> MatrixModel:
    """Return the model after the changes: those of parameters first, then those of arcs, each in order.

    Raises InputError for an unknown stage or parameter, or if no valid model results. Nothing is clipped.
    """
    changes = [changes] if isinstance(changes, Change) else list(changes)
    values = dict(model.values) if isinstance(model, Parameters) else {}
    for change in changes:
        if isinstance(change.rate, str):
            current = value_of(model, change.rate)
            values[change.rate] = change.applied_to(values.get(change.rate, current))
    matrix = model.build(values) if isinstance(model, Parameters) else model
    parts = parts_of(matrix)
    for change in changes:
        if isinstance(change.rate, Arcs):
            chosen = entries(matrix, change.rate)
            parts[chosen] = [change.applied_to(old) for old in parts[chosen]]
    try:
        return with_parts(matrix, parts)
    except InputError as error:
        if error.problems[0].code != "survival_above_one":
            raise
        totals = parts[0].sum(axis=0)
        message = f'Survival out of stage "{matrix.stages[totals.argmax()]}" would be {totals.max():.6g}, above 1.'
        raise refusal("survival_above_one", f"{message} Make the change smaller.") from None


def decline_curves(
    model: Perturbable, rates: Mapping[str, Rate] | None = None, declines: Iterable[float] = DECLINES
) -> pd.DataFrame:
    """Return λ, per step, with each rate in turn multiplied by 1 - decline. NaN where `reason` says so.

    By default the rates are the survival, the fertility and the fission arcs, and all arcs together.
    """
    if rates is None:
        present = [part.any() for part in parts_of(matrix_of(model))]
        kinds = compress((Arcs("survival"), Arcs("fertility"), Arcs("fission"), Arcs()), [*present, any(present)])
        rates = {label(arcs): arcs for arcs in kinds}
    declines = list(declines)
    if not all(0 <= decline <= 1 for decline in declines):
        raise refusal("bad_setting", "A decline is a proportion from 0 to 1: write 0.1 for 10%.", error=SettingError)
    rows = []
    for name, rate in rates.items():
        value_of(model, rate)  # An unknown name is an error, not a row without λ.
        rows += [(name, each, *growth_after(model, [Change(rate, multiply=1 - each)])) for each in declines]
    return pd.DataFrame(rows, columns=["rate", "decline", "lambda", "reason"])


def growth_after(model: Perturbable, changes: Iterable[Change]) -> tuple[float, str]:
    """Return λ after the changes, or NaN and the reason."""
    try:
        return growth_or_reason(what_if(model, changes))
    except InputError as error:
        return math.nan, str(error)


def growth_or_reason(model: MatrixModel) -> tuple[float, str]:
    """Return λ, or NaN and the reason."""
    try:
        with np.errstate(all="ignore"):
            growth = find_growth(model)
    except np.linalg.LinAlgError:
        return math.nan, explanation.BEYOND_PRECISION
    return (growth.rate, "") if growth else (math.nan, explanation.no_life_cycle(model))


def matrix_of(model: Perturbable) -> MatrixModel:
    return model.build(model.values) if isinstance(model, Parameters) else model


def entries(model: MatrixModel, arcs: Arcs) -> BoolArray:
    """Return the chosen entries that are above 0. One named by rate, origin and destination counts even at 0."""
    mask = arcs.mask(model)
    chosen = mask if mask.sum() == 1 else mask & (parts_of(model) > 0)
    if not chosen.any():
        remedy = "To add an arc, give its rate and one stage at each end."
        raise refusal(
            "no_arcs", f"The model has no {label(arcs).removeprefix('all ')}. {remedy}", error=UnsuitableRatesError
        )
    return chosen


def value_of(model: Perturbable, rate: Rate) -> float:
    """Return the value of a parameter or a single arc, and NaN for several arcs."""
    if isinstance(rate, Arcs):
        matrix = matrix_of(model)
        values = parts_of(matrix)[entries(matrix, rate)]
        return float(values[0]) if len(values) == 1 else math.nan
    known = model.values if isinstance(model, Parameters) else {}
    if rate not in known:
        listed = f" Its parameters are {', '.join(known)}." if known else " Only a life cycle has any: choose arcs."
        raise refusal(
            "unknown_parameter",
            f'The model has no parameter "{rate}".{suggestion(rate, known) or listed}',
            error=SettingError,
        )
    return float(known[rate])


def label(rate: Rate) -> str:
    """Return a rate in words, such as "survival arcs from adult"."""
    if isinstance(rate, str):
        return rate
    ends = {"from": rate.origin, "to": rate.to}
    words = [f"{end} {names if isinstance(names, str) else ', '.join(names)}" for end, names in ends.items() if names]
    return " ".join([f"{rate.rate} arcs", *words])
