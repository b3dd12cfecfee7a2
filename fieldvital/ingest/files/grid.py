"""The table within a sheet of cells: its header, and the rows and columns that are not records."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fieldvital.arrays import BoolArray, IntArray
from fieldvital.ingest.files.limits import check_cells
from fieldvital.ingest.table import Table, header_key, matches, name_lines
from fieldvital.problems import InputError, Problem, refusal

HEADER_WITHIN = 200
_FIGURE = re.compile(r"[-+]?\d[\d.,/: -]*|\d+\W?[A-Za-z]{3}\W?\d+")
_COMMENT = r"(#+|//)(\s.*)?|#+[^\d\s]{2}.*\s.*"
_PROSE = re.compile(rf"{_COMMENT}|\S+(\s+\S+){{2,}}|[^\W\d][\w ]+:(\s.*)?|\(\d+ rows?\)|\*.*\s.*|[-=_*`]{{3,}}", re.S)
_UNIT = re.compile(r"\(\D*\)|\[\D*\]|[-–—%]+|k?g|[cmk]m|days|months|years|yrs?|date|text|count")
_DATE_FORMAT = re.compile(r"yyyy|(dd|mm)\W(mm+|dd)", re.IGNORECASE)


@dataclass(frozen=True)
class Grid:
    """Every row of a source as trimmed text. `counts` is the number of cells a row had before padding.

    `quoted` is whether the names and the first cell below them are in quotation marks, as R writes them.
    """

    columns: list[pa.ChunkedArray]
    lines: IntArray
    counts: IntArray
    file: str
    delimiter: str = ""
    quoted: bool = False

    def row(self, position: int) -> list[str]:
        return [column[position].as_py() for column in self.columns]

    def note(self, code: str, message: str, position: int) -> Problem:
        return Problem("note", code, message, self.file, int(self.lines[position]))


def known_names(row: list[str], expected: Collection[str]) -> int:
    """Count the expected names in a row."""
    return len(({header_key(cell) for cell in row} & {header_key(name) for name in expected}) - {""})


def find_header(rows: list[list[str]], expected: Collection[str]) -> int:
    """Return the row with the most known names or, failing two such names, the first wide row."""
    keys = {header_key(name) for name in expected} - {""}
    known = [len(keys.intersection(map(header_key, row))) for row in rows] if keys else [0]
    if max(known) > 1:
        return known.index(max(known))
    filled = [0 if re.fullmatch(_COMMENT, row[0]) and not all(row) else sum(map(bool, row)) for row in rows]
    usual = sorted(filled)[len(filled) * 3 // 4]
    return next((position for position, count in enumerate(filled) if count > usual / 2), 0)


def to_table(grid: Grid, expected: Collection[str], notes: list[Problem], header: int | None = None) -> Table:
    """Return the records below the header, which is searched for unless its row is given."""
    filled = np.zeros(len(grid.lines), np.int64)
    for position, column in enumerate(grid.columns):
        check_cells(column, position, grid.lines, grid.file)
        filled += np.asarray(pc.binary_length(column)) > 0
    if not filled.any():
        raise refusal("empty_file", "There is nothing to read. Give a header and a row a record.", grid.file)
    notes = list(notes)
    if header is None:
        first = np.flatnonzero(filled)[:HEADER_WITHIN]
        top = [column[: first[-1] + 1].take(first).to_pylist() for column in grid.columns]
        header = int(first[find_header([list(row) for row in zip(*top, strict=True)], expected)])
        notes += [_title_note(grid, position, filled[header]) for position in first[first < header]]
    keep = filled > 0
    keep[: header + 1] = False
    notes += _drop_repeated_headers(grid, header, keep)
    notes += _drop_remarks(grid, header, filled, keep)
    names = _align_header(grid, header, keep, notes)
    columns = _named_columns(grid, header, names, keep, expected, notes)
    cells = pd.DataFrame({name: pd.arrays.ArrowStringArray(column) for name, column in columns}, copy=False)
    return Table(cells, grid.lines[keep], grid.file, int(grid.lines[header]), tuple(notes), grid.delimiter)


def to_headless_table(grid: Grid, notes: list[Problem]) -> Table:
    """Return every row as a record, under the names "column 1", "column 2" and so on."""
    used = [position for position, column in enumerate(grid.columns) if pc.max(pc.binary_length(column)).as_py()]
    width = max(used, default=-1) + 1
    columns = [
        pa.chunked_array([[f"column {number}"], *column.chunks], column.type)
        for number, column in enumerate(grid.columns[:width], 1)
    ]
    counts = np.r_[width, grid.counts.clip(max=width)]
    named = replace(grid, columns=columns, lines=np.r_[1, grid.lines], counts=counts)
    return to_table(named, (), notes, header=0)


def _excerpt(row: list[str]) -> str:
    text = ", ".join(filter(None, row))
    return f'"{text[:77]}..."' if len(text) > 80 else f'"{text}"'


def _title_note(grid: Grid, position: int, width: int) -> Problem:
    """Note a row above the header. Refuse one like a record, as when the header was sorted with the rows."""
    cells = list(filter(None, grid.row(position)))
    wide = len(cells) >= max(3, 0.75 * width)
    if wide and any(map(_FIGURE.fullmatch, cells)) and not _PROSE.fullmatch(cells[0]):
        message = f"{_excerpt(cells)} looks like a record but is above the header. Move the header to the top."
        raise refusal("record_above_header", message, grid.file, int(grid.lines[position]))
    return grid.note("skipped_row", f"Skipped as a title above the header: {_excerpt(cells)}.", position)


def _drop_repeated_headers(grid: Grid, header: int, keep: BoolArray) -> list[Problem]:
    """Clear `keep` where the header comes again, as in files joined end to end."""
    names = grid.row(header)
    if sum(map(bool, names)) < 2:
        return []
    repeated = keep.copy()
    for name, column in zip(names, grid.columns, strict=True):
        if name and repeated.any():
            repeated &= np.asarray(pc.equal(column, name))
    if not repeated.any():
        return []
    keep &= ~repeated
    message = f"Skipped the header where it is repeated, on {name_lines(grid.lines[repeated])}."
    return [grid.note("repeated_header", message, int(repeated.argmax()))]


def _drop_remarks(grid: Grid, header: int, filled: IntArray, keep: BoolArray) -> list[Problem]:
    """Clear `keep` for remarks before the first record and after the last, and for comment lines."""
    rows = np.flatnonzero(keep)
    if filled[header] < 2 or not len(rows):
        return []
    middle = grid.row(rows[len(rows) // 2])
    dropped = set()
    for end in (rows, rows[::-1]):
        for position in end:
            if not _is_remark(grid.row(position), filled[header], middle):
                break
            dropped.add(position)
    lone = rows[filled[rows] == 1]
    if len(lone):
        dropped.update(lone[matches(grid.columns[0].take(lone), _COMMENT)])
    keep[list(dropped)] = False
    return [
        grid.note("skipped_row", f"Skipped as a remark, not a record: {_excerpt(grid.row(row))}.", row)
        for row in sorted(dropped)
    ]


def _is_remark(row: list[str], width: int, record: list[str]) -> bool:
    """Tell a sentence, a row of units or a total from a record. In doubt it is a record, and is validated."""
    cells = list(filter(None, row))
    if header_key(cells[0]) in ("total", "totals", "grandtotal"):
        return all(map(_FIGURE.fullmatch, cells[1:]))
    figures = any(map(_FIGURE.fullmatch, cells))
    if all(map(_UNIT.fullmatch, cells)):
        return True
    if not figures and any(map(_DATE_FORMAT.search, cells)):
        return True
    column = row.index(cells[0])
    if not _PROSE.fullmatch(cells[0]) or any(record[:column]):
        return False
    if len(cells) == 1:
        return True
    # The commas of a sentence spread it over a few cells, but an animal too can have a name of three words.
    words = not figures and all(len(cell) > 1 for cell in cells) and any(" " in cell for cell in cells[1:])
    marked = not figures and bool(":" in cells[0] or re.fullmatch(_COMMENT, cells[0]))
    return len(cells) < width and (words or marked) and not _PROSE.fullmatch(record[column])


def _align_header(grid: Grid, header: int, keep: BoolArray, notes: list[Problem]) -> list[str]:
    """Return a name, or "", for each column. Refuse rows with more cells than the header."""
    names, width = grid.row(header), int(grid.counts[header])
    beyond = np.zeros(len(keep), bool)
    for column in grid.columns[width:]:
        beyond |= keep & (np.asarray(pc.binary_length(column)) > 0)
    one_more = keep.any() and (grid.counts[keep] == width + 1).all()
    if one_more and _has_row_names(grid, header, keep, last_is_empty=not beyond.any()):
        message = "The header is one name short, so the first cell of a row was read as R's row name."
        notes.append(grid.note("row_names", message, header))
        return ["", *names[:-1]]
    if beyond.any():
        raise InputError(_too_long(grid, position, width) for position in np.flatnonzero(beyond)[:100])
    short = keep & (grid.counts < max((i + 1 for i, name in enumerate(names) if name), default=0))
    if short.any():
        message = (
            f"Fewer cells than the header has on {name_lines(grid.lines[short])}. "
            "The last columns were read as empty there; check that no cell was left out earlier in the row."
        )
        notes.append(grid.note("short_rows", message, int(short.argmax())))
    return names


def _has_row_names(grid: Grid, header: int, keep: BoolArray, last_is_empty: bool) -> bool:
    """Tell whether the cell that every row has in excess is R's row name, or follows a closing delimiter."""
    first = grid.columns[0].filter(keep)
    if len(pc.unique(first)) < len(first):
        return False
    if not last_is_empty:
        return len(first) > 1
    numbers = np.asarray(first.cast(pa.int64())) if matches(first, r"[1-9]\d{0,8}").all() else None
    rising = numbers is not None and bool((np.diff(numbers) > 0).all())
    if grid.quoted and rising:
        return True
    if grid.quoted or rising:
        message = (
            "Every row has one cell more than the header, and the last is empty. If the first cell is R's row "
            f"name, save with row.names = FALSE. If rows just end in {grid.delimiter!r}, end the header with one too."
        )
        raise refusal("ambiguous_header", message, grid.file, int(grid.lines[header]))
    return False


