"""The record by which the pipeline knows this question."""

from fieldvital.questions.fitness.settings import FitnessKeys
from fieldvital.questions.question import AnswerDescriber, Answerer, Question


def _answerer() -> Answerer[FitnessKeys]:
    from fieldvital.questions.fitness.answer import answer

    return Answerer(of_model=answer)


def _describer() -> AnswerDescriber[FitnessKeys]:
    from fieldvital.questions.fitness.describe import methods, sections

    return AnswerDescriber(sections=sections, methods=methods)


FITNESS = Question(keys=FitnessKeys, answerer=_answerer, describer=_describer)
