"""Projection, stochastic growth and individual fitness, as the study file asks for them."""

import math

import numpy as np
import pandas as pd

from fieldvital.analysis.future.density import Density
from fieldvital.analysis.future.environment import Environment, Variation, stated_environment, yearly_environment
from fieldvital.analysis.future.projection import project
from fieldvital.analysis.future.stochastic import stochastic_growth
from fieldvital.findings.answer import Answer
from fieldvital.findings.model import FittedModel, YearlyModel
from fieldvital.matrix.model import MatrixModel
from fieldvital.problems import InputError, Problem, Severity, refusal
from fieldvital.questions.attempts import perturbable, yearly_matrices
from fieldvital.questions.projection.settings import Projecting, ProjectionKeys, Stochastic, Varying
from fieldvital.questions.question import Circumstances

_FEW_YEARS = 5
# Faults that lie in one model's rates, which must not cost a study its other groups.
_OF_THE_DATA = {"too_few_years", "no_equilibrium", "variance_too_large", "no_arcs"}


def answer(keys: ProjectionKeys, model: FittedModel, circumstances: Circumstances) -> Answer | None:
    if not (keys.projection or keys.stochastic):
        return None
    try:
        return _look_ahead(model, keys, circumstances.seed)
    except InputError as error:
        misnamed = {"projection": error.problems[0]} if error.problems[0].code == "unknown_stage" else {}
        grouped = circumstances.one_of_several_groups and error.problems[0].code in _OF_THE_DATA
        others = (
            other for other in circumstances.findings.models.values() if other.analysis and other.name != model.name
        )
        if not (misnamed or grouped or any(_works(other, keys) for other in others)):
            raise
        message = f'There is no projection or stochastic growth rate for the "{model.name}" model. {error}'
        return Answer(problems=(Problem("warning", "no_projection", message),), misnamed=misnamed)


def _works(model: FittedModel, keys: ProjectionKeys) -> bool:
    try:
        _look_ahead(model, keys, 1)
    except InputError:
        return False
    return True


def _joined(first: Answer, second: Answer) -> Answer:
    return Answer(
        tables={**first.tables, **second.tables},
        values={**first.values, **second.values},
        problems=first.problems + second.problems,
    )


def _look_ahead(model: FittedModel, keys: ProjectionKeys, seed: int) -> Answer:
    assert model.matrix
    environment = _environment(model, keys.stochastic) if keys.stochastic else Environment(model.matrix)
    found = _projection(model, environment, keys.projection, seed) if keys.projection else Answer()
    return _joined(found, _growth(model, environment, keys.stochastic, seed)) if keys.stochastic else found


def _environment(model: FittedModel, keys: Stochastic) -> Environment:
    assert model.matrix
    if keys.vary:
        variations = [_variation(each, keys.remove_sampling_variance) for each in keys.vary]
        return stated_environment(perturbable(model), variations)
    if not isinstance(model, YearlyModel) or len(model.yearly) < 2:
        raise refusal(
            "too_few_years",
            f"`stochastic` needs 2 yearly matrices or more from a [stage_census], "
            f"and there are {len(yearly_matrices(model))}. "
            'Otherwise say how rates vary, as in vary = [{ rate = "fertility", cv = 0.3 }].',
        )
    return yearly_environment(model.yearly, _sampling_variances(model, keys))


def _sampling_variances(model: YearlyModel, keys: Stochastic) -> dict[str, np.ndarray]:
    """Times 0 keeps the NaN that marks a rate not measured."""
    return {year: variance * keys.remove_sampling_variance for year, variance in model.yearly_variances.items()}


def _variation(keys: Varying, remove_sampling: bool) -> Variation:
    sd = keys.sd if keys.variance is None else math.sqrt(keys.variance)
    return Variation(keys.parameter or keys.arcs, sd, keys.cv, keys.sampling_sd * remove_sampling, keys.distribution)


