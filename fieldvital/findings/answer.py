"""The answer to one question of [analysis]."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

import pandas as pd

from fieldvital.problems import Problem


@dataclass(frozen=True, kw_only=True, eq=False)
class Answer:
    """What every answer holds. Each question has a subclass, with the fields that its report needs.

    Attributes
    ----------
    tables
        The tables to write, by the name of their CSV file.
    values
        What to write under `analyses` in results.json.
    problems
        The warnings and notes that go with the answer.
    misnamed
        For each key of [analysis] that names a stage or a year which this model lacks, the error to give if every
        other model lacks it too.
    """

    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    values: Mapping[str, Any] = field(default_factory=dict)
    problems: tuple[Problem, ...] = ()
    misnamed: Mapping[str, Problem] = field(default_factory=dict)


AnswerT = TypeVar("AnswerT", bound=Answer)


def find_answer(answers: Iterable[Answer], wanted: type[AnswerT]) -> AnswerT | None:
    """Return the one among `answers` that is of the `wanted` type, or None if that question has no answer."""
    for answer in answers:
        if isinstance(answer, wanted):
            return answer
    return None
