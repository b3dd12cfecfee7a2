"""The table within a grid of cells: its header, and the rows and columns that are not records.

Every form of file is first split into a `Grid`, and `records.to_table` then finds the table in it.
"""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fieldvital.arrays import BoolArray, IntArray
from fieldvital.problems import Problem


@dataclass(frozen=True)
class Grid:
    """Every row of a source as trimmed text, including its titles, its header and its remarks.

    Attributes
    ----------
    columns
        The cells. Short rows are padded with "".
    lines
        The line on which each row starts.
    row_lengths
        The number of cells that each row had before it was padded.
    file
        The name that messages give to the source.
    delimiter
        The character between cells, or "" if the source had none.
    quoted
        Whether the names and the first cell below them are in quotation marks, as R writes them.
    """

    columns: list[pa.ChunkedArray]
    lines: IntArray
    row_lengths: IntArray
    file: str
    delimiter: str = ""
    quoted: bool = False

    def row(self, position: int) -> list[str]:
        """Return the cells of the row at `position`."""
        return [column[position].as_py() for column in self.columns]

    def line(self, position: int) -> int:
        """Return the line on which the row at `position` starts."""
        return int(self.lines[position])

    def note(self, code: str, message: str, position: int) -> Problem:
        """Return a note that points to the row at `position`."""
        return Problem("note", code, message, self.file, self.line(position))


def is_filled(column: pa.Array | pa.ChunkedArray) -> BoolArray:
    """Return which cells of a `column` hold any text."""
    lengths = pc.binary_length(column)
    return np.asarray(lengths) > 0


def is_empty(column: pa.ChunkedArray) -> bool:
    """Return whether no cell of a `column` holds any text."""
    longest = pc.max(pc.binary_length(column))
    return not longest.as_py()
