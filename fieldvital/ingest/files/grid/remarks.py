"""Rows below the header that are not records: the header again, units, totals, comments and footnotes."""

import re

import numpy as np
import pyarrow.compute as pc

from fieldvital.arrays import BoolArray, IntArray
from fieldvital.ingest.files.grid import Grid
from fieldvital.ingest.files.grid.patterns import COMMENT, DATE_FORMAT, FIGURE, PROSE, UNIT
from fieldvital.ingest.table import header_key, matches

# In a table of one column, a record cannot be told from a remark or from the header.
_LEAST_COLUMNS = 2
_TOTALS = ("total", "totals", "grandtotal")


def find_repeated_headers(grid: Grid, header: int, is_record: BoolArray) -> list[int]:
    """Return the positions at which the header comes again, as in files that were joined end to end.

    Parameters
    ----------
    grid
        The cells of the source.
    header
        The position of the header.
    is_record
        Whether each row may be a record. Only these are searched.
    """
    names = grid.row(header)
    if sum(map(bool, names)) < _LEAST_COLUMNS:
        return []
    repeated = is_record.copy()
    for name, column in zip(names, grid.columns, strict=True):
        if name and repeated.any():
            repeated &= np.asarray(pc.equal(column, name))
    return np.flatnonzero(repeated).tolist()


def find_remarks(grid: Grid, header: int, is_record: BoolArray, filled: IntArray) -> list[int]:
    """Return the positions of remarks before the first record and after the last, and of comments anywhere.

    Parameters
    ----------
    grid, header, is_record
        As in `find_repeated_headers`.
    filled
        The number of cells in each row that hold text.
    """
    rows = np.flatnonzero(is_record)
    header_width = filled[header]
    if header_width < _LEAST_COLUMNS or not len(rows):
        return []
    middle = rows[len(rows) // 2]
    typical_record = grid.row(middle)

    remarks = set()
    for inwards in (rows, rows[::-1]):
        for position in inwards:
            if not _is_remark(grid.row(position), header_width, typical_record):
                break
            remarks.add(position)

    single_cells = rows[filled[rows] == 1]
    if len(single_cells):
        texts = grid.columns[0].take(single_cells)
        is_comment = matches(texts, COMMENT)
        remarks.update(single_cells[is_comment])
    return sorted(remarks)


def _is_remark(row: list[str], header_width: int, typical_record: list[str]) -> bool:
    """Tell a total, a row of units or a sentence from a record. In doubt it is a record, and is validated."""
    cells = [cell for cell in row if cell]
    if header_key(cells[0]) in _TOTALS:
        return all(map(FIGURE.fullmatch, cells[1:]))
    if all(map(UNIT.fullmatch, cells)):
        return True
    if not _has_figures(cells) and any(map(DATE_FORMAT.search, cells)):
        return True
    return _is_sentence(row, header_width, typical_record)


def _is_sentence(row: list[str], header_width: int, typical_record: list[str]) -> bool:
    cells = [cell for cell in row if cell]
    opening, *rest = cells
    column = row.index(opening)
    starts_inside_table = any(typical_record[:column])
    if starts_inside_table or not PROSE.fullmatch(opening):
        return False
    if not rest:
        return True

    # The commas of a sentence spread it over a few cells, but a record too can start with a name of three words.
    if len(cells) >= header_width or _has_figures(cells):
        return False
    if PROSE.fullmatch(typical_record[column]):
        return False
    if ":" in opening or re.fullmatch(COMMENT, opening):
        return True
    has_single_letter = any(len(cell) == 1 for cell in cells)
    continues_in_words = any(" " in cell for cell in rest)
    return continues_in_words and not has_single_letter


def _has_figures(cells: list[str]) -> bool:
    return any(map(FIGURE.fullmatch, cells))
