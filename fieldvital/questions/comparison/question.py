"""The record by which the pipeline knows this question."""

from fieldvital.questions.comparison.settings import ComparisonKeys
from fieldvital.questions.question import AnswerDescriber, Answerer, Question


def _answerer() -> Answerer[ComparisonKeys]:
    from fieldvital.questions.comparison.answer import check, compare_groups, compare_periods, compare_years

    return Answerer(check=check, of_model=compare_years, of_models=compare_periods, of_groups=compare_groups)


def _describer() -> AnswerDescriber[ComparisonKeys]:
    from fieldvital.questions.comparison.describe import methods, sections

    return AnswerDescriber(sections=sections, methods=methods, compares_groups=True)


COMPARISON = Question(keys=ComparisonKeys, answerer=_answerer, describer=_describer)
