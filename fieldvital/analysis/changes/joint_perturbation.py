"""How λ answers small changes in several rates together."""

import math
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fieldvital.analysis.asymptotic.parameters import parameter_sensitivity
from fieldvital.analysis.asymptotic.perturbation import elasticity
from fieldvital.analysis.asymptotic.summary import Analysis, analyze
from fieldvital.analysis.changes.what_if import Perturbable, Rate, matrix_of, value_of
from fieldvital.arrays import FloatArray
from fieldvital.matrix.arcs import Arcs
from fieldvital.matrix.model import MatrixModel
from fieldvital.matrix.parameters import Parameters
from fieldvital.matrix.parts import parts_of
from fieldvital.problems import SettingError, refusal


def summed_elasticities(model: MatrixModel, groups: Mapping[str, Arcs | Iterable[Arcs]]) -> pd.DataFrame:
    """Return the number of arcs in each group, and the sum of their elasticities, which has no units.

    The sum is d log λ / d log k when all the group's arcs are multiplied by k (McDonald and Caswell 1993).
    An arc counts once in a group, and may be in several groups. NaN where `reason` says so.
    """
    analysis, parts, rows = analyze(model), parts_of(model), []
    for name, group in groups.items():
        chosen = np.zeros(parts.shape, bool)
        for arcs in [group] if isinstance(group, Arcs) else group:
            chosen |= arcs.mask(model) & (parts > 0)
        total = _summed(analysis, parts * chosen)
        rows.append((name, int(chosen.sum()), total, _reason(analysis, total)))
    return pd.DataFrame(rows, columns=["group", "arcs", "elasticity", "reason"])


def integrated_sensitivities(
    model: Perturbable, rates: Mapping[str, Rate], cv: ArrayLike, correlations: ArrayLike
) -> pd.DataFrame:
    """Return each rate's effect on λ alone, and with the changes in the rates that covary with it.

    dλ/da_i = Σ_j (∂λ/∂a_j) (∂a_j/∂a_i), with ∂a_j/∂a_i = cov(a_i, a_j) / var(a_i) (Alberts and Altmann, after
    van Tienderen 1995). As an elasticity that is Σ_j e_j r_ij CV_j / CV_i. `cv`, each rate's SD over its value, and
    the matrix of `correlations` are in the order of `rates`. Several arcs as one rate vary in proportion; they have
    no one value, and so elasticities only.
    """
    spread, correlation = _checked(cv, correlations, len(rates))
    analysis = analyze(matrix_of(model))
    values = np.array([value_of(model, rate) for rate in rates.values()])
    if zero := [name for name, value in zip(rates, values, strict=True) if value == 0]:
        raise refusal("zero_rate", f'"{zero[0]}" is 0, so it has no coefficient of variation. Leave it out.')
    direct = np.array([_elasticity(model, rate, analysis) for rate in rates.values()])
    spread = np.where(values < 0, -spread, spread)
    integrated = correlation @ (direct * spread) / spread
    return pd.DataFrame(
        {
            "rate": list(rates),
            "value": values,
            "sensitivity": direct * analysis.growth_rate / values,
            "integrated_sensitivity": integrated * analysis.growth_rate / values,
            "elasticity": direct,
            "integrated_elasticity": integrated,
            "reason": [
                _reason(analysis, total) or ("Several arcs have no one value." if math.isnan(value) else "")
                for total, value in zip(integrated, values, strict=True)
            ],
        }
    )


def _checked(cv: ArrayLike, correlations: ArrayLike, size: int) -> tuple[FloatArray, FloatArray]:
    try:
        spread, matrix = np.asarray(cv, float), np.asarray(correlations, float)
    except (TypeError, ValueError):
        spread = matrix = np.empty(0)
    if not size or spread.shape != (size,) or matrix.shape != (size, size):
        message = f"For {size} covarying rates, give {size} values of cv, and {size} rows of {size} correlations."
    elif not (np.isfinite(spread) & (spread > 0)).all():
        message = "Each covarying rate needs a cv above 0."
    elif not (np.allclose(matrix, matrix.T) and np.allclose(matrix.diagonal(), 1) and (abs(matrix) < 1 + 1e-9).all()):
        message = "The correlations must be from -1 to 1, symmetric, and 1 on the diagonal."
    elif np.linalg.eigvalsh(matrix)[0] < -0.005 * size:  # Rounding to two decimals can take it this far below 0.
        message = "No rates can have all these correlations at once. Check their signs and order."
    else:
        return spread, matrix
    raise refusal("bad_setting", message, error=SettingError)


def _summed(analysis: Analysis, parts: FloatArray) -> float:
    return float(elasticity(parts, analysis.sensitivity.to_numpy(), analysis.growth_rate).sum())


def _elasticity(model: Perturbable, rate: Rate, analysis: Analysis) -> float:
    if isinstance(rate, Arcs):
        return _summed(analysis, parts_of(analysis.model) * rate.mask(analysis.model))
    assert isinstance(model, Parameters)
    return float(parameter_sensitivity(model).elasticity[rate])


def _reason(analysis: Analysis, value: float) -> str:
    return analysis.reasons.get("sensitivity", "A parameter can move neither up nor down.") if math.isnan(value) else ""
