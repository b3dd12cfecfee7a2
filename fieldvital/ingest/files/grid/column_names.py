"""Give each column a name of its own, and drop the columns that hold nothing of the records."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fieldvital.arrays import BoolArray
from fieldvital.ingest.files.grid import Grid, is_empty
from fieldvital.ingest.files.grid.header import count_known_names
from fieldvital.ingest.table import matches
from fieldvital.problems import Problem, refusal


@dataclass
class NamedColumn:
    """A column's `name`, and its `cells` in the rows that are records."""

    name: str
    cells: pa.ChunkedArray


def name_columns(
    grid: Grid, header: int, names: list[str], is_record: BoolArray
) -> tuple[list[NamedColumn], list[Problem]]:
    """Return the columns, without empty nameless ones, row numbers and exact copies, and notes of what was done.

    Parameters
    ----------
    grid
        The cells of the source.
    header
        The position of the header, to which the notes point.
    names
        The name of each column of the grid, or "" where it has none.
    is_record
        Whether each row is a record.
    """
    columns: list[NamedColumn] = []
    notes = []
    for position, name in enumerate(names):
        cells = _record_cells(grid.columns[position], is_record)
        if name:
            if _is_copy(name, cells, columns):
                message = f'Dropped an exact copy of column "{name}".'
                notes.append(grid.note("duplicate_column", message, header))
            else:
                columns.append(NamedColumn(name, cells))
        elif is_empty(cells):
            continue
        elif position == 0 and any(names) and _are_row_numbers(cells):
            message = "Dropped the nameless first column of row numbers."
            notes.append(grid.note("row_names", message, header))
        else:
            number = position + 1
            message = f'Column {number} has no name, and is called "column {number}" here.'
            notes.append(grid.note("unnamed_column", message, header))
            columns.append(NamedColumn(f"column {number}", cells))
    return columns, notes


def number_namesakes(grid: Grid, header: int, columns: list[NamedColumn], expected: Collection[str]) -> list[Problem]:
    """Number all the columns that share a name, so that none is taken for the column of that name, and return notes.

    Parameters
    ----------
    grid, header
        As in `name_columns`.
    columns
        The columns, which are renamed in place.
    expected
        The names of the columns that the caller may use.

    Raises
    ------
    InputError
        If the shared name is one of the `expected`.
    """
    counts = Counter(column.name for column in columns)
    notes = []
    for name, count in counts.items():
        if count == 1:
            continue
        message = f'{count} columns are called "{name}" and their cells differ.'
        if count_known_names([name], expected):
            message += " Rename or remove all but one."
            raise refusal("duplicate_column", message, grid.file, grid.line(header))
        message += f' They are "{name} (1)" and so on here.'
        notes.append(grid.note("duplicate_column", message, header))
        _number(columns, name, taken=counts.keys())
    return notes


def _number(columns: list[NamedColumn], name: str, taken: Collection[str]) -> None:
    """Call the columns of this name "name (1)", "name (2)" and so on, passing over the names that are taken."""
    number = 1
    for column in columns:
        if column.name != name:
            continue
        while f"{name} ({number})" in taken:
            number += 1
        column.name = f"{name} ({number})"
        number += 1


def _record_cells(column: pa.ChunkedArray, is_record: BoolArray) -> pa.ChunkedArray:
    """Return the cells of the records, without a copy where they are consecutive."""
    start = int(is_record.argmax())
    end = start + int(np.count_nonzero(is_record))
    if is_record[start:end].all():
        return column[start:end]
    return column.filter(is_record)


def _is_copy(name: str, cells: pa.ChunkedArray, columns: list[NamedColumn]) -> bool:
    namesakes = [column.cells for column in columns if column.name == name]
    return any(map(cells.equals, namesakes))


def _are_row_numbers(cells: pa.ChunkedArray) -> bool:
    if not matches(cells, r"0|[1-9]\d*").all():
        return False
    return len(pc.unique(cells)) == len(cells)
