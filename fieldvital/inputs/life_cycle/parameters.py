"""The values of a life cycle's parameters and their sampling covariance, as stated or from field estimates."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fieldvital.arrays import FloatArray, ratio
from fieldvital.inputs.life_cycle.settings import Correlation, LifeCycleSection
from fieldvital.problems import InputError, Problem, SettingError, refusal, suggestion

# Correlations can all hold at once only if their matrix has no negative eigenvalue. This allows for rounding.
_LEAST_EIGENVALUE = -1e-8


def parameter_values(section: LifeCycleSection, estimates: Mapping[str, float]) -> dict[str, float]:
    """Return the value of each parameter, or raise `InputError` if one names an estimate that the study lacks.

    Parameters
    ----------
    section
        The keys of [life_cycle].
    estimates
        The value of each field estimate, by its name.
    """
    _check_estimate_names(section, estimates)
    values = {}
    for name, parameter in section.parameters.items():
        if parameter.value is None:
            values[name] = float(estimates[section.estimates[name]])
        else:
            values[name] = parameter.value
    return values


def _check_estimate_names(section: LifeCycleSection, estimates: Mapping[str, float]) -> None:
    available = "This study has no field estimates."
    if estimates:
        available = f"The estimates are: {', '.join(estimates)}."
    problems = []
    for name, estimate in section.estimates.items():
        if estimate not in estimates:
            message = (
                f'The parameter "{name}" names an unknown estimate "{estimate}".{suggestion(estimate, estimates)} '
                f"{available} Write a number without quotes, and an expression under [life_cycle.formulas]."
            )
            problems.append(Problem("error", "unknown_estimate", message))
    if problems:
        raise InputError(problems)


def parameter_covariance(section: LifeCycleSection, of_estimates: pd.DataFrame) -> FloatArray:
    """Return the sampling covariance of the parameters, in their order, or raise `InputError` for a bad correlation.

    A stated correlation r gives the covariance r SE_i SE_j. A parameter with no standard error is taken as exact.

    Parameters
    ----------
    section
        The keys of [life_cycle].
    of_estimates
        The covariance of the field estimates, labelled by their names on both axes. One that is absent gives NaN.
    """
    names = list(section.parameters)
    stated_errors = [parameter.se or 0.0 for parameter in section.parameters.values()]
    covariance = np.diag([error**2 for error in stated_errors])

    estimated = [names.index(name) for name in section.estimates]
    estimate_names = list(section.estimates.values())
    among_estimated = of_estimates.reindex(index=estimate_names, columns=estimate_names)
    covariance[np.ix_(estimated, estimated)] = among_estimated.to_numpy(float)

    errors = np.sqrt(covariance.diagonal())
    for correlation in section.correlations:
        _check_correlation(correlation, section)
        i = names.index(correlation.between[0])
        j = names.index(correlation.between[1])
        covariance[i, j] = correlation.value * errors[i] * errors[j]
        covariance[j, i] = covariance[i, j]
    if section.correlations:
        _check_correlations_agree(section, covariance)
    return covariance


def _check_correlation(correlation: Correlation, section: LifeCycleSection) -> None:
    first, second = correlation.between
    place = f'The correlation between "{first}" and "{second}"'
    for name in correlation.between:
        if name not in section.parameters:
            remedy = suggestion(name, section.parameters) or " Name two of the parameters."
            message = f'{place} names an unknown parameter "{name}".{remedy}'
            raise refusal("unknown_parameter", message, error=SettingError)
        if not (section.parameters[name].se or name in section.estimates):
            raise refusal("bad_correlation", f'{place} needs a standard error for "{name}". Give it an `se`.')

    pairs = [set(other.between) for other in section.correlations]
    if first == second or pairs.count({first, second}) > 1:
        raise refusal("bad_correlation", f"{place} is a repeat. Give each pair of different parameters once.")
    if first in section.estimates and second in section.estimates:
        raise refusal("bad_correlation", f"{place} comes with their estimates. Remove it.")


def _check_correlations_agree(section: LifeCycleSection, covariance: FloatArray) -> None:
    errors = np.sqrt(covariance.diagonal())
    correlations = np.nan_to_num(ratio(covariance, np.outer(errors, errors)))
    least_eigenvalue = np.linalg.eigvalsh(correlations)[0]
    if least_eigenvalue < _LEAST_EIGENVALUE:
        names: list[str] = []
        for correlation in section.correlations:
            names += correlation.between
        listed = ", ".join(dict.fromkeys(names))
        raise refusal(
            "bad_correlation",
            f"The correlations among {listed} cannot all hold at once; a pair not given counts as 0. "
            "Check their signs, and give every pair.",
        )
