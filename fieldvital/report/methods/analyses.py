"""What was computed from the matrices, and how sure it is. An analysis is named only if it gave an answer."""

import math
from collections.abc import Iterator
from functools import partial

from fieldvital.estimate.individuals.ledger import MOST_UNITS
from fieldvital.pipeline.result import ModelResult, Result
from fieldvital.pipeline.study import Analyses
from fieldvital.problems import counted
from fieldvital.report.methods.phrases import by_model, codes_of, listed

_DENSITY = {
    "ceiling": "a ceiling",
    "ricker": "Ricker density dependence",
    "beverton-holt": "Beverton-Holt density dependence",
}


def growth(result: Result) -> Iterator[str]:
    lacking = [name for name, model in result.models.items() if not model.matrix and model.animals != 0]
    if lacking:
        whose = "" if lacking == ["all"] else f" for {listed(f'{name}s' for name in lacking)}"
        yield f"The data did not allow a projection matrix{whose}."
    yield from by_model(result, _growth)


def _growth(model: ModelResult) -> Iterator[str]:
    assert model.analysis
    if not model.growth_rate > 0:
        yield "The matrix gave no positive growth rate."
        return
    derived = (
        ", from which we derived sensitivities and elasticities"
        if model.analysis.elasticity.notna().any(axis=None)
        else ""
    )
    yield f"The asymptotic growth rate λ was the dominant eigenvalue of the life cycle{derived} (Caswell 2001)."
    if math.isfinite(model.analysis.generation_time):
        yield "The net reproductive rate R0 gave generation time as log R0 / log λ (Cochran and Ellner 1992)."


def intervals(result: Result) -> Iterator[str]:
    yield from by_model(result, partial(_interval, result=result))
    if "uncertain_birth_dates" in codes_of(result):
        yield "The variance from redrawing uncertain birth dates within their ranges was added to the intervals."


def _interval(model: ModelResult, result: Result) -> Iterator[str]:
    uncertainty, cycle = model.uncertainty, result.study.life_cycle
    if not model.growth_rate > 0:
        return
    if not math.isfinite(model.growth_rate_se):
        yield "No confidence interval could be estimated for λ."
        return
    if uncertainty.method == "bootstrap":
        units = "transitions" if "no_ids" in codes_of(result) else "individuals"
        if result.histories and len(result.histories.birth) > MOST_UNITS:
            units = "random sets of individuals"
        yield (
            f"The standard error of λ came from {counted(uncertainty.replicates, 'bootstrap replicate')} that "
            f"resampled {units} (seed {uncertainty.seed}), and intervals for other quantities from their percentiles."
        )
        if uncertainty.failed:
            yield f"We left out {counted(uncertainty.failed, 'replicate')} that gave no λ."
    else:
        basis = ""
        if cycle:
            errors = "variances and covariances" if cycle.correlations or cycle.estimates else "standard errors"
            basis = f", using the parameters' {errors}"
            exact = any(not each.se and each.estimate is None for each in cycle.parameters.values())
            basis += ", taking those with no standard error as exact" if exact else ""
        yield f"The standard error of λ came from the delta method (McDonald and Caswell 1993){basis}."
    yield "The 95% confidence interval for λ was formed on the log scale."


def requested(result: Result) -> Iterator[str]:
    if keys := result.study.analysis:
        for write in (_perturbations, _life_histories, _looking_ahead):
            yield from by_model(result, partial(write, keys=keys))


def _answered(model: ModelResult, table: str, column: str) -> list[str]:
    rows = model.tables.get(table)
    return [] if rows is None else list(rows.name[rows[column].notna()])


def _perturbations(model: ModelResult, keys: Analyses) -> Iterator[str]:
    if names := _answered(model, "elasticity_groups", "elasticity"):
        yield f"Elasticities were summed over sets of transitions: {listed(names)}."
    if keys.covarying and "integrated_sensitivities" in model.tables:
        yield f"Integrated sensitivities allowed for stated correlations among {listed(keys.covarying.rates)}."
    if _answered(model, "what_if", "lambda"):
        changes = model.tables["what_if"].dropna(subset="lambda").changes
        scenarios = "; ".join(each.replace("; ", " with ") for each in changes)
        yield f"We recomputed λ in {counted(len(changes), 'scenario')}: {scenarios}."
    if "solve" in model.tables:
        sought = model.tables["solve"].dropna(subset="target")
        if aims := [
            f"{rate} that gave λ = {target:g}" for rate, target in zip(sought.rate, sought.target, strict=True)
        ]:
            yield f"We searched for the level of {listed(aims)}."
    if "declines" in model.tables:
        yield "We traced λ as rates were lowered one at a time."
    if "truncation" in model.tables:
        ages = listed(f"{age:g}" for age in keys.truncate_ages)
        yield f"We recomputed λ with no breeding after {ages} years of age (McDonald and Caswell 1993)."
    if (years := model.tables.get("year_contributions")) is not None:
        reference = "the pooled matrix" if keys.compare_years is True else years.reference.iloc[0]
        yield f"Each census interval's difference in λ from {reference} was split into contributions by transition."


def _life_histories(model: ModelResult, keys: Analyses) -> Iterator[str]:
    if "characteristic_equation" in model.values:
        yield "We derived the characteristic equation of the life-cycle graph (McDonald and Caswell 1993)."
    if "age_from_stage" in model.values:
        yield (
            "Age-based traits were derived from the matrix (Cochran and Ellner 1992), with newborns aged "
            f"{counted(keys.newborn_age, 'step')} at their first census."
        )
    if model.values.get("individual_fitness", {}).get("animals"):
        yield "Individual fitness was computed for the animals whose whole lives were seen (McGraw and Caswell 1996)."


def _looking_ahead(model: ModelResult, keys: Analyses) -> Iterator[str]:
    if found := model.values.get("stochastic"):
        years = found["yearly_matrices"]
        drawn = (
            f"drawing among {years} observed matrices with equal chance"
            if years
            else "drawing rates with stated variances"
        )
        net = ", after removing sampling variance" if found["sampling_variance_removed"] else ""
        yield f"The stochastic growth rate was simulated by {drawn}{net} (seed {found['seed']})."
        if math.isfinite(found["log_lambda_tuljapurkar"]):
            yield "It was compared with the small-noise approximation (Tuljapurkar 1990)."
    if (found := model.values.get("projection")) and keys.projection:
        how = f"in {found['trajectories']:,} random trajectories" if "trajectories" in found else "deterministically"
        limit = "no density dependence"
        if density := keys.projection.density:
            size = f"capacity {density.capacity:g}" if density.capacity else f"strength {density.strength:g}"
            limit = f"{_DENSITY[density.form]} of {size}"
        start, span = counted(round(found["start"], 6), "individual"), counted(round(found["years"], 6), "year")
        yield f"We projected {start} over {span} {how}, with {limit}."
        if "threshold" in found:
            yield f"Quasi-extinction was defined as falling to {found['threshold']:g} or fewer."
