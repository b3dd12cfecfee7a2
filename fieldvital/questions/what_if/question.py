"""The record by which the pipeline knows this question."""

from fieldvital.questions.question import AnswerDescriber, Answerer, Question
from fieldvital.questions.what_if.settings import WhatIfKeys


def _answerer() -> Answerer[WhatIfKeys]:
    from fieldvital.questions.what_if.answer import answer

    return Answerer(of_model=answer)


def _describer() -> AnswerDescriber[WhatIfKeys]:
    from fieldvital.questions.what_if.describe import methods, sections

    return AnswerDescriber(sections=sections, methods=methods)


WHAT_IF = Question(keys=WhatIfKeys, answerer=_answerer, describer=_describer)
