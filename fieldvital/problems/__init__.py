"""What is wrong with an input, or was assumed about it, said so that its owner can act."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Literal

Severity = Literal["error", "warning", "note"]


@dataclass(frozen=True, slots=True)
class Problem:
    """One row of problems.csv. An error stops the run, a warning needs a look, a note is an assumption."""

    severity: Severity
    code: str
    message: str
    file: str = ""
    line: int | None = None
    id: str = ""

    def __str__(self) -> str:
        place = [self.file, self.line and f"line {self.line}", self.id and f"id {self.id}"]
        where = ", ".join(part for part in place if part)
        return f"{where}: {self.message}" if where else self.message


class InputError(ValueError):
    """The input cannot be used. `problems` holds all that was found, the errors first."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(sorted(problems, key=lambda problem: problem.severity != "error"))
        super().__init__(self.problems)

    def __str__(self) -> str:
        errors = [str(problem) for problem in self.problems if problem.severity == "error"]
        more = [f"... and {len(errors) - 20} more in `problems`."] if len(errors) > 20 else []
        return "\n".join(errors[:20] + more)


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
    """Return ' Did you mean "x"?' for the nearest of the known words, or nothing if none is near."""
    nearest = get_close_matches(word, list(known), n=1, cutoff=0.6)
    return f' Did you mean "{nearest[0]}"?' if nearest else ""


def counted(number: float, noun: str, plural: str = "") -> str:
    """Return a number with its noun, as "1 birth" or "2.5 deaths"."""
    digits = f"{number:,.0f}" if number == round(number) else f"{number:.4g}"
    return f"{digits} {noun if number == 1 else plural or noun + 's'}"
