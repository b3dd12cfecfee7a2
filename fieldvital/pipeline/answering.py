"""Put the questions of [analysis] to each model."""

from collections.abc import Iterable
from dataclasses import replace

from fieldvital.findings.model import FittedModel
from fieldvital.findings.study import Findings
from fieldvital.pipeline.kinds import kind_that_takes_estimates
from fieldvital.pipeline.questions import QUESTIONS
from fieldvital.pipeline.study import Study
from fieldvital.problems import InputError, Problem, refusal
from fieldvital.questions.question import Circumstances, StudyOutline


def check_questions(study: Study, grouped: bool) -> None:
    """Raise `InputError` if [analysis] asks what this `study`, `grouped` or not, cannot answer."""
    if study.analysis is None:
        return
    outline = StudyOutline(grouped=grouped, sections=study.section_names)
    for question in QUESTIONS:
        check = question.answerer().check
        if check is not None:
            check(study.analysis, outline)
    if study.model_kind is None and study.has_questions:
        taker = kind_that_takes_estimates()
        raise refusal("bad_setting", f"[analysis] needs a model. Add a [{taker.name}] that names the estimates.")


def with_answers(findings: Findings, study: Study, seed: int) -> Findings:
    """Return the findings of a study, or of one group, with the answers to its questions.

    Parameters
    ----------
    findings
        What was fitted.
    study
        The settings, with the keys of [analysis].
    seed
        The seed of every random draw.
    """
    if study.analysis is None:
        return findings
    has_by = study.input is not None and bool(study.input.by)
    circumstances = Circumstances(findings=findings, seed=seed, one_of_several_groups=has_by)
    models = dict(findings.models)
    across_models = []
    problems = list(findings.problems)
    for question in QUESTIONS:
        answerer = question.answerer()
        for name, model in models.items():
            if answerer.of_model is None or model.analysis is None:
                continue
            answer = answerer.of_model(study.analysis, model, circumstances)
            if answer is not None:
                models[name] = replace(model, answers=(*model.answers, answer))
                problems += answer.problems
        if answerer.of_models is not None:
            answer = answerer.of_models(study.analysis, findings)
            if answer is not None:
                across_models.append(answer)
                problems += answer.problems

    distinct_problems = tuple(dict.fromkeys(problems))
    return replace(findings, models=models, answers=tuple(across_models), problems=distinct_problems)


def with_answers_across_groups(findings: Findings, study: Study) -> Findings:
    """Return the `findings` of a study with groups, with the answers that compare them as the `study` asks."""
    if study.analysis is None:
        return findings
    for question in QUESTIONS:
        of_groups = question.answerer().of_groups
        if of_groups is None:
            continue
        answer = of_groups(study.analysis, findings)
        if answer is not None:
            answers = (*findings.answers, answer)
            findings = replace(findings, answers=answers, problems=findings.problems + answer.problems)
    return findings


def refuse_misnamed(models: Iterable[FittedModel]) -> None:
    """Raise `InputError` for each key of [analysis] that names a stage or a year which all these `models` lack.

    Sexes and groups can differ in their stages and years, so a name is a mistake only if it fits no model.
    """
    by_model = [_misnamed(model) for model in models if model.analysis is not None]
    if not by_model:
        return
    errors = []
    for key, error in by_model[0].items():
        if all(key in misnamed for misnamed in by_model):
            errors.append(error)
    if errors:
        raise InputError(errors)


def _misnamed(model: FittedModel) -> dict[str, Problem]:
    misnamed: dict[str, Problem] = {}
    for answer in model.answers:
        misnamed.update(answer.misnamed)
    return misnamed
