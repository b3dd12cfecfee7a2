"""How λ responds to a change in each named parameter (Caswell 2001, chapter 9)."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from fieldvital.analysis.asymptotic.summary import analyze
from fieldvital.arrays import FloatArray, ratio
from fieldvital.matrix.model import MatrixModel
from fieldvital.matrix.parameters import Parameters
from fieldvital.problems import InputError

# To take a derivative, a parameter is nudged by this proportion of its value.
_NUDGE = 1e-6
# One that is smaller than this is nudged as if it were this large, so that a parameter of 0 moves too.
_LEAST_SCALE = 1e-2

# Second-order finite differences, each as {number of nudges: weight}. The one-sided forms serve a rate at its limit.
_CENTRAL = {-1: -0.5, 1: 0.5}
_FORWARD = {0: -1.5, 1: 2.0, 2: -0.5}
_BACKWARD = {0: 1.5, -1: -2.0, -2: 0.5}


def parameter_sensitivity(parameters: Parameters) -> pd.DataFrame:
    """Return the sensitivity and the elasticity of λ to each named parameter.

    The sensitivity to a parameter x is dλ/dx = Σ s_ij da_ij/dx, where s_ij is the sensitivity to the entry a_ij of
    the matrix (Caswell 2001, chapter 9). The elasticity is (x / λ) dλ/dx, and has no units. These elasticities need
    not sum to 1, and may be negative.

    Both are NaN where the sensitivities of the matrix are undefined, or where the parameter can move neither up nor
    down in a valid model.

    Parameters
    ----------
    parameters
        A model as a function of its parameters, from `LifeCycle.parameters`.

    Returns
    -------
    pandas.DataFrame
        A row for each parameter, with its `value`, `sensitivity` and `elasticity`.

    Examples
    --------
    For a bird that breeds at age 1, λ = p + m p0. Its derivatives by p0, p and m are m, 1 and p0, and here λ is 1.

    >>> import fieldvital as fv
    >>> rates = {"first_year_survival": 0.2, "adult_survival": 0.6, "fecundity": 2.0}
    >>> fv.parameter_sensitivity(fv.bird_cycle(rates).parameters(rates)).round(6)
                         value  sensitivity  elasticity
    parameter
    first_year_survival    0.2          2.0         0.4
    adult_survival         0.6          1.0         0.6
    fecundity              2.0          0.2         0.4
    """
    analysis = analyze(parameters.build(parameters.values))
    entry_sensitivities = analysis.sensitivity.to_numpy()
    names = list(parameters.values)
    sensitivities = np.zeros(len(names))
    for position, name in enumerate(names):
        entry_slopes = slope(parameters, name, _projection)
        # An entry that does not depend on the parameter adds nothing, even if its sensitivity is undefined.
        effects = np.where(entry_slopes == 0, 0, entry_slopes * entry_sensitivities)
        sensitivities[position] = effects.sum()

    values = np.array(list(parameters.values.values()), dtype=float)
    columns = {
        "value": values,
        "sensitivity": sensitivities,
        "elasticity": ratio(values * sensitivities, analysis.growth_rate),
    }
    return pd.DataFrame(columns, index=pd.Index(names, name="parameter"))


def slope(parameters: Parameters, name: str, measure: Callable[[MatrixModel], FloatArray]) -> FloatArray:
    """Return the derivative of some numbers by one parameter, or NaN if no valid model lies on either side of it.

    Parameters
    ----------
    parameters
        The model as a function of its parameters.
    name
        The parameter that is varied.
    measure
        Returns the numbers for a model.
    """
    value = parameters.values[name]
    nudge = _NUDGE * max(abs(value), _LEAST_SCALE)

    def measure_after(nudges: int) -> FloatArray:
        values = {**parameters.values, name: value + nudges * nudge}
        return measure(parameters.build(values))

    for weights in (_CENTRAL, _FORWARD, _BACKWARD):
        with np.errstate(invalid="ignore"):
            try:
                measured = np.array([measure_after(nudges) for nudges in weights])
            except InputError:
                continue
            # The weights sum to 0, so this only ensures an exact 0 for a number that does not depend on the parameter.
            changes = measured - measured[0]
            return np.tensordot(list(weights.values()), changes, axes=1) / nudge
    return np.full(np.shape(measure_after(0)), np.nan)


def _projection(model: MatrixModel) -> FloatArray:
    return model.projection
