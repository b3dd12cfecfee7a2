"""A mortality curve fitted by lifelines."""

from typing import Any

import numpy as np
import pandas as pd

from fieldvital.arrays import FloatArray
from fieldvital.estimate.lifelines_adapter import contained
from fieldvital.estimate.smoothing.mortality_curves import Curve


def fit_curve(curve: Curve, spells: pd.DataFrame, interval: float, start: FloatArray) -> FloatArray | None:
    """Return lifelines' parameters for a curve, or None if it gives up. A death lies in the `interval` before exit."""
    with contained():
        from autograd import numpy as anp
        from lifelines.exceptions import ConvergenceError
        from lifelines.fitters import ParametricUnivariateFitter

        class Fitter(ParametricUnivariateFitter):
            def __init__(self) -> None:
                self._fitted_parameter_names = [f"p{i}_" for i in range(len(start))]
                self._bounds = [(low, high if high < np.inf else None) for low, high in curve.limits]
                super().__init__()

            def _cumulative_hazard(self, parameters: Any, age: Any) -> Any:
                return curve.hazard_between(parameters, 0.0, age, anp)

            def _log_hazard(self, parameters: Any, age: Any) -> Any:
                # The odds of dying in the interval. Times survival to its end, they are the chance of dying in it.
                hazard = curve.hazard_between(parameters, np.maximum(age - interval, 0), age, anp)
                return anp.log(anp.expm1(hazard))

        try:
            fit = Fitter().fit(spells.exit, spells.died, entry=spells.entry, weights=spells.weight, initial_point=start)
        except (ConvergenceError, ValueError):  # A Hessian that is not finite fails in its linear algebra.
            return None
    return np.asarray(fit._fitted_parameters_, float)
