"""The rate that an analysis changes: some arcs of the life cycle, or a named parameter."""

import math
from collections.abc import Mapping, Sequence

from fieldvital.arrays import BoolArray
from fieldvital.matrix.arcs import Arcs
from fieldvital.matrix.model import MatrixModel
from fieldvital.matrix.parameters import Parameters
from fieldvital.matrix.parts import parts_of
from fieldvital.problems import SettingError, UnsuitableRatesError, refusal, suggestion

# A rate is some arcs, or the name of a parameter.
Rate = Arcs | str
# A model whose rates can be changed. Only `Parameters` has rates that go by name.
Perturbable = MatrixModel | Parameters


def matrix_of(model: Perturbable) -> MatrixModel:
    """Return the model's matrix, with any parameters at their present values."""
    if isinstance(model, Parameters):
        return model.build(model.values)
    return model


def positive_entries(model: MatrixModel, arcs: Arcs) -> BoolArray:
    """Return which entries of `parts_of(model)` are among the `arcs` and above 0."""
    return arcs.mask(model) & (parts_of(model) > 0)


def entries_to_change(model: MatrixModel, arcs: Arcs) -> BoolArray:
    """Return which entries of `parts_of(model)` a change to the `arcs` acts on.

    These are the chosen entries that are above 0. An entry that is chosen alone, by its rate, its origin and its
    destination, counts even at 0, so that a change can add an arc.

    Raises
    ------
    UnsuitableRatesError
        If there is no such entry.
    """
    chosen = arcs.mask(model)
    if chosen.sum() == 1:
        return chosen
    positive = positive_entries(model, arcs)
    if not positive.any():
        missing = rate_in_words(arcs).removeprefix("all ")
        message = f"The model has no {missing}. To add an arc, give its rate and one stage at each end."
        raise refusal("no_arcs", message, error=UnsuitableRatesError)
    return positive


def value_of(model: Perturbable, rate: Rate) -> float:
    """Return the present value of a parameter or of a single arc. Several arcs have no one value, and give NaN.

    Raises
    ------
    InputError
        If the model lacks the parameter, the stages or the arcs.
    """
    if isinstance(rate, str):
        return _parameter_value(model, rate)
    matrix = matrix_of(model)
    chosen = entries_to_change(matrix, rate)
    values = parts_of(matrix)[chosen]
    if len(values) > 1:
        return math.nan
    return float(values[0])


def _parameter_value(model: Perturbable, name: str) -> float:
    known: Mapping[str, float] = {}
    if isinstance(model, Parameters):
        known = model.values
    if name in known:
        return float(known[name])
    if known:
        remedy = suggestion(name, known) or f" Its parameters are {', '.join(known)}."
    else:
        remedy = " Only a life cycle has any: choose arcs."
    message = f'The model has no parameter "{name}".{remedy}'
    raise refusal("unknown_parameter", message, error=SettingError)


def rate_in_words(rate: Rate) -> str:
    """Return a rate as a message or a table names it.

    Examples
    --------
    >>> rate_in_words(Arcs("survival", origin=["young", "adult"], to="adult"))
    'survival arcs from young, adult to adult'
    """
    if isinstance(rate, str):
        return rate
    words = f"{rate.rate} arcs"
    if rate.origin:
        words += f" from {_stages_in_words(rate.origin)}"
    if rate.to:
        words += f" to {_stages_in_words(rate.to)}"
    return words


def _stages_in_words(stages: Sequence[str] | str) -> str:
    if isinstance(stages, str):
        return stages
    return ", ".join(stages)
