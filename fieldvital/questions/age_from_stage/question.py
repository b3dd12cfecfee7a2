"""The record by which the pipeline knows this question."""

from fieldvital.questions.age_from_stage.settings import AgeFromStageKeys
from fieldvital.questions.question import AnswerDescriber, Answerer, Question


def _answerer() -> Answerer[AgeFromStageKeys]:
    from fieldvital.questions.age_from_stage.answer import answer

    return Answerer(of_model=answer)


def _describer() -> AnswerDescriber[AgeFromStageKeys]:
    from fieldvital.questions.age_from_stage.describe import methods, sections

    return AnswerDescriber(sections=sections, methods=methods)


AGE_FROM_STAGE = Question(keys=AgeFromStageKeys, answerer=_answerer, describer=_describer)
