"""A mortality curve fitted by lifelines."""

from typing import Any

import numpy as np
import pandas as pd

from fieldvital.arrays import FloatArray
from fieldvital.estimate.lifelines_adapter import contained
from fieldvital.estimate.smoothing.bands import Bands
from fieldvital.estimate.smoothing.mortality_curves import MortalityCurve


def fit_by_lifelines(curve: MortalityCurve, bands: Bands, outcomes: FloatArray, start: FloatArray) -> FloatArray | None:
    """Return the parameters that lifelines finds for a curve, or None if it gives up.

    Parameters
    ----------
    curve
        The form of the hazard.
    bands
        The bands of age.
    outcomes
        The study's deaths and survivals in each band.
    start
        The first guess at the parameters.
    """
    spells = _weighted_spells(bands, outcomes)
    with contained():
        from lifelines.exceptions import ConvergenceError

        try:
            fitter = _fitter(curve, interval=1 / bands.intervals)
            fitter.fit(spells.exit, spells.died, entry=spells.entry, weights=spells.weight, initial_point=start)
        except (ConvergenceError, ValueError):  # A Hessian that is not finite raises the ValueError.
            return None
    return np.asarray(fitter._fitted_parameters_, float)


def _weighted_spells(bands: Bands, outcomes: FloatArray) -> pd.DataFrame:
    """Return a spell for the deaths in each band and one for its survivals, each weighted by their number."""
    columns = {
        "entry": np.tile(bands.start, 2),
        "exit": np.tile(bands.stop, 2),
        "died": np.repeat([True, False], len(bands.start)),
        "weight": outcomes.ravel(),
    }
    spells = pd.DataFrame(columns)
    return spells[spells.weight > 0]


def _fitter(curve: MortalityCurve, interval: float) -> Any:
    """Return a lifelines fitter for the curve, which takes a death to lie in the last interval before the exit."""
    from autograd import numpy as anp
    from lifelines.fitters import ParametricUnivariateFitter

    names = []
    bounds = []
    for position, (lowest, highest) in enumerate(curve.limits):
        names.append(f"p{position}_")
        if highest == np.inf:
            bounds.append((lowest, None))
        else:
            bounds.append((lowest, highest))

    class IntervalFitter(ParametricUnivariateFitter):
        def __init__(self) -> None:
            self._fitted_parameter_names = names
            self._bounds = bounds
            super().__init__()

        def _cumulative_hazard(self, parameters: Any, age: Any) -> Any:
            return curve.hazard_between(parameters, 0.0, age, anp)

        def _log_hazard(self, parameters: Any, age: Any) -> Any:
            # lifelines multiplies this by survival to the exit. With the odds of dying in the interval in place of
            # a hazard, that product is the chance of dying in the interval.
            start = np.maximum(age - interval, 0)
            hazard = curve.hazard_between(parameters, start, age, anp)
            return anp.log(anp.expm1(hazard))

    return IntervalFitter()
