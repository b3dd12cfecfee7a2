"""The delta method for a model of named parameters.

The variance of a statistic is V = s' Σ s, where s holds its derivatives by the parameters and Σ is their sampling
covariance.
"""

from collections.abc import Mapping
from dataclasses import replace
from itertools import compress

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
    "growth_rate",
    "net_reproductive_rate",
    "generation_time",
    "mean_parent_age",
    "cohort_generation_time",
    "life_expectancy",
    "lifespan_variance",
    *_SHARES,
)
_GROWTH_RATE = _STATISTICS.index("growth_rate")

# A variance of λ below this is the rounding error of the finite differences, and would give an interval of no width.
_LEAST_VARIANCE = 1e-16


def parameter_uncertainty(parameters: Parameters, estimates: Mapping[str, str] | None = None) -> Uncertainty:
    """Return 95% intervals for λ and the life history, or the reason that there are none.

    Parameter i contributes s_i (Σ s)_i to the variance of λ: its own term, and half of each covariance term in which
    it appears. The contributions sum to the variance. One is negative where a covariance outweighs its own term.

    Parameters
    ----------
    parameters
        The model as a function of its parameters, with their covariance.
    estimates
        The name of the field estimate behind each parameter that has one. Parameters that share an estimate have
        one contribution.
    """
    uncertain = parameters.covariance.diagonal() != 0
    names = list(compress(parameters.values, uncertain))
    if not names:
        return Uncertainty(reason="No parameter has a standard error.")
    covariance = parameters.covariance[np.ix_(uncertain, uncertain)]
    if not np.isfinite(covariance).all():
        listed = ", ".join(_of_unknown_error(names, covariance))
        return Uncertainty(reason=f"The sampling error of {listed} is not known.")

    # These have a row for each parameter and a column for each statistic.
    slopes = np.array([slope(parameters, name, _statistics) for name in names])
    with np.errstate(invalid="ignore"):
        terms = slopes * (covariance @ slopes)
    variances = terms.sum(axis=0)
    if np.isnan(variances[_GROWTH_RATE]):
        return Uncertainty(reason="λ has no derivative by one of the parameters that have a standard error.")
    if variances[_GROWTH_RATE] < _LEAST_VARIANCE:
        return Uncertainty(reason="The parameters that have a standard error leave λ unchanged.")

    values = _statistics(parameters.build(parameters.values))
    contributions = _contributions(names, terms[:, _GROWTH_RATE], estimates or {})
    uncertainty = by_delta(_by_name(values), _by_name(variances.clip(min=0)), contributions)
    return _with_shares_up_to_one(uncertainty)


def _of_unknown_error(names: list[str], covariance: FloatArray) -> list[str]:
    """Return the parameters whose variance is unknown or, if there are none, those with an unknown covariance."""
    unknown = ~np.isfinite(covariance.diagonal())
    if not unknown.any():
        unknown = ~np.isfinite(covariance.sum(axis=0))
    return list(compress(names, unknown))


def _statistics(model: MatrixModel) -> FloatArray:
    """Return each of `_STATISTICS`. Of one that has a value for each stage, that of the first stage is taken."""
    analysis = analyze(model)
    values = []
    for name in _STATISTICS:
        by_stage = np.ravel(getattr(analysis, name))
        values.append(by_stage[0])
    return np.array(values)


def _by_name(values: FloatArray) -> dict[str, FloatArray]:
    return dict(zip(_STATISTICS, values, strict=True))


def _with_shares_up_to_one(uncertainty: Uncertainty) -> Uncertainty:
    """Cap the intervals of the summed elasticities, which are shares of 1."""
    spreads = dict(uncertainty.spreads)
    for name in _SHARES:
        high = np.minimum(spreads[name].high, 1)
        spreads[name] = replace(spreads[name], high=high)
    return replace(uncertainty, spreads=spreads)


def _contributions(names: list[str], terms: FloatArray, estimates: Mapping[str, str]) -> pd.DataFrame:
    """Return a row for each source of error in λ: a field estimate, or a parameter that has none."""
    estimate_names = [estimates.get(name, "") for name in names]
    by_parameter = pd.DataFrame({"rate": names, "estimate": estimate_names, "term": terms})
    own_name = by_parameter.rate.where(by_parameter.estimate == "", "")
    sources = by_parameter.groupby([by_parameter.estimate, own_name], sort=False)
    table = sources.agg(
        rate=("rate", ", ".join),
        estimate=("estimate", "first"),
        contribution=("term", "sum"),
    )
    table = table.reset_index(drop=True)

    estimate_and_parameters = table.estimate + " (" + table.rate + ")"
    table["rate"] = table.rate.where(table.estimate == "", estimate_and_parameters)
    table["share"] = table.contribution / terms.sum()
    if not estimates:
        return table.drop(columns="estimate")
    return table
