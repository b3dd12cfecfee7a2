"""MARK's .inp files: statements that end in a semicolon, with comments between /* and */."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fieldvital.arrays import BoolArray, IntArray
from fieldvital.ingest.files.decoding import to_utf8
from fieldvital.ingest.files.limits import check_cells, check_shape
from fieldvital.ingest.table import SPACES, Table, matches
from fieldvital.problems import InputError, refusal

# Stands for the delimiter of a table that came from an .inp file. Delimited text has single characters.
_STATEMENTS = " ;"
_COMMENT = re.compile(r"/\*(.*?)(\*/|\Z)|\*/", re.S)
_GROUP = r"(?i)\s*(?:[a-z]+\s+)*group\s*=\s*0*(?P<number>\d+)\s*"


def read_inp(path: Path) -> Table:
    """Return a row for each statement of a file named .inp or .inp.gz, with its words in "column 1" and so on.

    A statement such as `Nest survival group=1;` is not a row. Its number fills a first column, "group",
    for the rows after it.
    """
    from fieldvital.ingest.files.reader import read_table

    return read_table(path)


def is_inp(table: Table) -> bool:
    """Tell whether the table came from .inp files."""
    return (table.origins[0].delimiter if table.origins else table.delimiter) == _STATEMENTS


def named_inp(path: Path) -> bool:
    return path.name.lower().endswith((".inp", ".inp.gz"))


def parse_inp(data: bytes, file: str) -> Table:
    """Return the table in an .inp file's bytes."""
    data, notes = to_utf8(data, file)
    check_shape(max(data.count(b"\n"), data.count(b";")), 1, file)
    statements, lines = _statements(_without_comments(data.decode(), file), file)
    heading = matches(statements, _GROUP)
    if heading.all():
        raise refusal("empty_file", "There is nothing to read. Give a record a line, each ending in a semicolon.", file)
    groups = _groups(statements, heading)
    statements, lines = statements.filter(~heading), lines[~heading]
    words = pc.ascii_split_whitespace(statements)
    widths = np.asarray(pc.list_value_length(words), np.int64)
    _check_ends(statements, widths, lines, file)
    check_shape(len(widths), int(widths.max()), file, int(lines[widths.argmax()]))
    columns = {"group": groups} | _columns(words, widths)
    for position, column in enumerate(columns.values()):
        check_cells(column, max(position - 1, 0), lines, file)
    cells = pd.DataFrame({name: pd.arrays.ArrowStringArray(column) for name, column in columns.items()}, copy=False)
    return Table(cells, lines, file, int(lines[0]), tuple(notes), _STATEMENTS)


def _without_comments(text: str, file: str) -> str:
    """Put a space for each comment, and keep its line feeds so that lines keep their numbers."""

    def blank(comment: re.Match[str]) -> str:
        # A comment that holds another's opening was not closed, and has swallowed the records between.
        if comment[2] and "/*" not in comment[1]:
            return " " + "\n" * comment[1].count("\n")
        line = text.count("\n", 0, comment.start()) + 1
        if comment[1] is None:
            raise refusal("unopened_comment", "This */ closes no comment. Open it with /*, or remove it.", file, line)
        message = "The comment that opens here with /* is not closed. End it with */ before any record or other /*."
        raise refusal("unclosed_comment", message, file, line)

    return re.sub("[" + re.sub("[ \t\n]", "", SPACES) + "]", " ", _COMMENT.sub(blank, text))


def _statements(text: str, file: str) -> tuple[pa.Array, IntArray]:
    """Return the statements that are not blank, trimmed, and the line on which each starts."""
    pieces = pc.split_pattern(pa.array([text], pa.large_string()), ";").flatten()
    started = pc.ascii_ltrim_whitespace(pieces)
    ends_on = 1 + np.cumsum(np.asarray(pc.count_substring(pieces, "\n"), np.int64))
    lines = ends_on - np.asarray(pc.count_substring(started, "\n"), np.int64)
    filled = np.asarray(pc.binary_length(started)) > 0
    if filled[-1]:
        raise _unended(file, int(lines[-1]))
    return pc.ascii_rtrim_whitespace(started.filter(filled)), lines[filled]


def _groups(statements: pa.Array, heading: BoolArray) -> pa.Array:
    """Return, for each statement but the headings, the number in the last heading above it."""
    numbers = pc.extract_regex(statements.filter(heading), _GROUP).field("number").to_pylist()
    return pa.array(["", *numbers], pa.large_string()).take(np.cumsum(heading)[~heading])


def _check_ends(statements: pa.Array, widths: IntArray, lines: IntArray, file: str) -> None:
    """Refuse a statement that runs over lines, unless it is plainly one record, as long as all the others."""
    wrapped = np.asarray(pc.count_substring(statements, "\n")) > 0
    if not wrapped.any():
        return
    if len(widths) > 1 and (widths == widths[0]).all():
        if not wrapped.all():
            return
        # Where every other semicolon is missing the statements are alike too, but so are their lines.
        first, second = [line.split() for line in statements[0].as_py().split("\n") if line.strip(" \t")][:2]
        if len(first) != len(second) or list(map(len, first[:1])) != list(map(len, second[:1])):
            return
    odd = wrapped & (widths != np.sort(widths)[(len(widths) - 1) // 2])
    raise _unended(file, int(lines[odd.argmax() if odd.any() else wrapped.argmax()]))


def _unended(file: str, line: int) -> InputError:
    message = (
        "This line does not end in a semicolon (;). End each record with one, on the line where it starts, "
        "and put any remark between /* and */."
    )
    return refusal("missing_semicolon", message, file, line)


def _columns(words: pa.Array, widths: IntArray) -> dict[str, pa.Array]:
    flat = pa.concat_arrays([words.flatten(), pa.array([""], pa.large_string())])
    first = np.cumsum(widths) - widths
    return {
        f"column {position + 1}": flat.take(np.where(position < widths, first + position, len(flat) - 1))
        for position in range(widths.max())
    }
