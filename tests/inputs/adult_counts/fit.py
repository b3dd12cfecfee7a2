"""A model with one stage, from the counts of all years together."""

from dataclasses import dataclass

import pandas as pd

from fieldvital.analysis.asymptotic.summary import analyze
from fieldvital.findings.fit import Fit
from fieldvital.findings.model import FittedModel
from fieldvital.inputs.kind import FitContext
from fieldvital.matrix.model import MatrixModel

from .settings import AdultCountsSettings


@dataclass(frozen=True, kw_only=True, eq=False)
class AdultCountsFit(Fit):
    """The model, with the number of `adult_years` on which it rests."""

    adult_years: float


def fit(counts: pd.DataFrame, settings: AdultCountsSettings, context: FitContext) -> AdultCountsFit:
    """Return the model of the `counts`, in which λ = (survivors + recruits) / adults."""
    totals = counts.sum()
    survival = totals.survivors / totals.adults
    recruitment = totals.recruits / totals.adults
    matrix = MatrixModel(survival=[[survival]], fertility=[[recruitment]], stages=["adult"])
    model = FittedModel(name="female", analysis=analyze(matrix))
    return AdultCountsFit(models={"female": model}, adult_years=totals.adults)
