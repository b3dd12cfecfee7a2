"""Rows that have more or fewer cells than the header."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fieldvital.arrays import BoolArray
from fieldvital.ingest.files.grid import Grid, is_filled
from fieldvital.ingest.table import matches, name_lines
from fieldvital.problems import InputError, Problem, refusal

_MOST_LONG_ROWS_LISTED = 100
_ROW_NUMBER = r"[1-9]\d{0,8}"


def has_row_names(grid: Grid, header: int, is_record: BoolArray) -> bool:
    """Return whether each record starts with a row name, for which R writes no name in the header.

    Parameters
    ----------
    grid
        The cells of the source.
    header
        The position of the header.
    is_record
        Whether each row is a record.

    Raises
    ------
    InputError
        If the extra cell of each record could be a row name, or could follow a closing delimiter.
    """
    header_length = grid.row_lengths[header]
    has_one_more = grid.row_lengths[is_record] == header_length + 1
    if not is_record.any() or not has_one_more.all():
        return False
    first_cells = grid.columns[0].filter(is_record)
    if len(pc.unique(first_cells)) < len(first_cells):
        return False
    if _runs_past_header(grid, header, is_record).any():
        return len(first_cells) > 1

    # The last cell of every record is empty, so only R's habits can show which cell is the extra one.
    numbered = _are_rising_numbers(first_cells)
    if grid.quoted and numbered:
        return True
    if grid.quoted or numbered:
        message = (
            "Every row has one cell more than the header, and the last is empty. If the first cell is R's row "
            f"name, save with row.names = FALSE. If rows just end in {grid.delimiter!r}, end the header with one too."
        )
        raise refusal("ambiguous_header", message, grid.file, grid.line(header))
    return False


def refuse_long_rows(grid: Grid, header: int, is_record: BoolArray) -> None:
    """Raise `InputError` if a record has text beyond the header's last cell.

    The arguments are as in `has_row_names`.
    """
    too_long = _runs_past_header(grid, header, is_record)
    errors = []
    for position in np.flatnonzero(too_long)[:_MOST_LONG_ROWS_LISTED]:
        message = (
            f"This row has {grid.row_lengths[position]} cells and the header has {grid.row_lengths[header]}. "
            f"Put quotation marks round a cell that holds {grid.delimiter!r}, or name the extra column."
        )
        errors.append(Problem("error", "long_row", message, grid.file, grid.line(position)))
    if errors:
        raise InputError(errors)


def note_short_rows(grid: Grid, header: int, is_record: BoolArray) -> Problem | None:
    """Return a note if any record ends before the last named column, or else None.

    The arguments are as in `has_row_names`.
    """
    last_named = 0
    for number, name in enumerate(grid.row(header), 1):
        if name:
            last_named = number
    is_short = is_record & (grid.row_lengths < last_named)
    if not is_short.any():
        return None
    message = (
        f"Fewer cells than the header has on {name_lines(grid.lines[is_short])}. "
        "The last columns were read as empty there; check that no cell was left out earlier in the row."
    )
    return grid.note("short_rows", message, int(is_short.argmax()))


def _runs_past_header(grid: Grid, header: int, is_record: BoolArray) -> BoolArray:
    """Return which records have text in a column that the header does not reach."""
    header_length = grid.row_lengths[header]
    runs_past = np.zeros(len(is_record), bool)
    for column in grid.columns[header_length:]:
        runs_past |= is_record & is_filled(column)
    return runs_past


def _are_rising_numbers(cells: pa.ChunkedArray) -> bool:
    if not matches(cells, _ROW_NUMBER).all():
        return False
    numbers = np.asarray(cells.cast(pa.int64()))
    steps = np.diff(numbers)
    return bool(np.all(steps > 0))
