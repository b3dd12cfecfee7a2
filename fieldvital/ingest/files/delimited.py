"""Delimited text split into cells: the delimiter, quotes, and rows of uneven length."""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from fieldvital.arrays import IntArray
from fieldvital.ingest.files.decoding import to_utf8
from fieldvital.ingest.files.grid import Grid, find_header, known_names, to_headless_table, to_table
from fieldvital.ingest.files.limits import LONGEST_CELL, MOST_COLUMNS, check_shape
from fieldvital.ingest.table import SPACES, Table
from fieldvital.problems import InputError, Problem, refusal

_DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "vertical bars", " ": "spaces"}
_HEAD_ROWS = 200
_HEAD_BYTES = 1 << 20
_BLOCK_BYTES = 1 << 22
_QUOTED = rb'"[^"]*(?:""[^"]*)*"'


def read_delimited(data: bytes, file: str, expected: Collection[str], header: bool) -> Table:
    """Return the table in a text file's bytes."""
    data, notes = to_utf8(data, file)
    line_count = data.count(b"\n")
    check_shape(line_count, 1, file)
    declared = re.match(rb'"?sep=([\t -!#-~])"?[,;\t ]*(?=\n)', data, re.IGNORECASE)
    if declared:
        data = data[declared.end() :]  # Its line feed stays, so that lines keep their numbers.
    delimiter = declared[1].decode() if declared else _find_delimiter(data, expected, header)
    if delimiter == " " and not header:
        data = _close_up_spaces(data)
    if delimiter != ",":
        message = f"Cells were read as separated by {_DELIMITERS.get(delimiter, repr(delimiter))}."
        notes.append(Problem("note", "delimiter", message, file))
    data = _close_up_quotes(data, delimiter)
    rows = _first_rows(data, delimiter)
    widths = Counter(len(row) for row in rows if any(row))
    width = widths.most_common(1)[0][0] if widths else 1
    check_shape(line_count, width, file)
    try:
        columns, counts = _split(data, delimiter, width, file)
    except pa.ArrowInvalid:
        raise _unsplittable(data, delimiter, file) from None
    lines = _starting_lines(columns, line_count)
    _check_quotes(data, delimiter, lines, width, file)
    quoted = bool(re.match(rb'"[^"\n]*"(?:."[^"\n]*")*\n"', data))
    del data
    for position, column in enumerate(columns):
        columns[position] = pc.utf8_trim(column, SPACES)
    grid = Grid(columns, lines[:-1], counts, file, delimiter, quoted)
    return to_table(grid, expected, notes) if header else to_headless_table(grid, notes)


def _first_rows(data: bytes, delimiter: str) -> list[list[str]]:
    text = io.StringIO(data[:_HEAD_BYTES].decode(errors="ignore"))
    rows = []
    try:
        for row in islice(csv.reader(text, delimiter=delimiter), _HEAD_ROWS):
            rows.append([cell.strip(SPACES) for cell in row[: MOST_COLUMNS + 1]])
    except csv.Error:
        pass  # An endless cell, which is reported when the whole file is split.
    return rows


def _find_delimiter(data: bytes, expected: Collection[str], has_header: bool) -> str:
    """Choose the delimiter that shows the most known names, and then the most rows of one width."""
    scores = {",": (0, 0, 0)}
    for delimiter in _DELIMITERS:
        rows = [row for row in _first_rows(data, delimiter) if any(row)]
        if not rows:
            continue
        header = rows[find_header(rows, expected)]
        known = known_names(header, expected)
        width, count = Counter(map(len, rows)).most_common(1)[0]
        if delimiter == " ":
            # Spaces also part the words of a name or a title, so they need proof: R's quotes, or known names.
            unrivalled = max(scores.values())[0] < 2 and max(score[2] for score in scores.values()) < 2
            if not (unrivalled and (known > 1 or not has_header or re.match(rb'"[^"\n]*" "', data))):
                continue
        if len(header) > 1 and (width > 1 or known > 1):
            scores[delimiter] = (known, count, width)
    return max(scores, key=lambda delimiter: scores[delimiter])


def _close_up_spaces(data: bytes) -> bytes:
    """Leave one space between the cells of columns that were lined up with several."""
    data = re.sub(rb"(?m)^[ \t]+|(?<![ \t])[ \t]++$", b"", data)
    return re.sub(rb'("[^"\n]*")|[ \t]{2,}|\t', lambda found: found[1] or b" ", data)


def _close_up_quotes(data: bytes, delimiter: str) -> bytes:
    """Remove the spaces in `a, "b"`, after which arrow would take the quotes for text."""
    mark = re.escape(delimiter.encode())
    if delimiter == " " or b'"' not in data or not re.search(mark + rb' +"', data):
        return data
    return re.sub(rb"(?<![^\n" + mark + rb"]) *(" + _QUOTED + rb")", rb"\1", data)


