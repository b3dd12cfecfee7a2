"""How names, numbers and lists of problems are written, wherever they are shown."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable

from fieldvital.findings.model import FittedModel
from fieldvital.findings.study import GroupProblem
from fieldvital.problems import Problem
from fieldvital.uncertainty.intervals import Interval

TITLES = {"female": "Females", "male": "Males", "all": "Population"}

# Control characters but for tab and newline, marks that reverse the text after them, and what XML or UTF-8 forbids.
UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")

_KEPT_AT_END = 10  # Long names often differ only in their last characters.


def printable(text: str) -> str:
    """Return the `text` with a question mark for each character that could disturb a terminal or a page."""
    return UNPRINTABLE.sub("?", text)


def short_name(name: str, width: int = 40) -> str:
    """Return a `name` on one line, without its middle if it has more than `width` characters."""
    line = printable(" ".join(name.split()))
    if len(line) <= width:
        return line
    end = f"...{line[-_KEPT_AT_END:]}"
    return line[: width - len(end)] + end


def title(model: FittedModel) -> str:
    """Return "Females", "Males" or "Population" for a `model`."""
    return TITLES.get(model.name, model.name)


def figure(value: float, digits: int = 4) -> str:
    """Return a `value` to so many significant `digits`, or words if it is not a finite number.

    Examples
    --------
    >>> figure(1.03961), figure(12345.6), figure(float("nan"))
    ('1.040', '12,346', 'no data')
    """
    if math.isnan(value):
        return "no data"
    if math.isinf(value):
        return "unbounded"
    if value == round(value) or abs(value) >= 10**digits:
        return f"{value:z,.0f}"
    return f"{value:#.{digits}g}".rstrip(".")


def span(interval: Interval, digits: int = 4) -> str:
    """Return the two ends of an `interval`, each to so many significant `digits`."""
    low, high = interval
    return f"{figure(low, digits)} to {figure(high, digits)}"


def per_step(step_years: float) -> str:
    """Return the words that follow a rate whose time step lasts `step_years`."""
    if step_years == 1:
        return "a year"
    return f"a step of {step_years:.4g} years"


def heading_of(code: str) -> str:
    """Return a problem's `code` as a heading, such as "Outside window"."""
    return code.replace("_", " ").capitalize()


def by_kind(problems: Iterable[Problem]) -> list[list[Problem]]:
    """Gather like `problems`, so that a fault in many rows or groups is shown once.

    A problem of the whole study stands alone. Errors come first, and then problems that are on no one line.
    """
    kinds: dict[object, list[Problem]] = defaultdict(list)
    for problem in problems:
        if problem.line or isinstance(problem, GroupProblem):
            kinds[problem.severity, problem.code, problem.file].append(problem)
        else:
            kinds[problem].append(problem)
    return sorted(kinds.values(), key=_rank)


def _rank(kind: list[Problem]) -> tuple[bool, bool]:
    first = kind[0]
    return first.severity != "error", first.line is not None
