"""How large a table may be. Each limit is checked before the memory that it guards is taken."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fieldvital.arrays import IntArray
from fieldvital.problems import refusal

MOST_BYTES = 2_000_000_000  # On disk or unpacked. Ten million records take about 800 MB.
MOST_ROWS = 30_000_000
MOST_COLUMNS = 2_000
MOST_CELLS = 300_000_000
LONGEST_CELL = 100_000  # In characters.
LONGEST_ROW_BYTES = 4 * 2**20  # Arrow splits text in blocks of this size.

# A sheet is held as a full rectangle of objects, which costs far more than text.
MOST_WORKBOOK_BYTES = 500_000_000
MOST_SHEET_CELLS = 20_000_000

_REMEDY = "Export only the rows and columns that the study needs."


def check_size(size: int, file: str, *, unpacked: bool = False) -> None:
    """Refuse a table of too many bytes.

    Parameters
    ----------
    size
        The number of bytes.
    file
        The name that the message gives to the source.
    unpacked
        Whether this is the size of a compressed file once it is unpacked.
    """
    if size <= MOST_BYTES:
        return
    verb = "takes"
    if unpacked:
        verb = "unpacks to"
    message = f"The table {verb} more than the limit of {MOST_BYTES / 1e9:g} GB. {_REMEDY}"
    raise refusal("too_large", message, file)


def check_shape(rows: int, columns: int, file: str, line: int | None = None) -> None:
    """Refuse a table of too many rows, columns or cells.

    Parameters
    ----------
    rows, columns
        The number of each.
    file
        The name that the message gives to the source.
    line
        The line of the longest row, if it is known.
    """
    if columns > MOST_COLUMNS:
        message = f"There are at least {columns:,} columns, and the limit is {MOST_COLUMNS:,}. {_REMEDY}"
        raise refusal("too_many_columns", message, file, line)
    if rows > MOST_ROWS or rows * columns > MOST_CELLS:
        message = (
            f"There are {rows:,} rows of up to {columns:,} cells. "
            f"The limits are {MOST_ROWS:,} rows and {MOST_CELLS:,} cells in all. {_REMEDY}"
        )
        raise refusal("too_large", message, file, line)


def check_cells(column: pa.ChunkedArray, position: int, lines: IntArray, file: str) -> None:
    """Refuse a column that has a cell of too many characters.

    Parameters
    ----------
    column
        The cells, as text.
    position
        The position of the column in the file, counted from 0.
    lines
        The line of each cell.
    file
        The name that the message gives to the source.
    """
    # Bytes are quicker to count than characters, and are never fewer.
    most_bytes = pc.max(pc.binary_length(column)).as_py()
    if most_bytes is None or most_bytes <= LONGEST_CELL:
        return
    lengths = np.asarray(pc.utf8_length(column))
    too_long = lengths > LONGEST_CELL
    if too_long.any():
        row = too_long.argmax()
        message = (
            f"The cell in column {position + 1} has {lengths[row]:,} characters, and the limit is "
            f"{LONGEST_CELL:,}. Shorten it, or remove the column."
        )
        raise refusal("long_cell", message, file, int(lines[row]))
