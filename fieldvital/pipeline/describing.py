"""Gather what each kind of input and each question has to say, and hand it to the report."""

from typing import Any

from fieldvital.findings.study import Findings
from fieldvital.pipeline.kinds import AnyKind
from fieldvital.pipeline.questions import QUESTIONS
from fieldvital.pipeline.study import Analyses, Study
from fieldvital.questions.question import AnswerDescriber
from fieldvital.report.blocks import Section
from fieldvital.report.contents import arrange
from fieldvital.report.description import Description
from fieldvital.report.methods.paragraph import MethodsParts
from fieldvital.report.methods.text import MethodsText


def sections_of(findings: Findings, study: Study) -> list[Section]:
    """Return every section of the page for these `findings`, which are those of the `study` or of one of its groups."""
    return arrange(findings, _descriptions(findings, study), methods_of(findings, study))


def methods_of(findings: Findings, study: Study) -> MethodsParts:
    """Return what the kinds and questions of the `study` say of the methods behind these `findings`."""
    by_group = {name: _methods_texts(group, study) for name, group in findings.groups.items()}
    return MethodsParts(
        introduction=_introduction(findings, study),
        texts=_methods_texts(findings, study),
        texts_by_group=by_group,
    )


def _descriptions(findings: Findings, study: Study) -> list[Description]:
    descriptions = []
    for kind in _kinds_on_page(findings, study):
        descriptions.append(kind.describer().sections(study.settings_of(kind), findings.fits[kind.name]))
    for describer in _questions_on_page(findings):
        descriptions.append(describer.sections(_keys(study), findings))
    return descriptions


def _methods_texts(findings: Findings, study: Study) -> list[MethodsText]:
    texts = []
    for kind in _kinds_on_page(findings, study):
        texts.append(kind.describer().methods(study.settings_of(kind), findings.fits[kind.name]))
    for describer in _questions_on_page(findings):
        texts.append(describer.methods(_keys(study), findings))
    return texts


def _kinds_on_page(findings: Findings, study: Study) -> list[AnyKind]:
    """Return the kinds that were fitted. The page that compares groups has none, nor has a group that was given up."""
    return [kind for kind in study.kinds if kind.name in findings.fits]


def _questions_on_page(findings: Findings) -> list[AnswerDescriber[Any]]:
    describers = [question.describer() for question in QUESTIONS]
    if findings.groups:
        return [describer for describer in describers if describer.compares_groups]
    return describers


def _introduction(findings: Findings, study: Study) -> list[str]:
    sentences = []
    for kind in study.kinds:
        introduce = kind.describer().introduction
        if introduce is not None:
            fits = [part.fits[kind.name] for part in findings.parts() if kind.name in part.fits]
            sentences += introduce(study.settings_of(kind), fits)
    return sentences


def _keys(study: Study) -> Analyses:
    """Return the keys of [analysis], which are all off if the study has no such section."""
    return study.analysis or Analyses()
