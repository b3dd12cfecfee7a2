"""The delta method for a model of named parameters: V = s' Σ s, with Σ their sampling covariance."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from fieldvital.analysis.asymptotic.parameters import slope
from fieldvital.analysis.asymptotic.summary import analyze
from fieldvital.arrays import FloatArray
from fieldvital.matrix.model import MatrixModel
from fieldvital.matrix.parameters import Parameters
from fieldvital.uncertainty.intervals import Uncertainty, by_delta

_SHARES = ("survival_elasticity", "fertility_elasticity")
_STATISTICS = (
    *("growth_rate", "net_reproductive_rate", "generation_time", "mean_parent_age", "cohort_generation_time"),
    *("life_expectancy", "lifespan_variance", *_SHARES),
)


def parameter_uncertainty(parameters: Parameters, estimates: Mapping[str, str] | None = None) -> Uncertainty:
    """Return 95% intervals for λ and the life history, or the reason that there are none.

    Parameter i contributes s_i (Σ s)_i to the variance of λ: its own term, and half of each covariance term that it
    is in. Contributions sum to the variance, and one is negative where a covariance outweighs its own term.
    `estimates` names the field estimate behind a parameter; parameters that share one have one contribution.
    """
    variances = parameters.covariance.diagonal()
    names = [name for name, variance in zip(parameters.values, variances, strict=True) if variance != 0]
    if not names:
        return Uncertainty(reason="No parameter has a standard error.")
    covariance = parameters.covariance[np.ix_(variances != 0, variances != 0)]
    if not np.isfinite(covariance).all():
        unknown = variances[variances != 0] if not np.isfinite(variances).all() else covariance.sum(axis=0)
        listed = ", ".join(np.array(names)[~np.isfinite(unknown)])
        return Uncertainty(reason=f"The sampling error of {listed} is not known.")
    slopes = np.array([slope(parameters, name, _statistics) for name in names])
    with np.errstate(invalid="ignore"):
        terms = slopes * (covariance @ slopes)
    totals = terms.sum(axis=0)
    if np.isnan(totals[0]):
        return Uncertainty(reason="λ has no derivative by one of the parameters that have a standard error.")
    # Below this it is the rounding error of the differences, and would give an interval of no width.
    if totals[0] < 1e-16:
        return Uncertainty(reason="The parameters that have a standard error leave λ unchanged.")
    found = by_delta(
        dict(zip(_STATISTICS, _statistics(parameters.build(parameters.values)), strict=True)),
        dict(zip(_STATISTICS, totals.clip(0), strict=True)),
        _contributions(names, terms[:, 0], estimates or {}),
    )
    shares = {name: replace(found.spreads[name], high=np.minimum(found.spreads[name].high, 1)) for name in _SHARES}
    return replace(found, spreads={**found.spreads, **shares})


def _statistics(model: MatrixModel) -> FloatArray:
    """Of those that are by stage, the first stage's."""
    analysis = analyze(model)
    return np.array([np.ravel(getattr(analysis, name))[0] for name in _STATISTICS])


def _contributions(names: list[str], terms: FloatArray, estimates: Mapping[str, str]) -> pd.DataFrame:
    table = pd.DataFrame({"rate": names, "estimate": [estimates.get(name, "") for name in names], "term": terms})
    sources = table.groupby([table.estimate, table.rate.where(table.estimate == "", "")], sort=False)
    table = sources.agg(rate=("rate", ", ".join), estimate=("estimate", "first"), contribution=("term", "sum"))
    table = table.reset_index(drop=True)
    table["rate"] = table.rate.where(table.estimate == "", table.estimate + " (" + table.rate + ")")
    table["share"] = table.contribution / terms.sum()
    return table if estimates else table.drop(columns="estimate")
