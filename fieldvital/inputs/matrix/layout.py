"""Where the rates and the names of the stages are, in the rows of a table that hold one matrix."""

from collections.abc import Collection
from dataclasses import dataclass

import pandas as pd

from fieldvital.arrays import FloatArray
from fieldvital.ingest.table import Table, header_key
from fieldvital.inputs.matrix.labels import are_positions, has_word, is_figure, is_word, unquoted
from fieldvital.problems import InputError, Problem, refusal

_MOST_COLUMNS_NAMED = 30


@dataclass(frozen=True)
class MatrixLayout:
    """Where a matrix stands in its table.

    Attributes
    ----------
    rate_columns
        The table's columns that hold the rates. There are as many as it has rows.
    row_stages, column_stages
        The stage of each row and of each of those columns. Both are empty if the file names no stages.
    notes
        A note for each column that was ignored.
    """

    rate_columns: list[str]
    row_stages: list[str]
    column_stages: list[str]
    notes: list[Problem]

    def stage_of_column(self, position: int) -> str:
        """Return the name of the stage in the column at `position`, or its number from 1 if it has none."""
        if self.column_stages:
            return self.column_stages[position]
        return str(position + 1)

    def labelled(self, rates: FloatArray) -> pd.DataFrame:
        """Return the square of `rates` with the names of the stages, if there are any."""
        if not self.column_stages:
            return pd.DataFrame(rates)
        return pd.DataFrame(rates, index=self.row_stages, columns=self.column_stages)


def find_layout(
    table: Table, *, headed: bool, stage_column: str | None, key_columns: Collection[str | None]
) -> MatrixLayout:
    """Find the rates and the names of the stages.

    Parameters
    ----------
    table
        The rows of one matrix.
    headed
        Whether the names of the table's columns came from the file.
    stage_column
        The column that names the stage of each row, where the header says which it is.
    key_columns
        The columns that tell one matrix of the file from another.

    Raises
    ------
    InputError
        If the rates are not a square, or its rows and its columns are named differently.
    """
    columns = [column for column in table.cells.columns if column not in key_columns]
    if stage_column is None and _first_names_rows(table, columns, headed):
        stage_column = columns[0]
    columns = [column for column in columns if column != stage_column]
    row_labels = []
    if stage_column is not None:
        row_labels = [unquoted(cell) for cell in table.cells[stage_column]]

    notes = []
    if headed and len(columns) > len(table):
        spare = [column for column in columns if _is_spare(table, column, row_labels)]
        columns = [column for column in columns if column not in spare]
        for column in spare:
            message = f'The column "{column}" holds no rates and was ignored.'
            notes.append(Problem("note", "ignored_column", message, table.file))
    if len(columns) != len(table):
        raise _not_square(table, columns)

    column_labels = []
    if headed:
        column_labels = columns
    row_stages, column_stages = _stages(table, row_labels, column_labels)
    return MatrixLayout(columns, row_stages, column_stages, notes)


def _first_names_rows(table: Table, columns: list[str], headed: bool) -> bool:
    """Return whether the first of these columns names the rows, and holds no rates."""
    if len(columns) <= 1:
        return False
    first, *others = columns
    cells = table.cells[first].tolist()
    if len(columns) <= len(table):
        return all(map(is_word, cells))
    if has_word(cells):
        return True
    if not headed:
        return False  # Numbers down the side of a bare matrix could as well be rates whose last row is lost.
    return set(cells).issubset(others) or are_positions(cells)


def _is_spare(table: Table, column: str, row_labels: list[str]) -> bool:
    """Return whether a column is no stage. An empty one is spare only where the rows' names show it."""
    cells = table.cells[column]
    if column in row_labels or any(map(is_figure, cells)):
        return False
    every_row_has_a_column = set(row_labels).issubset(table.cells.columns)
    return has_word(cells) or every_row_has_a_column


def _not_square(table: Table, columns: list[str]) -> InputError:
    message = (
        f"A matrix has a row and a column for each stage, but this has {len(table)} rows and {len(columns)} columns "
        "of rates. Write NA where there is no data. If the file holds several matrices, give it a header, and name "
        "the column that tells them apart `part`, or use it in `where` or `by`."
    )
    return refusal("matrix_not_square", message, table.file, int(table.lines[0]))


def _stages(table: Table, row_labels: list[str], column_labels: list[str]) -> tuple[list[str], list[str]]:
    """Return the stages of the rows and of the columns. Names on one margin alone serve for both."""
    if row_labels and sorted(row_labels) == sorted(column_labels):
        return row_labels, column_labels
    rows_are_named = not are_positions(row_labels)
    columns_are_named = not are_positions(column_labels)
    if rows_are_named and columns_are_named:
        _require_same_names(table, row_labels, column_labels)
    if rows_are_named:
        return row_labels, row_labels
    if columns_are_named:
        return column_labels, column_labels
    return [], []


def _require_same_names(table: Table, row_labels: list[str], column_labels: list[str]) -> None:
    """Refuse margins that differ, unless only by the way in which R rewrites a header."""
    row_keys = list(map(_key_as_in_r, row_labels))
    column_keys = list(map(_key_as_in_r, column_labels))
    if row_keys == column_keys:
        return
    stray = 0
    for row, label in enumerate(row_labels):
        is_repeat = label in row_labels[:row]
        if is_repeat or label not in column_labels:
            stray = row
            break
    columns = ", ".join(column_labels[:_MOST_COLUMNS_NAMED])
    message = (
        f'The row "{row_labels[stray]}" has no column of its own. Name the rows and the columns alike, each stage '
        f"once. The columns are {columns}."
    )
    raise InputError([table.problem(stray, "error", "stage_labels_differ", message)])


def _key_as_in_r(name: str) -> str:
    """R rewrites the header "1 leaf" as "X1.leaf"."""
    return header_key(name).lstrip("x")
