"""Decide whether the first row of a matrix file names the stages, or is already a row of rates."""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from fieldvital.ingest.files.grid.header import count_known_names
from fieldvital.ingest.table import Table
from fieldvital.inputs.matrix.labels import are_positions, has_word, is_figure, is_word, unquoted
from fieldvital.problems import refusal


def has_header(table: Table, keywords: Collection[str]) -> bool:
    """Return whether the first row is a header.

    Parameters
    ----------
    table
        A file that was read without a header.
    keywords
        The names of the columns that hold no rates, such as "part". Any one of them shows a header.
    """
    top, side = _margins(table)
    if not side:
        return False
    if count_known_names(top, keywords):
        return True
    corner, *rest_of_top = top
    is_square = len(top) == len(table)
    if is_square and is_figure(corner) and top[-1] and not has_word(side):
        return False  # A word among the numbers is then a slip, to be reported as one.
    if has_word(rest_of_top):
        return True

    # From here on, the header could only be one of numbers.
    if not is_square:
        is_square_below = len(top) == len(side)
        return is_square_below and (is_word(corner) or are_positions(top))
    if len(side) > 1 and are_positions(rest_of_top) and _are_labels(side):
        return True
    margins_match = sorted(rest_of_top) == sorted(side)
    return margins_match and (is_word(corner) or _are_distinct_integers(side))


def with_header(table: Table) -> Table:
    """Return a `table` that was read without a header, with its first row as the names of its columns.

    Raises
    ------
    InputError
        If two stages have one name, or a stage's row was skipped because it has no rates.
    """
    names = _column_names(table)
    line = int(table.lines[0])
    corner, *stages = names
    for stage, count in Counter(stages).items():
        if count > 1:
            message = f'Two columns are called "{stage}". Give each stage its own name.'
            raise refusal("duplicate_stage", message, table.file, line)
    _refuse_lost_rows(table, stages)
    if corner in stages:
        names[0] = f"{corner} (row)"

    notes = list(table.notes)
    short_rows_note = table.short_rows_note
    if short_rows_note and short_rows_note.line == line:  # R's header is one cell short.
        notes.remove(short_rows_note)
        short_rows_note = None
    body = table.take(np.arange(1, len(table)))
    return replace(
        body,
        cells=body.cells.set_axis(names, axis=1),
        header_line=line,
        notes=tuple(notes),
        short_rows_note=short_rows_note,
    )


def _margins(table: Table) -> tuple[list[str], list[str]]:
    """Return the cells of the first row, and those of the first column below it."""
    top = table.cells.iloc[0].tolist()
    side = table.cells.iloc[1:, 0].tolist()
    return top, side


def _column_names(table: Table) -> list[str]:
    top, side = _margins(table)
    is_square = len(top) == len(table)
    is_one_short = top[0] and not top[-1]
    if is_square and is_one_short and _are_labels(side):
        top = ["", *top[:-1]]  # R leaves out the corner.
    names = []
    for number, cell in enumerate(top, 1):
        name = unquoted(cell)
        if not name:
            name = f"column {number}"
        names.append(name)
    return names


def _refuse_lost_rows(table: Table, stages: list[str]) -> None:
    """Refuse a stage's row that the reader skipped as a remark, as it does a long name that has only empty cells."""
    for row in table.skipped_rows:
        for stage in stages:
            if row.quotes(stage):
                message = (
                    f'The row of stage "{stage}" has no data. Supply its rates, or write 0 where they are truly 0.'
                )
                raise refusal("no_data", message, table.file, row.line)


def _are_labels(cells: list[str]) -> bool:
    return has_word(cells) or are_positions(cells)


def _are_distinct_integers(cells: list[str]) -> bool:
    """Return whether there are several cells, each a different whole number, as ages or sizes would be."""
    are_distinct = len(set(cells)) == len(cells)
    return len(cells) > 1 and are_distinct and all(map(str.isdecimal, cells))
