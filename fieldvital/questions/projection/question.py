"""The record by which the pipeline knows this question."""

from fieldvital.questions.projection.settings import ProjectionKeys
from fieldvital.questions.question import AnswerDescriber, Answerer, Question


def _answerer() -> Answerer[ProjectionKeys]:
    from fieldvital.questions.projection.answer import answer

    return Answerer(of_model=answer)


def _describer() -> AnswerDescriber[ProjectionKeys]:
    from fieldvital.questions.projection.describe import methods, sections

    return AnswerDescriber(sections=sections, methods=methods)


PROJECTION = Question(keys=ProjectionKeys, answerer=_answerer, describer=_describer)
