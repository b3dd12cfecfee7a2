"""Where the numbers and the stage names are in a file that holds a matrix."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from fieldvital.ingest.table import MISSING, Table, header_key
from fieldvital.problems import InputError, Problem, refusal

_FIGURE = re.compile(r"[-+−]?[.,]?\d[\d.,]*([eE][-+]?\d+)?")
# What R, pandas and COMADRE write where a row or a column has no name: 1, V1, X1, U1, [1,], [,1].
_POSITION = re.compile(r"(?:[VXAUFC]|\[,?)?(\d+)(?:,?\])?")


def with_header(table: Table, keywords: list[str]) -> tuple[Table, bool]:
    """Return a headless table with its first row as the header, if it is one, and whether it was."""
    first, side = table.cells.iloc[0].tolist(), table.cells.iloc[1:, 0].tolist()
    if not side or not _is_header(first, side, keywords):
        return table, False
    if first[0] and not first[-1] and len(first) == len(side) + 1 and _are_names(side):
        first = ["", *first[:-1]]  # R leaves out the corner.
    names = [_unquoted(name) or f"column {number}" for number, name in enumerate(first, 1)]
    line = int(table.lines[0])
    if repeated := [name for name, count in Counter(names[1:]).items() if count > 1]:
        message = f'Two columns are called "{repeated[0]}". Give each stage its own name.'
        raise refusal("duplicate_stage", message, table.file, line)
    _refuse_lost_rows(table, names[1:])
    if names[0] in names[1:]:
        names[0] += " (row)"
    body = table.take(np.arange(1, len(table)))
    notes = tuple(note for note in table.notes if (note.code, note.line) != ("short_rows", line))
    return replace(body, cells=body.cells.set_axis(names, axis=1), header_line=line, notes=notes), True


def locate(
    table: Table, headed: bool, columns: list[str], side: str | None
) -> tuple[list[str], tuple[list[str], list[str]] | None, list[Problem]]:
    """Return which of `columns` hold the rates, the names of the rows and columns if any, and notes.

    `side` is the column of row names, where the header says which it is.
    """
    if side is None and len(columns) > 1 and _has_side(table, headed, columns):
        side = columns[0]
    columns = [column for column in columns if column != side]
    rows = [] if side is None else [_unquoted(name) for name in table.cells[side]]
    notes = []
    if headed and len(columns) > len(table):
        spare = [column for column in columns if column not in rows and _holds_no_rates(table, column, rows)]
        columns = [column for column in columns if column not in spare]
        notes = [
            Problem("note", "ignored_column", f'The column "{name}" holds no rates and was ignored.', table.file)
            for name in spare
        ]
    if len(columns) != len(table):
        raise _not_square(table, columns)
    return columns, _names(table, rows, columns if headed else []), notes


def _refuse_lost_rows(table: Table, stages: list[str]) -> None:
    """A stage's long name before empty cells is skipped as a remark, which would leave a smaller matrix."""
    for note in (note for note in table.notes if note.code == "skipped_row"):
        for name in stages:
            if (f'"{name}"' if len(name) <= 80 else f'"{name[:77]}...') in note.message:
                message = f'The row of stage "{name}" has no data. Supply its rates, or write 0 where they are truly 0.'
                raise refusal("no_data", message, table.file, note.line)


def _is_word(cell: str) -> bool:
    return cell.lower() not in MISSING and not _FIGURE.fullmatch(cell)


def _are_positions(names: list[str]) -> bool:
    numbers = [int(found[1]) if (found := _POSITION.fullmatch(name)) else -1 for name in names]
    return numbers in (list(range(len(names))), list(range(1, len(names) + 1)))


def _are_names(cells: list[str]) -> bool:
    return any(map(_is_word, cells)) or _are_positions(cells)


def _unquoted(name: str) -> str:
    """Drop the apostrophe that keeps a spreadsheet from running a name such as "-5 cm" as a formula."""
    return re.sub(r"^'(?=\s*[=+\-@])", "", name)


def _is_header(first: list[str], side: list[str], keywords: list[str]) -> bool:
    if {header_key(cell) for cell in first} & {header_key(word) for word in keywords} - {""}:
        return True
    square = len(first) == len(side) + 1
    if square and _FIGURE.fullmatch(first[0]) and not any(map(_is_word, side)) and first[-1]:
        return False  # A word among the numbers is then a slip, to be reported as one.
    if any(map(_is_word, first[1:])):
        return True
    if not square:
        return len(first) == len(side) and (_is_word(first[0]) or _are_positions(first))
    numbered = len(side) > 1 and _are_positions(first[1:]) and _are_names(side)
    return numbered or (sorted(first[1:]) == sorted(side) and (_is_word(first[0]) or _are_counts(side)))


def _are_counts(names: list[str]) -> bool:
    return len(set(names)) == len(names) > 1 and all(map(str.isdecimal, names))


def _has_side(table: Table, headed: bool, columns: list[str]) -> bool:
    cells = table.cells[columns[0]].tolist()
    if len(columns) <= len(table):
        return all(map(_is_word, cells))
    # Numbers down the side of a bare matrix could as well be rates whose last row is lost.
    return any(map(_is_word, cells)) or (headed and (set(cells) <= set(columns[1:]) or _are_positions(cells)))


def _holds_no_rates(table: Table, column: str, rows: list[str]) -> bool:
    """An empty column is spare only where the rows' names show that it is no stage."""
    cells = table.cells[column]
    return not any(map(_FIGURE.fullmatch, cells)) and (any(map(_is_word, cells)) or set(rows) <= set(table.cells))


def _not_square(table: Table, columns: list[str]) -> InputError:
    message = (
        f"A matrix has a row and a column for each stage, but this has {len(table)} rows and {len(columns)} columns "
        "of rates. Write NA where there is no data. If the file holds several matrices, give it a header, and name "
        "the column that tells them apart `part`, or use it in `where` or `by`."
    )
    return refusal("matrix_not_square", message, table.file, int(table.lines[0]))


def _names(table: Table, rows: list[str], columns: list[str]) -> tuple[list[str], list[str]] | None:
    if rows and sorted(rows) == sorted(columns):
        return rows, columns
    named = [names for names in (rows, columns) if names and not _are_positions(names)]
    if len(named) == 2 and list(map(_as_in_r, rows)) != list(map(_as_in_r, columns)):
        stray = next((row for row, name in enumerate(rows) if name not in columns or name in rows[:row]), 0)
        message = (
            f'The row "{rows[stray]}" has no column of its own. Name the rows and the columns alike, each stage '
            f"once. The columns are {', '.join(columns[:30])}."
        )
        raise InputError([table.problem(stray, "error", "stage_labels_differ", message)])
    return (named[0], named[0]) if named else None


def _as_in_r(name: str) -> str:
    """R rewrites the header "1 leaf" as "X1.leaf"."""
    return header_key(name).lstrip("x")


def labelled(rates: np.ndarray, names: tuple[list[str], list[str]] | None) -> pd.DataFrame:
    return pd.DataFrame(rates) if names is None else pd.DataFrame(rates, *names)