def _parse(data: bytes, delimiter: str, width: int, uneven: list[arrow_csv.InvalidRow]) -> pa.Table:
    """Return the rows that are blank or have `width` cells, and add the others to `uneven`."""

    def set_aside(row: arrow_csv.InvalidRow) -> str:
        uneven.append(row)
        return "skip"

    names = [str(position) for position in range(width)]
    return arrow_csv.read_csv(
        pa.BufferReader(data),
        # Arrow numbers the uneven rows only when it reads on one thread.
        arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=_BLOCK_BYTES),
        arrow_csv.ParseOptions(
            delimiter=delimiter,
            newlines_in_values=True,
            ignore_empty_lines=False,
            invalid_row_handler=set_aside,
        ),
        arrow_csv.ConvertOptions(check_utf8=False, column_types=dict.fromkeys(names, pa.large_string())),
    )


def _split(data: bytes, delimiter: str, width: int, file: str) -> tuple[list[pa.ChunkedArray], IntArray]:
    """Return the columns, with short rows padded, and the number of cells that each row had."""
    uneven: list[arrow_csv.InvalidRow] = []
    even = _parse(data, delimiter, width, uneven)
    counts = np.full(len(even) + len(uneven), width)
    if not uneven:
        return even.columns, counts
    positions = np.array([row.number - 1 for row in uneven])
    counts[positions] = [row.actual_columns for row in uneven]
    widest = max(width, int(counts.max()))
    # Rows are lines unless a cell holds a line break, and then the line is not known yet.
    line = int(counts.argmax()) + 1 if data.count(b"\n") == len(counts) else None
    check_shape(len(counts), widest, file, line)
    padded = "".join(row.text + delimiter * (widest - row.actual_columns) + "\n" for row in uneven)
    unclosed: list[arrow_csv.InvalidRow] = []
    others = _parse(padded.encode(), delimiter, widest, unclosed)
    if unclosed or len(others) != len(uneven):
        raise pa.ArrowInvalid("A quote swallowed the padding.")
    order = np.argsort(np.r_[np.flatnonzero(counts == width), positions], kind="stable")
    blank = pa.chunked_array([pa.repeat(pa.scalar("", pa.large_string()), len(even))])
    columns = even.columns + [blank] * (widest - width)
    del even
    for position, rest in enumerate(others.columns):
        columns[position] = pa.chunked_array(columns[position].chunks + rest.chunks).take(order)
    return columns, counts


def _starting_lines(columns: list[pa.ChunkedArray], line_count: int) -> IntArray:
    """Return the line on which each row starts, and last the line after the final row."""
    spans = np.ones(len(columns[0]), np.int64)
    # A quote left open in the last row takes in the final line feed, and the count alone would miss it.
    if line_count != len(spans) or any("\n" in column[-1].as_py() for column in columns):
        for column in columns:
            spans += np.asarray(pc.count_substring(column, "\n"))
    return np.r_[1, 1 + np.cumsum(spans)]


def _check_quotes(data: bytes, delimiter: str, lines: IntArray, width: int, file: str) -> None:
    """Refuse a row that runs over several lines because a stray quote swallowed the records after it."""
    long_rows = np.flatnonzero(np.diff(lines) > 1)
    if not len(long_rows):
        return
    starts = np.r_[0, np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n")) + 1, len(data)]
    mark = delimiter.encode()
    well_formed = _row_pattern(delimiter)
    for first, after in zip(lines[long_rows], lines[long_rows + 1], strict=True):
        text = data[starts[first - 1] : starts[after - 1]]
        # Two ditto marks make valid CSV, but each line between them is then a whole record.
        records = width > 2 and all(line.count(mark) == width - 1 for line in text.splitlines())
        if records or not well_formed.fullmatch(text):
            raise _unclosed_quote(file, int(first))


def _row_pattern(delimiter: str) -> re.Pattern[bytes]:
    mark = re.escape(delimiter.encode())
    cell = rb'(?:%s *?|(?!")[^\n%s]*+)' % (_QUOTED, mark)
    return re.compile(rb"%s(?:%s%s)*\n" % (cell, mark, cell))


def _unclosed_quote(file: str, line: int) -> InputError:
    message = (
        'A quotation mark (") opens a cell and is not closed on this line, so the rows after it would '
        "be lost inside that cell. Close the quotation or remove the mark."
    )
    return refusal("unclosed_quote", message, file, line)


def _unsplittable(data: bytes, delimiter: str, file: str) -> InputError:
    """Find the row at which arrow gave up."""
    well_formed, position = _row_pattern(delimiter), 0
    while row := well_formed.match(data, position, position + _BLOCK_BYTES):
        position = row.end()
    line = data.count(b"\n", 0, position) + 1
    if data.find(b"\n", position, position + _BLOCK_BYTES) >= 0:
        return _unclosed_quote(file, line)
    message = (
        f"This line is too long to be a row of a table: the limits are {_BLOCK_BYTES >> 20} MB a row and "
        f"{LONGEST_CELL:,} characters a cell. Check the file."
    )
    return refusal("long_cell", message, file, line)
