"""The record by which the pipeline knows this question."""

from fieldvital.questions.graph.settings import GraphKeys
from fieldvital.questions.question import AnswerDescriber, Answerer, Question


def _answerer() -> Answerer[GraphKeys]:
    from fieldvital.questions.graph.answer import answer

    return Answerer(of_model=answer)


def _describer() -> AnswerDescriber[GraphKeys]:
    from fieldvital.questions.graph.describe import methods, sections

    return AnswerDescriber(sections=sections, methods=methods)


GRAPH = Question(keys=GraphKeys, answerer=_answerer, describer=_describer)
