"""Analyse a matrix that was read from files. Nothing is estimated, so λ has no interval."""

from dataclasses import replace
from typing import Any

import numpy as np

from fieldvital.analysis.asymptotic.summary import Analysis, analyze
from fieldvital.findings.fit import Fit
from fieldvital.findings.model import FittedModel
from fieldvital.inputs.kind import FitContext
from fieldvital.inputs.matrix.assembly import NOT_SPLIT, GivenMatrix
from fieldvital.inputs.matrix.settings import MatrixSettings
from fieldvital.uncertainty.intervals import Uncertainty

# The fields of an `Analysis` that depend on which entries are offspring.
_NEED_SPLIT = (
    "net_reproductive_rate",
    "generation_time",
    "mean_parent_age",
    "cohort_generation_time",
    "survival_elasticity",
    "fertility_elasticity",
    "fission_elasticity",
    "life_expectancy",
    "lifespan_variance",
)


class WholeMatrixModel(FittedModel):
    """A matrix whose survival and fertility are not known apart."""

    split = False


def fit(given: GivenMatrix, settings: MatrixSettings, context: FitContext) -> Fit:
    """Return the one model of a matrix, which is named "all".

    Parameters
    ----------
    given
        The matrix, or the reason why there is none.
    settings
        The study's settings.
    context
        It is not used, since a matrix alone gives nothing to resample.
    """
    model_type = FittedModel
    analysis = None
    if given.model is not None:
        analysis = analyze(given.model)
        if not given.split:
            model_type = WholeMatrixModel
            analysis = _without_split(analysis)
    model = model_type(
        name="all",
        analysis=analysis,
        reason=given.reason,
        uncertainty=Uncertainty(reason="A matrix alone does not say how well its rates are known."),
        step_years=settings.model.step_or_one_year,
    )
    return Fit(models={"all": model})


def _without_split(analysis: Analysis) -> Analysis:
    """Return the analysis with NaN, and a reason, for all that depends on which entries are offspring."""
    unknown: dict[str, Any] = {}
    reasons = dict(analysis.reasons)
    for name in _NEED_SPLIT:
        unknown[name] = getattr(analysis, name) * np.nan  # The product keeps the shape and the labels.
        reasons[name] = NOT_SPLIT
    return replace(analysis, **unknown, reasons=reasons)
