"""A question of [analysis], as the pipeline sees it: its keys, and how to answer and describe it.

Every question's record is loaded for every run, so a record imports its steps only when they are asked for.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from fieldvital.findings.answer import Answer
from fieldvital.findings.model import FittedModel
from fieldvital.findings.study import Findings
from fieldvital.report.description import Description
from fieldvital.report.methods.text import MethodsText
from fieldvital.settings import StudySection

KeysT = TypeVar("KeysT", bound=StudySection)


@dataclass(frozen=True, kw_only=True)
class StudyOutline:
    """What is known of a study before it is fitted: whether it is `grouped`, and the names of its `sections`."""

    grouped: bool
    sections: frozenset[str]


@dataclass(frozen=True, kw_only=True)
class Circumstances:
    """What a question is given besides its keys and the model.

    Attributes
    ----------
    findings
        All that was fitted beside the model, in the same group.
    seed
        The seed of every random draw.
    one_of_several_groups
        Whether `by` splits the study. A fault in one group's rates must then not cost the others their answer.
    """

    findings: Findings
    seed: int
    one_of_several_groups: bool


@dataclass(frozen=True, kw_only=True)
class Answerer(Generic[KeysT]):
    """How a question is answered. Each step returns None if the keys do not ask for it.

    Attributes
    ----------
    check
        Raises `InputError` if the keys do not suit the study, before anything is fitted.
    of_model
        Answers for one model that has a matrix.
    of_models
        Answers across the models of a study, or of one of its groups.
    of_groups
        Answers across the groups of a study.
    """

    check: Callable[[KeysT, StudyOutline], None] | None = None
    of_model: Callable[[KeysT, FittedModel, Circumstances], Answer | None] | None = None
    of_models: Callable[[KeysT, Findings], Answer | None] | None = None
    of_groups: Callable[[KeysT, Findings], Answer | None] | None = None


@dataclass(frozen=True, kw_only=True)
class AnswerDescriber(Generic[KeysT]):
    """What the report says of a question. It is asked on every page, so it may speak unasked.

    Attributes
    ----------
    sections
        Returns its parts of the page.
    methods
        Returns its sentences of the methods paragraph.
    compares_groups
        Whether the two are also asked on the page that compares groups.
    """

    sections: Callable[[KeysT, Findings], Description]
    methods: Callable[[KeysT, Findings], MethodsText]
    compares_groups: bool = False


@dataclass(frozen=True, kw_only=True)
class Question(Generic[KeysT]):
    """A question that [analysis] can ask of any model. `pipeline/questions.py` lists them all.

    Attributes
    ----------
    keys
        A class with its keys of [analysis], all off by default.
    answerer, describer
        Each imports one step, and returns it.
    """

    keys: type[KeysT]
    answerer: Callable[[], Answerer[KeysT]]
    describer: Callable[[], AnswerDescriber[KeysT]]