def _too_long(grid: Grid, position: int, width: int) -> Problem:
    message = (
        f"This row has {grid.counts[position]} cells and the header has {width}. "
        f"Put quotation marks round a cell that holds {grid.delimiter!r}, or name the extra column."
    )
    return Problem("error", "long_row", message, grid.file, int(grid.lines[position]))


def _kept(column: pa.ChunkedArray, keep: BoolArray) -> pa.ChunkedArray:
    """Return the kept cells, without a copy where they are consecutive."""
    start, count = int(keep.argmax()), int(np.count_nonzero(keep))
    return column[start : start + count] if keep[start : start + count].all() else column.filter(keep)


def _named_columns(
    grid: Grid,
    header: int,
    names: list[str],
    keep: BoolArray,
    expected: Collection[str],
    notes: list[Problem],
) -> list[tuple[str, pa.ChunkedArray]]:
    """Return the columns under unique names, without empty nameless ones, row numbers and exact copies."""
    found: list[tuple[str, pa.ChunkedArray]] = []
    for position, name in enumerate(names):
        column = _kept(grid.columns[position], keep)
        if not name and not pc.max(pc.binary_length(column)).as_py():
            continue
        if not name and position == 0 and any(names) and _is_row_number(column):
            notes.append(grid.note("row_names", "Dropped the nameless first column of row numbers.", header))
        elif not name:
            message = f'Column {position + 1} has no name, and is called "column {position + 1}" here.'
            notes.append(grid.note("unnamed_column", message, header))
            found.append((f"column {position + 1}", column))
        elif any(name == other and column.equals(cells) for other, cells in found):
            notes.append(grid.note("duplicate_column", f'Dropped an exact copy of column "{name}".', header))
        else:
            found.append((name, column))
    unique = _number_namesakes(grid, header, [name for name, _ in found], expected, notes)
    return [(name, column) for name, (_, column) in zip(unique, found, strict=True)]


def _is_row_number(column: pa.ChunkedArray) -> bool:
    return bool(matches(column, r"0|[1-9]\d*").all()) and len(pc.unique(column)) == len(column)


def _number_namesakes(
    grid: Grid, header: int, names: list[str], expected: Collection[str], notes: list[Problem]
) -> list[str]:
    """Number all the columns that share a name, so that none is taken for the column of that name."""
    unique = list(names)
    for name, count in Counter(names).items():
        if count == 1:
            continue
        message = f'{count} columns are called "{name}" and their cells differ.'
        if known_names([name], expected):
            message += " Rename or remove all but one."
            raise refusal("duplicate_column", message, grid.file, int(grid.lines[header]))
        labels = (f"{name} ({number})" for number in range(1, len(names) + 1))
        free = (label for label in labels if label not in names)
        unique = [next(free) if other == name else other for other in unique]
        notes.append(grid.note("duplicate_column", f'{message} They are "{name} (1)" and so on here.', header))
    return unique
