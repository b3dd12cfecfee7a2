"""Quotation marks in delimited text. One that is left open would swallow the records after it."""

import re

import numpy as np

from fieldvital.arrays import IntArray
from fieldvital.ingest.files.limits import LONGEST_CELL, LONGEST_ROW_BYTES
from fieldvital.problems import InputError, refusal

# Within a quoted cell, a quotation mark is written twice.
_QUOTED_CELL = rb'"[^"]*(?:""[^"]*)*"'
_QUOTED_HEADER_AND_CELL = re.compile(rb'"[^"\n]*"(?:."[^"\n]*")*\n"')


def close_up_quotes(data: bytes, delimiter: str) -> bytes:
    """Remove the spaces between a `delimiter` and a quoted cell, after which arrow would take the marks for text.

    Examples
    --------
    >>> close_up_quotes(b'a, "b, c"', ",")
    b'a,"b, c"'
    """
    if delimiter == " " or b'"' not in data:
        return data
    escaped = re.escape(delimiter.encode())
    if not re.search(escaped + rb' +"', data):
        return data
    start_of_cell = rb"(?<![^\n%s])" % escaped
    spaced_cell = rb"%s *(%s)" % (start_of_cell, _QUOTED_CELL)
    return re.sub(spaced_cell, rb"\1", data)


def is_quoted_as_by_r(data: bytes) -> bool:
    """Return whether every name on the first line of `data`, and the first cell below, is in quotation marks."""
    return _QUOTED_HEADER_AND_CELL.match(data) is not None


def check_quotes(data: bytes, delimiter: str, lines: IntArray, usual_length: int, file: str) -> None:
    """Refuse a row that runs over several lines because a stray quotation mark swallowed the records after it.

    Parameters
    ----------
    data, delimiter
        The text of the file, and the character between its cells.
    lines
        The line on which each row starts, and last the line after the final row.
    usual_length
        The commonest number of cells in a row.
    file
        The name that messages give to the file.
    """
    multiline_rows = np.flatnonzero(np.diff(lines) > 1)
    if not len(multiline_rows):
        return
    line_starts = _line_starts(data)
    well_formed = _row_pattern(delimiter)
    for row in multiline_rows:
        start = line_starts[lines[row] - 1]
        end = line_starts[lines[row + 1] - 1]
        text = data[start:end]
        if _holds_whole_records(text, delimiter, usual_length) or not well_formed.fullmatch(text):
            raise _unclosed_quote(file, int(lines[row]))


def why_unsplittable(data: bytes, delimiter: str, file: str) -> InputError:
    """Return the refusal of a text that arrow could not split, which points to the row at which it gave up.

    The arguments are as in `check_quotes`.
    """
    well_formed = _row_pattern(delimiter)
    start = 0
    while True:
        limit = start + LONGEST_ROW_BYTES
        row = well_formed.match(data, start, limit)
        if row is None:
            break
        start = row.end()
    line = data.count(b"\n", 0, start) + 1
    ends_within_limit = data.find(b"\n", start, limit) >= 0
    if ends_within_limit:
        return _unclosed_quote(file, line)
    megabytes = LONGEST_ROW_BYTES // 2**20
    message = (
        f"This line is too long to be a row of a table: the limits are {megabytes} MB a row and "
        f"{LONGEST_CELL:,} characters a cell. Check the file."
    )
    return refusal("long_cell", message, file, line)


def _line_starts(data: bytes) -> IntArray:
    """Return the offset of each line's first byte, and last the length of the text."""
    octets = np.frombuffer(data, np.uint8)
    line_feeds = np.flatnonzero(octets == ord("\n"))
    return np.r_[0, line_feeds + 1, len(data)]


def _holds_whole_records(text: bytes, delimiter: str, usual_length: int) -> bool:
    """Two ditto marks make valid CSV, but each line between them then has as many delimiters as a record."""
    if usual_length <= 2:  # One delimiter on each line is too common in prose to be evidence.
        return False
    encoded = delimiter.encode()
    counts = (line.count(encoded) for line in text.splitlines())
    return all(count == usual_length - 1 for count in counts)


def _row_pattern(delimiter: str) -> re.Pattern[bytes]:
    """Return the pattern of a row in which every quoted cell is closed just before a delimiter or the line's end."""
    escaped = re.escape(delimiter.encode())
    plain_cell = rb'(?!")[^\n%s]*+' % escaped
    cell = rb"(?:%s *?|%s)" % (_QUOTED_CELL, plain_cell)
    return re.compile(rb"%s(?:%s%s)*\n" % (cell, escaped, cell))


def _unclosed_quote(file: str, line: int) -> InputError:
    message = (
        'A quotation mark (") opens a cell and is not closed on this line, so the rows after it would '
        "be lost inside that cell. Close the quotation or remove the mark."
    )
    return refusal("unclosed_quote", message, file, line)
