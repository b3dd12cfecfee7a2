"""What is wrong with an input, or was assumed about it, said so that its owner can act."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Literal

from fieldvital.problems.catalogue import CATALOGUE
from fieldvital.problems.catalogue.entry import Topic

Severity = Literal["error", "warning", "note"]

_ERRORS_PRINTED = 20  # More would push the first error off the screen.
_LEAST_SIMILARITY = 0.6  # On difflib's scale of 0 to 1. Below this, a suggestion is seldom the word meant.


@dataclass(frozen=True, slots=True)
class Problem:
    """One thing that is wrong with an input or was assumed about it, and one row of problems.csv.

    Attributes
    ----------
    severity
        An error stops the run, a warning needs a look, and a note states an assumption.
    code
        The problem's name in the catalogue.
    message
        What was found, and what to do about it.
    file
        The file in which it was found, or "" if it concerns no one file.
    line
        The line of that file, counted from 1, or None if it concerns no one line.
    id
        The individual or nest concerned, or "" if there is none.

    Examples
    --------
    >>> print(Problem("error", "missing_birth_date", "The birth date is blank.", "lemurs.csv", 7, "Ava"))
    lemurs.csv, line 7, id Ava: The birth date is blank.
    """

    severity: Severity
    code: str
    message: str
    file: str = ""
    line: int | None = None
    id: str = ""

    @property
    def topic(self) -> Topic:
        """How the problem is presented. A code that the catalogue lacks is presented in the usual way."""
        entry = CATALOGUE.get(self.code)
        if entry is None:
            return Topic.GENERAL
        return entry.topic

    def __str__(self) -> str:
        places = []
        if self.file:
            places.append(self.file)
        if self.line:
            places.append(f"line {self.line}")
        if self.id:
            places.append(f"id {self.id}")
        if not places:
            return self.message
        where = ", ".join(places)
        return f"{where}: {self.message}"


class InputError(ValueError):
    """The input cannot be used.

    Parameters
    ----------
    problems
        Everything that was found, including any warnings and notes.

    Attributes
    ----------
    problems
        The same problems, with the errors first. Each has a `severity`, a `code` and a `message`,
        and a `file`, `line` and `id` where those are known.

    Examples
    --------
    A survival rate cannot be negative, so this matrix is refused.

    >>> import fieldvital as fv
    >>> try:
    ...     fv.MatrixModel(survival=[[0, 0], [-0.5, 0.8]], fertility=[[0, 1], [0, 0]])
    ... except fv.InputError as error:
    ...     problem = error.problems[0]
    >>> problem.severity, problem.code
    ('error', 'negative_rate')
    """

    def __init__(self, problems: Iterable[Problem]) -> None:
        errors_first = sorted(problems, key=lambda problem: problem.severity != "error")
        self.problems = tuple(errors_first)
        super().__init__(self.problems)

    def __str__(self) -> str:
        errors = [problem for problem in self.problems if problem.severity == "error"]
        lines = [str(error) for error in errors[:_ERRORS_PRINTED]]
        unprinted = len(errors) - len(lines)
        if unprinted:
            lines.append(f"... and {unprinted} more in `problems`.")
        return "\n".join(lines)


class SettingError(InputError):
    """A setting or an argument is wrong, whatever the model or the records."""


class UnknownNameError(InputError):
    """A stage, year or group was named that this model lacks. Another model of the study may have it."""


class UnsuitableRatesError(InputError):
    """A question is sound, but this model's rates cannot answer it."""


class SurvivalAboveOneError(InputError):
    """More individuals leave a stage than were in it."""


class NoRecordsError(InputError):
    """There are no records to use, though none is at fault."""


def refusal(
    code: str, message: str, file: str = "", line: int | None = None, *, error: type[InputError] = InputError
) -> InputError:
    """Return the exception for a single error.

    Parameters
    ----------
    code
        The problem's code in the catalogue.
    message
        What is wrong, and how to mend it.
    file, line
        Where it was found, if that is known.
    error
        A subclass of `InputError`, where a caller must tell this refusal from others.
    """
    return error([Problem("error", code, message, file, line)])


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return a sentence that suggests the nearest known word, or "" if none is near.

    Parameters
    ----------
    word
        The word that was not recognised.
    known
        The words that would have been.

    Examples
    --------
    The sentence starts with a space, so that it can follow another.

    >>> suggestion("femal", ["female", "unknown"])
    ' Did you mean "female"?'
    >>> suggestion("oak", ["female", "unknown"])
    ''
    """
    nearest = get_close_matches(word, list(known), n=1, cutoff=_LEAST_SIMILARITY)
    if not nearest:
        return ""
    return f' Did you mean "{nearest[0]}"?'


def counted(number: float, noun: str, plural: str = "") -> str:
    """Return a number with its noun, in the singular or the plural.

    Parameters
    ----------
    number
        The count. One that is not whole is given to four significant figures.
    noun
        What is counted, in the singular.
    plural
        The plural, if it is not the noun with an "s".

    Examples
    --------
    >>> counted(1, "birth"), counted(2.5, "death"), counted(1200, "calf", "calves")
    ('1 birth', '2.5 deaths', '1,200 calves')
    """
    if number == 1:
        return f"1 {noun}"
    if not plural:
        plural = f"{noun}s"
    if number == round(number):
        return f"{number:,.0f} {plural}"
    return f"{number:.4g} {plural}"
