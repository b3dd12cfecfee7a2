"""How λ answers a change in each named parameter. Caswell (2001), chapter 9."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
import pandas as pd

from fieldvital.analysis.asymptotic.summary import analyze
from fieldvital.arrays import FloatArray, ratio
from fieldvital.matrix.model import MatrixModel
from fieldvital.matrix.parameters import Parameters
from fieldvital.problems import InputError

_NUDGE = 1e-6
# Second-order differences, as {nudges: weight}: central, then one-sided for a rate at its limit.
_DIFFERENCES = ({-1: -0.5, 1: 0.5}, {0: -1.5, 1: 2.0, 2: -0.5}, {0: 1.5, -1: -2.0, -2: 0.5})


def parameter_sensitivity(parameters: Parameters) -> pd.DataFrame:
    """Return each parameter's `value`, `sensitivity` dλ/dx = Σ s_ij da_ij/dx, and `elasticity` (x / λ) dλ/dx.

    These elasticities need not sum to 1, and may be negative. Both are NaN where the matrix's own sensitivities are
    undefined, or where the parameter can move neither up nor down in a valid model.
    """
    analysis = analyze(parameters.build(parameters.values))
    by_entry = analysis.sensitivity.to_numpy()
    entries = (slope(parameters, name, lambda model: model.projection) for name in parameters.values)
    slopes = np.array([np.where(change == 0, 0, change * by_entry).sum() for change in entries])
    values = np.array(list(parameters.values.values()), dtype=float)
    return pd.DataFrame(
        {"value": values, "sensitivity": slopes, "elasticity": ratio(values * slopes, analysis.growth_rate)},
        index=pd.Index(list(parameters.values), name="parameter"),
    )


def slope(parameters: Parameters, name: str, measure: Callable[[MatrixModel], FloatArray]) -> FloatArray:
    """Return the derivative of a measure of the model by one parameter; NaN if no valid model lies either side."""
    value = parameters.values[name]
    nudge = _NUDGE * max(abs(value), 1e-2)

    def at(nudges: int) -> FloatArray:
        return measure(parameters.build({**parameters.values, name: value + nudges * nudge}))

    for weights in _DIFFERENCES:
        with suppress(InputError), np.errstate(invalid="ignore"):
            measured = np.array([at(nudges) for nudges in weights])
            # Taking off one of them leaves an exact 0 for what does not depend on the parameter.
            return np.tensordot(list(weights.values()), measured - measured[0], axes=1) / nudge
    return np.full(np.shape(at(0)), np.nan)
