"""The questions of [analysis], in the order in which they are answered and reported."""

from typing import Any

from fieldvital.questions.age_from_stage.question import AGE_FROM_STAGE
from fieldvital.questions.comparison.question import COMPARISON
from fieldvital.questions.fitness.question import FITNESS
from fieldvital.questions.graph.question import GRAPH
from fieldvital.questions.projection.question import PROJECTION
from fieldvital.questions.question import Question
from fieldvital.questions.what_if.question import WHAT_IF

QUESTIONS: tuple[Question[Any], ...] = (
    WHAT_IF,
    COMPARISON,
    GRAPH,
    AGE_FROM_STAGE,
    FITNESS,
    PROJECTION,
)