def _growth(model: FittedModel, environment: Environment, keys: Stochastic, seed: int) -> Answer:
    rates = environment.rates
    assert rates is not None
    growth = stochastic_growth(environment, trajectories=max(min(200, 200_000 // _size(environment)), 2), seed=seed)
    numbers = {
        "lambda": growth.growth_rate,
        "lambda_per_year": growth.growth_rate_per_year,
        "log_lambda": growth.log_growth_rate,
        "log_lambda_simulation_se": growth.simulation_se,
        "log_lambda_tuljapurkar": growth.approximation,
        "mean_matrix_lambda": growth.mean_matrix_growth_rate,
    }
    values = numbers | {f"{name}_reason": growth.reason for name, value in numbers.items() if not math.isfinite(value)}
    values |= {
        "yearly_matrices": 0 if keys.vary else len(yearly_matrices(model)),
        "sampling_variance_removed": bool((rates.sampling_sd > 0).any()),
        "seed": seed,
    }
    return Answer(
        tables={"yearly_variation": rates}, values={"stochastic": values}, problems=tuple(_cautions(model, rates, keys))
    )


def _size(environment: Environment) -> int:
    return int(np.count_nonzero(environment.mean.projection)) + 1


def _cautions(model: FittedModel, rates: pd.DataFrame, keys: Stochastic) -> list[Problem]:
    problems = []
    if not keys.vary and len(yearly_matrices(model)) < _FEW_YEARS:
        years = len(yearly_matrices(model))
        message = f"Only {years} yearly matrices stand for all future years, so rare bad years are missed."
        problems.append(Problem("warning", "few_years", message + " The true risk is probably higher."))
    fixed = rates.rate[(rates.total_sd > 1e-9) & (rates.simulated_sd < 1e-12)]
    if len(fixed):
        message = (
            f'{len(fixed)} of the {len(rates)} rates of the "{model.name}" model are held constant, as sampling error '
            f"explains all their variance or they are at their upper limit: {'; '.join(fixed[:4])}"
        )
        severity: Severity = "warning" if (rates.simulated_sd < 1e-12).all() else "note"
        problems.append(Problem(severity, "constant_rates", message + ("; and more." if len(fixed) > 4 else ".")))
    if keys.vary and model.matrix and model.matrix.census and not keys.vary[0].parameter:
        message = "Fertility in a birth-pulse matrix includes survival, but does not follow the survival arcs varied."
        problems += [Problem("note", "fertility_fixed", message)] * any(each.rate == "survival" for each in keys.vary)
    return problems


def _projection(model: FittedModel, environment: Environment, keys: Projecting, seed: int) -> Answer:
    steps, problems = _steps(keys, environment.mean)
    given = keys.density
    density = Density(given.form, given.capacity, given.strength, given.arcs, given.stages) if given else None
    projection = project(
        environment,
        keys.start,
        steps,
        density=density,
        threshold=keys.threshold,
        count=keys.count,
        trajectories=keys.trajectories,
        seed=seed,
    )
    totals = projection.totals
    if not (environment.sources or density):
        totals = totals.assign(**_sampling_band(model, totals))
    end = totals.iloc[-1].drop("step").astype(float).to_dict()
    values = {"steps": steps, "years": float(totals.index[-1]), "start": float(totals.total.iloc[0]), **end}
    values |= {"trajectories": keys.trajectories} if environment.sources else {}
    values |= {} if keys.threshold is None else {"threshold": keys.threshold}
    stages = projection.stages.reset_index(allow_duplicates=True)
    return Answer(
        tables={"projection": totals.reset_index(), "projection_stages": stages},
        values={"projection": values},
        problems=tuple(problems),
    )


def _steps(keys: Projecting, model: MatrixModel) -> tuple[int, list[Problem]]:
    exact = keys.steps or (keys.years or 0) / model.step_years
    steps = max(round(exact), 1)
    if math.isclose(steps, exact, rel_tol=0.005):
        return steps, []
    message = f"The projection runs a whole number of steps: {steps:,}, or {steps * model.step_years:.4g} years."
    return steps, [Problem("note", "projection_rounded", message)]


def _sampling_band(model: FittedModel, totals: pd.DataFrame) -> dict[str, pd.Series]:
    """Return the totals as they would be, to first order, with λ at each end of its interval."""
    ends = np.array(model.growth_rate_interval).clip(0) / model.growth_rate
    if not np.isfinite(ends).all():
        return {}
    with np.errstate(over="ignore"):
        return {"total_low": totals.total * ends[0] ** totals.step, "total_high": totals.total * ends[1] ** totals.step}
