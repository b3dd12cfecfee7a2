"""Tell the name of a stage from a rate, and from the number that software puts where there is no name."""

import re
from collections.abc import Iterable, Sequence

from fieldvital.ingest.table import MISSING

_FIGURE = re.compile(r"[-+−]?[.,]?\d[\d.,]*([eE][-+]?\d+)?")
# What R, pandas and COMADRE write where a row or a column has no name: 1, V1, X1, U1, [1,] or [,1].
_POSITION = re.compile(r"(?:[VXAUFC]|\[,?)?(?P<number>\d+)(?:,?\])?")
_APOSTROPHE_BEFORE_FORMULA = re.compile(r"^'(?=\s*[=+\-@])")


def is_figure(cell: str) -> bool:
    """Return whether a `cell` looks like a number, with either decimal mark."""
    return _FIGURE.fullmatch(cell) is not None


def is_word(cell: str) -> bool:
    """Return whether a `cell` holds something that is neither a number nor a sign of missing data.

    Examples
    --------
    >>> is_word("age 2+"), is_word("0,5"), is_word("NA")
    (True, False, False)
    """
    return cell.lower() not in MISSING and not is_figure(cell)


def has_word(cells: Iterable[str]) -> bool:
    """Return whether any of the `cells` is a word."""
    return any(map(is_word, cells))


def are_positions(cells: Sequence[str]) -> bool:
    """Return whether the `cells` only number the rows or the columns in order, from 0 or from 1.

    Examples
    --------
    >>> are_positions(["V1", "V2"]), are_positions(["0", "1"]), are_positions(["10", "20"])
    (True, True, False)
    """
    numbers = []
    for cell in cells:
        position = _POSITION.fullmatch(cell)
        if position is None:
            return False
        numbers.append(int(position["number"]))
    from_zero = list(range(len(cells)))
    from_one = list(range(1, len(cells) + 1))
    return numbers in (from_zero, from_one)


def unquoted(name: str) -> str:
    """Return a stage's `name` without the apostrophe that keeps a spreadsheet from running it as a formula.

    Examples
    --------
    >>> unquoted("'-5 cm")
    '-5 cm'
    """
    return _APOSTROPHE_BEFORE_FORMULA.sub("", name)
