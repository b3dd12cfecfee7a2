"""From captures, nests, collars and bands to their estimates, and through a life cycle to λ."""

import math
from dataclasses import replace
from importlib import import_module
from types import ModuleType
from typing import Any

import pandas as pd

from fieldvital.days import DAYS_PER_YEAR
from fieldvital.estimate.marked.estimates import FieldEstimates
from fieldvital.inputs.life_cycle import fit as life_cycle
from fieldvital.inputs.life_cycle.boundary import with_boundary_interval
from fieldvital.pipeline.result import ModelResult, Result
from fieldvital.pipeline.source import Source
from fieldvital.pipeline.study import Study
from fieldvital.problems import InputError, Problem
from fieldvital.record_count import RecordCount
from fieldvital.uncertainty.bootstrap import Bootstrap

# The years that each kind of survival estimate spans.
_SPANS = {"survival": 1.0, "kaplan_meier": 1.0} | dict.fromkeys(
    ("daily_survival", "mayfield_daily_survival"), 1 / DAYS_PER_YEAR
)


def read(source: Source) -> tuple[dict[str, Any], RecordCount, list[Problem]]:
    """Validate every table, so that all their problems come in one pass."""
    data, count = {}, RecordCount()
    problems: list[Problem] = []
    for name in source.study.field_records:
        try:
            data[name], more, found = _route(name).read(source)
            count, problems = count + more, [*problems, *found]
        except InputError as error:
            problems += error.problems
    if any(problem.severity == "error" for problem in problems):
        raise InputError(problems)
    if cycle := source.study.life_cycle:
        life_cycle.cycle_of(source.study).check_names(dict.fromkeys(cycle.parameters, 0.0))
    return data, count, problems


def fit(data: dict[str, Any], study: Study, bootstrap: Bootstrap) -> Result:
    found: list[FieldEstimates] = [_route(name).estimate(records, study) for name, records in data.items()]
    estimates = {name: estimate for each in found for name, estimate in each.estimates.items()}
    problems = [problem for each in found for problem in each.problems]
    summary = pd.DataFrame([{"estimate": name, **vars(estimate)} for name, estimate in estimates.items()])
    tables = {"estimates": summary} | {name: table for each in found for name, table in each.tables.items()}
    result = Result(models={}, problems=tuple(problems), study=study, estimates=estimates, tables=tables)
    if not study.life_cycle:
        return result
    # Different tables are different samples, so their estimates do not covary.
    covariance = pd.DataFrame(0.0, list(estimates), list(estimates))
    for each in found:
        covariance.loc[each.covariance.index, each.covariance.columns] = each.covariance
    model, remarks = life_cycle.model_of(study, {name: each.value for name, each in estimates.items()}, covariance)
    model = with_boundary_interval(model, {name: estimates[each] for name, each in study.life_cycle.estimates.items()})
    remarks += _wrong_spans(study, model)
    return replace(result, models={model.name: model}, problems=(*problems, *remarks, *_cautions(study, result)))


def _cautions(study: Study, result: Result) -> list[Problem]:
    assert study.life_cycle
    used = list(dict.fromkeys(study.life_cycle.estimates.values()))
    cautions = [
        Problem("warning", "flagged_estimate", f"λ rests on {name}. {result.estimates[name].flag}")
        for name in used
        if result.estimates[name].flag
    ]
    if any(name.startswith("captures.survival") for name in used):
        message = "λ rests on apparent survival, which counts emigrants as dead. If any leave for good, λ is too low."
        cautions.append(Problem("warning", "apparent_survival", message))
    return cautions


def _wrong_spans(study: Study, model: ModelResult) -> list[Problem]:
    """Warn of a yearly or daily survival that enters an arc of another length without being raised to a power."""
    assert study.life_cycle
    if not model.parameters:
        return []
    cycle, values, problems = life_cycle.cycle_of(study), model.parameters.values, []
    for name, estimate in study.life_cycle.estimates.items():
        if not ((span := _SPANS.get(estimate.split(".")[1])) and values[name]):
            continue
        try:
            lowered = cycle.arc_values({**values, name: values[name] * 0.999})
        except InputError:
            continue
        for arc, before, after in zip(cycle.arcs, cycle.arc_values(values), lowered, strict=True):
            years = arc.steps * model.step_years
            if not before or not math.isclose(after / before, 0.999) or math.isclose(years, span, rel_tol=0.02):
                continue
            # An arc of several years may rightly be a product of yearly rates, and fertility may hold any of them.
            if span < 1 or (arc.rate == "survival" and (years < span or before == values[name])):
                message = (
                    f'{estimate} is survival over a {"day" if span < 1 else "year"}, but the arc from "{arc.origin}" '
                    f'to "{arc.to}" has a length in years of {years:g} and takes it as it is, so λ is likely wrong. '
                    f"Raise it to the number of {'days' if span < 1 else 'years'} that it acts, as in {name} ** "
                    f"{24 if span < 1 else years:g}."
                )
                problems.append(Problem("warning", "survival_span", message))
                break
    return problems


def _route(section: str) -> ModuleType:
    """Return the module for a section, with its `read` and its `estimate`."""
    return import_module(f"fieldvital.inputs.{section}.fit")
