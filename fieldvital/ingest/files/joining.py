"""Several files as one table. Columns are matched by name, and each row remembers its file."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from fieldvital.ingest.files.grid.header import count_known_names
from fieldvital.ingest.files.limits import check_shape
from fieldvital.ingest.table import TEXT, SourceFile, Table, blank_texts, header_key, text_frame
from fieldvital.problems import InputError, Problem

_MOST_FILES_NAMED = 3


@dataclass(frozen=True)
class _JoinedColumn:
    """A column of the joined table.

    Attributes
    ----------
    name, first_file
        Its name in the first file that has it, and that file.
    headers
        Its name in each table that has it, by the position of the table.
    """

    name: str
    first_file: str
    headers: dict[int, str]


def join_tables(tables: Sequence[Table], expected: Collection[str]) -> Table:
    """Return the rows of all the tables in order, under each column's first spelling.

    Parameters
    ----------
    tables
        The table of each file.
    expected
        The names of the columns that the caller may use. If one file has such a column, all must.

    Raises
    ------
    InputError
        If a file lacks an expected column that another has, or the joined table would be too large.
    """
    file = _joint_name(tables)
    columns = _match_columns(tables)
    row_counts = [len(table) for table in tables]
    check_shape(sum(row_counts), len(columns), file)

    problems: list[Problem] = []
    for table in tables:
        problems.extend(table.notes)
    for column in columns:
        for position, table in enumerate(tables):
            if position not in column.headers:
                problems.append(_lacking(table, column, expected))
    if any(problem.severity == "error" for problem in problems):
        raise InputError(problems)

    cells = {column.name: _joined_cells(tables, column) for column in columns}
    origins = [SourceFile(table.file, table.header_line, table.delimiter) for table in tables]
    return Table(
        cells=text_frame(cells),
        lines=np.concatenate([table.lines for table in tables]),
        file=file,
        header_line=tables[0].header_line,
        notes=tuple(problems),
        origins=tuple(origins),
        origin=np.repeat(np.arange(len(tables)), row_counts),
    )


def _joint_name(tables: Sequence[Table]) -> str:
    if len(tables) > _MOST_FILES_NAMED:
        return f"{tables[0].file} and the other files"
    return " + ".join(table.file for table in tables)


def _match_columns(tables: Sequence[Table]) -> list[_JoinedColumn]:
    """Return the columns that any of the tables has, in order of first appearance."""
    columns: dict[str, _JoinedColumn] = {}
    for position, table in enumerate(tables):
        for key, header in _headers_by_key(table).items():
            if key not in columns:
                columns[key] = _JoinedColumn(header, table.file, headers={})
            columns[key].headers[position] = header
    return list(columns.values())


def _headers_by_key(table: Table) -> dict[str, str]:
    """Match names whatever their case and spacing, unless only these tell two columns of a file apart."""
    counts = Counter(map(header_key, table.cells.columns))
    headers = {}
    for header in table.cells.columns:
        key = header_key(header)
        if not key or counts[key] > 1:
            key = f"={header}"  # No other key has punctuation, so only this exact spelling matches.
        headers[key] = header
    return headers


def _joined_cells(tables: Sequence[Table], column: _JoinedColumn) -> pa.ChunkedArray:
    """Return a column's cells from every table, which are empty where a table lacks it."""
    chunks = []
    for position, table in enumerate(tables):
        if position in column.headers:
            header = column.headers[position]
            texts = pa.array(table.cells[header], TEXT)
        else:
            texts = blank_texts(len(table))
        if isinstance(texts, pa.ChunkedArray):
            chunks.extend(texts.chunks)
        else:
            chunks.append(texts)
    return pa.chunked_array(chunks, TEXT)


def _lacking(table: Table, column: _JoinedColumn, expected: Collection[str]) -> Problem:
    """Stop for a column in use, where an empty cell has a meaning, such as that an event has not happened."""
    message = f'There is no column "{column.name}", which {column.first_file} has.'
    if count_known_names([column.name], expected):
        message += " Give it the same name in every file, and add it where it is lacking, even if empty."
        return Problem("error", "columns_differ", message, table.file, table.header_line)
    message += " It was read as empty."
    return Problem("warning", "columns_differ", message, table.file, table.header_line)
