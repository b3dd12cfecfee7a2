"""Find the header among the first rows of a grid, and the titles above it."""

import re
from collections.abc import Collection, Iterable

import numpy as np

from fieldvital.arrays import IntArray
from fieldvital.ingest.files.grid import Grid
from fieldvital.ingest.files.grid.patterns import COMMENT, FIGURE, PROSE
from fieldvital.ingest.table import header_key, quote_cells
from fieldvital.problems import refusal

HEADER_WITHIN = 200  # The header is sought among this many rows.
ENOUGH_KNOWN_NAMES = 2  # One known name could be a word of a title.

# A row above the header may be a record if it fills this many cells, and this share of the header's width.
_LEAST_CELLS_OF_RECORD = 3
_LEAST_SHARE_OF_RECORD = 0.75


def count_known_names(row: Iterable[str], expected: Collection[str]) -> int:
    """Return how many of the `expected` names are in a `row`, in whatever case and spacing.

    Examples
    --------
    >>> count_known_names(["ID", "Birth date", "Notes"], expected=["id", "birth_date", "sex"])
    2
    """
    return len(_keys(row) & _keys(expected))


def likeliest_header(rows: list[list[str]], expected: Collection[str]) -> int:
    """Return the position of the row with the most known names or, failing two such names, of the first wide row.

    Parameters
    ----------
    rows
        The first rows of a source, none of which is blank.
    expected
        The names that may stand in the header.

    Examples
    --------
    >>> likeliest_header([["Census of 2020", "", ""], ["a", "b", "c"], ["1", "2", "3"]], expected=[])
    1
    """
    expected_keys = _keys(expected)
    if expected_keys:
        known = [len(_keys(row) & expected_keys) for row in rows]
        most_known = max(known)
        if most_known >= ENOUGH_KNOWN_NAMES:
            return known.index(most_known)
    return _first_wide_row(rows)


def locate_header(grid: Grid, filled: IntArray, expected: Collection[str]) -> int:
    """Return the position of a grid's header.

    Parameters
    ----------
    grid
        The cells of the source.
    filled
        The number of cells in each row that hold text.
    expected
        The names that may stand in the header.
    """
    candidates = np.flatnonzero(filled)[:HEADER_WITHIN]
    end = candidates[-1] + 1
    columns = []
    for column in grid.columns:
        cells = column[:end].take(candidates)
        columns.append(cells.to_pylist())
    rows = [list(row) for row in zip(*columns, strict=True)]
    best = likeliest_header(rows, expected)
    return int(candidates[best])


def find_titles(grid: Grid, header: int, filled: IntArray) -> list[int]:
    """Return the positions of the rows above the header that are not blank.

    Parameters
    ----------
    grid, filled
        As in `locate_header`.
    header
        The position of the header.

    Raises
    ------
    InputError
        If one looks like a record, as when the header was sorted with the rows.
    """
    titles: list[int] = np.flatnonzero(filled[:header]).tolist()
    for position in titles:
        row = grid.row(position)
        if _looks_like_record(row, header_width=filled[header]):
            message = f"{quote_cells(row)} looks like a record but is above the header. Move the header to the top."
            raise refusal("record_above_header", message, grid.file, grid.line(position))
    return titles


def _keys(names: Iterable[str]) -> set[str]:
    keys = set(map(header_key, names))
    keys.discard("")
    return keys


def _first_wide_row(rows: list[list[str]]) -> int:
    """Return the first row that is more than half as wide as the upper quartile of the rows."""
    widths = list(map(_width, rows))
    upper_quartile = len(widths) * 3 // 4
    usual_width = sorted(widths)[upper_quartile]
    for position, width in enumerate(widths):
        if width > usual_width / 2:
            return position
    return 0


def _width(row: list[str]) -> int:
    """Count the filled cells of a row. A comment has none, unless it fills the row as a header would."""
    if re.fullmatch(COMMENT, row[0]) and not all(row):
        return 0
    return sum(map(bool, row))


def _looks_like_record(row: list[str], header_width: int) -> bool:
    cells = [cell for cell in row if cell]
    if len(cells) < _LEAST_CELLS_OF_RECORD:
        return False
    if len(cells) < _LEAST_SHARE_OF_RECORD * header_width:
        return False
    has_figures = any(map(FIGURE.fullmatch, cells))
    return has_figures and not PROSE.fullmatch(cells[0])
