"""The text of a study file, and the questions left open in it.

This module imports little, so that an update with nothing to do need not load pydantic.
"""

import codecs
import re
from dataclasses import dataclass

from fieldvital.problems import Problem

# `fieldvital init` marks an open question with a key such as "DECIDE which column is sex", which no section takes.
_QUESTION_KEY = re.compile(r'(?:\w+\.)?DECIDE (?P<question>[^"]*)')


@dataclass(frozen=True, slots=True, kw_only=True)
class UndecidedKey(Problem):
    """An unknown key with which `fieldvital init` marked a question that the user has yet to settle.

    Attributes
    ----------
    question
        What is to be decided, such as "whether one sex disperses".
    """

    question: str

    def as_question(self) -> Problem:
        """Return the problem as the command line words it, which asks for the decision."""
        message = f"Decide {self.question}, then delete this line."
        return Problem(self.severity, "undecided", message, self.file, self.line, self.id)


def unknown_key(key: str, remedy: str, file: str, line: int | None) -> Problem:
    """Return the error for a key that a study file may not have. It is an `UndecidedKey` if it marks a question.

    Parameters
    ----------
    key
        The key after the sections that hold it, such as "individuals.sheet".
    remedy
        A sentence that follows the first, and starts with a space.
    file, line
        Where the key is written.

    Examples
    --------
    >>> problem = unknown_key("study.DECIDE when observation began", "", "lemurs.toml", 4)
    >>> print(problem.as_question())
    lemurs.toml, line 4: Decide when observation began, then delete this line.
    """
    message = f'Unknown key "{key}".{remedy}'
    marker = _QUESTION_KEY.match(key)
    if marker is None:
        return Problem("error", "unknown_key", message, file, line)
    return UndecidedKey("error", "unknown_key", message, file, line, question=marker["question"])


def decode_study(content: bytes) -> str:
    """Return the text of a study file that was saved as UTF-8, UTF-16 or Windows-1252.

    Parameters
    ----------
    content
        The bytes of the file.
    """
    encoding = "utf-8-sig"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    try:
        return content.decode(encoding)
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")
