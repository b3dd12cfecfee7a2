"""From a recovery matrix to survival and recovery rate, with the four models compared."""

import math
from itertools import product

import numpy as np
import pandas as pd

from fieldvital.estimate.marked.estimates import Estimate
from fieldvital.estimate.marked.recoveries import RecoveryFit, fit_recoveries, goodness_of_fit
from fieldvital.estimate.marked.recovery_matrix import RecoveryMatrix
from fieldvital.findings.estimates import FieldEstimates, RateMeaning
from fieldvital.findings.fit import EstimatesFit
from fieldvital.inputs.kind import FitContext, Reading, Source
from fieldvital.inputs.recoveries.ingest import VOCABULARY, read_recoveries
from fieldvital.inputs.recoveries.settings import RecoveriesSettings
from fieldvital.problems import Problem

_Model = tuple[str, str]
_CLEARLY_BETTER = 4  # In AICc.

_MEANINGS = {
    "recoveries.survival": RateMeaning("Yearly survival of banded birds", span_years=1.0),
    "recoveries.recovery": RateMeaning("Recovery rate"),
}


def read(study: RecoveriesSettings, source: Source) -> Reading[RecoveryMatrix]:
    return Reading(*read_recoveries(source.files.table(study.recoveries, VOCABULARY), study.recoveries))


def fit(matrix: RecoveryMatrix, study: RecoveriesSettings, context: FitContext) -> EstimatesFit:
    chosen = (study.recoveries.survival, study.recoveries.recovery)
    fits = {(s, f): fit_recoveries(matrix, s, f) for s, f in product(("constant", "year"), repeat=2)}
    model = fits[chosen]
    estimates, covariance = model.fit.estimates(model.names)
    models = _model_table(matrix, fits, chosen)
    tables = {"recoveries_models": models, "recoveries_expected": _expected_table(matrix, model)}
    if model.fit.converged:
        warnings = _about_estimates(model, estimates) | _about_model(models)
    else:
        warnings = {"not_converged": "The fit did not converge, so there is no estimate. Check the numbers banded."}
    problems = tuple(Problem("warning", code, f"Band recoveries: {text}") for code, text in warnings.items())
    return EstimatesFit(estimates=FieldEstimates(estimates, covariance, _MEANINGS), tables=tables, problems=problems)


def _model_table(matrix: RecoveryMatrix, fits: dict[_Model, RecoveryFit], chosen: _Model) -> pd.DataFrame:
    """Rank the models by AICc, for which the sample is the birds banded."""
    table = pd.DataFrame(
        {
            "survival": survival,
            "recovery": recovery,
            "used": (survival, recovery) == chosen,
            "parameters": model.fit.rank,
            "minus_two_log_likelihood": model.fit.minus_two_log_likelihood if model.fit.converged else math.nan,
            "aicc": model.fit.aicc(matrix.banded.sum()) if model.fit.converged else math.nan,
            **dict(zip(("chi_square", "df", "p_value"), goodness_of_fit(matrix, model), strict=True)),
        }
        for (survival, recovery), model in fits.items()
    )
    table.insert(6, "delta_aicc", table.aicc - table.aicc.min())
    support = np.exp(-table.delta_aicc / 2)
    table.insert(7, "weight", support / support.sum())
    return table.sort_values("aicc", kind="stable", ignore_index=True)


def _expected_table(matrix: RecoveryMatrix, model: RecoveryFit) -> pd.DataFrame:
    cohort, year = np.nonzero(np.triu(np.ones_like(matrix.recovered)) * matrix.banded[:, None])
    return pd.DataFrame(
        {
            "year_banded": matrix.years[cohort],
            "banded": matrix.banded[cohort].astype(np.int64),
            "year_recovered": matrix.years[year],
            "recovered": matrix.recovered[cohort, year].astype(np.int64),
            "expected": model.expected[cohort, year] if model.fit.converged else math.nan,
        }
    )


def _about_estimates(model: RecoveryFit, estimates: dict[str, Estimate]) -> dict[str, str]:
    warnings = {}
    if lost := [name for name, each in estimates.items() if math.isnan(each.value)]:
        warnings["confounded"] = f'These data cannot tell apart {", ".join(lost)}. Try a rate that is "constant".'
    if edge := [name for name, each in estimates.items() if each.value in (0, 1)]:
        warnings["boundary"] = f"On the boundary of 0 or 1, with no standard error: {', '.join(edge)}."
    if not lost and (model.survival + model.recovery[:-1] > 1).any():
        warnings["impossible_rates"] = (
            "Survival and recovery rate add up to more than 1, as if more birds were recovered than died. "
            "Survival is likely too high there."
        )
    return warnings


def _about_model(models: pd.DataFrame) -> dict[str, str]:
    used, best = models[models.used].iloc[0], models.iloc[0]
    warnings = {}
    if used.p_value < 0.05:
        warnings["poor_fit"] = (
            f"The model fits poorly (χ² = {used.chi_square:.1f} on {used.df} degrees of freedom, "
            f"p = {used.p_value:.2g}). Its estimates may be biased and its intervals too narrow."
        )
    if used.delta_aicc > _CLEARLY_BETTER:
        warnings["better_model"] = (
            f'survival = "{best.survival}" with recovery = "{best.recovery}" has an AICc lower by '
            f"{used.delta_aicc:.1f} than the model used. Consider it."
        )
    return warnings
