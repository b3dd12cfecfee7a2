"""Fit each group, and put the groups' findings together."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from fieldvital.findings.model import FittedModel
from fieldvital.findings.study import Findings
from fieldvital.pipeline.fitting import StudyRecords
from fieldvital.pipeline.groups.reading import GroupJob, merge_problems, read_groups, standing
from fieldvital.pipeline.groups.splitting import Grouping
from fieldvital.pipeline.job import Job
from fieldvital.pipeline.study import Study
from fieldvital.problems import InputError, Problem
from fieldvital.record_count import RecordCount

FitGroup = Callable[[StudyRecords, Study], Findings]


def check_groups(job: Job, grouping: Grouping) -> tuple[RecordCount, list[Problem]]:
    """Validate each group of the `job` under this `grouping`, and return the count of records and the problems."""
    reading = read_groups(job, grouping)
    names = [group.name for group in standing(reading.groups)]
    return reading.count, reading.problems_with_those_of_groups(names)


def run_groups(job: Job, grouping: Grouping, fit: FitGroup) -> Findings:
    """Return the findings of every group. A group that cannot be fitted has the reason in place of its numbers.

    Parameters
    ----------
    job, grouping
        The study, and the column that names its groups.
    fit
        Returns the findings of one group, given its records and its settings.
    """
    reading = read_groups(job, grouping)
    fitted = {}
    refused = {}
    for group in standing(reading.groups):
        try:
            fitted[group.name] = fit(group.records, group.job.study)
            group.problems += fitted[group.name].problems
        except InputError as error:
            refused[group.name] = error.problems
            group.give_up(error)
    if not fitted:
        # What fails for every group is a fault of the settings.
        raise InputError(reading.problems + merge_problems(refused, list(refused)))

    usual_models = next(iter(fitted.values())).models
    by_group = {}
    models = {}
    for group in reading.groups:
        findings = fitted.get(group.name) or _without_numbers(usual_models, group.reason)
        by_group[group.name] = _labelled(findings, group)
        for sex, model in by_group[group.name].models.items():
            models[f"{group.name}/{sex}"] = model

    return Findings(
        name=job.name,
        models=models,
        groups=by_group,
        by=grouping.column,
        records=reading.count,
        problems=tuple(reading.problems_with_those_of_groups(list(fitted))),
        row_choices=job.study.row_choices(),
        inputs=tuple(job.files.paths),
    )


def _without_numbers(usual_models: Mapping[str, FittedModel], reason: str) -> Findings:
    """Return findings with the same models as the other groups have, each with only the reason."""
    models = {}
    for sex, model in usual_models.items():
        models[sex] = FittedModel(name=sex, reason=reason, step_years=model.step_years)
    return Findings(models=models)


def _labelled(findings: Findings, group: GroupJob) -> Findings:
    models = {sex: replace(model, group=group.name) for sex, model in findings.models.items()}
    return replace(
        findings,
        name=f"{group.job.name}: {group.name}",
        models=models,
        records=group.count,
        row_choices=group.job.study.row_choices(),
        problems=tuple(group.problems),
        inputs=tuple(group.job.files.paths),
    )
