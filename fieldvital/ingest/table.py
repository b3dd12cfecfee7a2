"""A user's table as text, with the line of the file that each row came from."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike

from fieldvital.arrays import BoolArray, IntArray
from fieldvital.problems import Problem, Severity

# "?" and "unknown" are left out: they say that a value exists but is not known, which a blank may not mean.
MISSING = frozenset(
    ["", "na", "n/a", "n.a.", "nan", "nat", "<na>", "null", "none", "#n/a", "\\n", "-", "--", "–", "—", "."]
)
# These include the no-break, thin and zero-width spaces that come with pasted text.
SPACES = " \t\n\r\v\f\u00a0\u2002\u2003\u2007\u2009\u200b\u202f\u3000\ufeff"
# The type of every cell. Its offsets have 64 bits, so that a column may pass 2 GB.
TEXT = pa.large_string()

# A message stays readable by quoting no more than these.
_MOST_LINES_NAMED = 5
_MOST_NAMES_QUOTED = 40
_LONGEST_EXCERPT = 80


@dataclass(frozen=True)
class SourceFile:
    """One of several files that were read as one table. Each field is as in `Table`."""

    file: str
    header_line: int
    delimiter: str


@dataclass(frozen=True)
class SkippedRow:
    """A title or a remark that was not read as a record.

    Parameters
    ----------
    line
        The line on which the row starts.
    excerpt
        The row's cells, as `quote_cells` gives them.
    """

    line: int
    excerpt: str

    def quotes(self, text: str) -> bool:
        """Return whether the excerpt quotes this `text`, or as much of a long one as it has room for."""
        quotation = quote_cells([text])
        if len(text) > _LONGEST_EXCERPT:
            quotation = quotation.removesuffix('"')
        return quotation in self.excerpt


@dataclass(frozen=True)
class Table:
    """The cells of a table as text, and where they came from.

    Parameters
    ----------
    cells
        Trimmed text, which is "" where a cell is empty.
    lines
        The line on which each row starts.
    file
        The name that messages give to the source.
    header_line
        The line that holds the names of the columns.
    notes
        What was inferred in reading the table.
    delimiter
        The character between cells, or "" if the source had none.
    origins, origin
        In a table of several files, row i came from `origins[origin[i]]`.
    skipped_rows
        In a table of one file, its titles and remarks.
    short_rows_note
        In a table of one file, the one of `notes` that points to the first row with too few cells.
    """

    cells: pd.DataFrame
    lines: IntArray
    file: str
    header_line: int = 1
    notes: tuple[Problem, ...] = ()
    delimiter: str = ""
    origins: tuple[SourceFile, ...] = ()
    origin: IntArray | None = None
    skipped_rows: tuple[SkippedRow, ...] = ()
    short_rows_note: Problem | None = None

    def __len__(self) -> int:
        return len(self.lines)

    def take(self, rows: ArrayLike) -> "Table":
        """Return some of the rows, which keep their lines.

        Parameters
        ----------
        rows
            A mask, or the positions of the rows.
        """
        chosen = np.asarray(rows)
        if chosen.dtype != bool:
            chosen = chosen.astype(np.int64)
        origin = None
        if self.origin is not None:
            origin = self.origin[chosen]
        cells = self.cells.iloc[chosen].reset_index(drop=True)
        return replace(self, cells=cells, lines=self.lines[chosen], origin=origin)

    def by_file(self) -> Iterator[tuple[IntArray, "Table"]]:
        """Yield the row positions and the table of each of several files, since each may write values its own way."""
        for number, source in enumerate(self.origins):
            rows = np.flatnonzero(self.origin == number)
            if not len(rows):
                continue
            first, last = rows[0], rows[-1]
            if last - first < len(rows):
                # Consecutive rows need no copy.
                cells = self.cells.iloc[first : last + 1]
            else:
                cells = self.cells.iloc[rows]
            table = Table(
                cells=cells.reset_index(drop=True),
                lines=self.lines[rows],
                file=source.file,
                header_line=source.header_line,
                delimiter=source.delimiter,
            )
            yield rows, table

    def file_of(self, row: int) -> str:
        """Return the name of the file that holds the row at position `row`."""
        if self.origin is None:
            return self.file
        source = self.origins[self.origin[row]]
        return source.file

    def place(self, row: int) -> str:
        """Return "line 4", or among several files "line 4 of b.csv", for the row at position `row`."""
        line = self.lines[row]
        if self.origin is None:
            return f"line {line}"
        return f"line {line} of {self.file_of(row)}"

    def problem(self, row: int, severity: Severity, code: str, message: str, id: str = "") -> Problem:
        """Return a problem that points to the file and line of a row.

        Parameters
        ----------
        row
            The position of the row.
        severity, code, message, id
            As in `Problem`.
        """
        file = self.file_of(row)
        line = int(self.lines[row])
        return Problem(severity, code, message, file, line, id)


def text_frame(columns: Mapping[str, pa.Array | pa.ChunkedArray]) -> pd.DataFrame:
    """Return arrow `columns` of text, by name, as the cells of a `Table`. The text is not copied."""
    arrays = {name: pd.arrays.ArrowStringArray(texts) for name, texts in columns.items()}
    return pd.DataFrame(arrays, copy=False)


def blank_texts(count: int) -> pa.Array:
    """Return a column of `count` empty cells."""
    return pa.repeat(pa.scalar("", TEXT), count)


def header_key(name: str) -> str:
    """Return a column's `name` without case, spaces or punctuation.

    Examples
    --------
    >>> header_key("Start.Date")
    'startdate'
    """
    return "".join(filter(str.isalnum, name.lower()))


def distinct(column: pd.Series) -> tuple[IntArray, list[str]]:
    """Return the distinct texts of a `column`, so that each need be read only once.

    Returns
    -------
    codes, values
        Row i holds `values[codes[i]]`. The values are in order of first appearance.

    Examples
    --------
    >>> codes, values = distinct(pd.Series(["b", "a", "b"]))
    >>> codes.tolist(), values
    ([0, 1, 0], ['b', 'a'])
    """
    codes, values = distinct_texts(column)
    return codes, values.to_pylist()


def distinct_texts(column: pd.Series | pa.Array) -> tuple[IntArray, pa.Array]:
    """Return the codes and values of a `column` as `distinct` does, with the values in an arrow array."""
    texts = column
    if isinstance(column, pd.Series):
        texts = pa.array(column, TEXT)
    encoded = pc.dictionary_encode(texts)
    if isinstance(encoded, pa.ChunkedArray):
        encoded = encoded.combine_chunks()
    codes = np.asarray(encoded.indices, np.int64)
    return codes, encoded.dictionary


def matches(texts: pa.Array, pattern: str) -> BoolArray:
    """Return which `texts` match the regular expression `pattern` from start to end."""
    found = pc.match_substring_regex(texts, f"^(?:{pattern})$")
    return np.array(found, bool)


def is_among(texts: pa.Array, words: frozenset[str]) -> BoolArray:
    """Return which `texts`, in whatever case, are among the lower-case `words`."""
    wanted = pa.array(sorted(words), texts.type)
    found = pc.is_in(pc.utf8_lower(texts), wanted)
    return np.array(found, bool)


def name_lines(lines: Sequence[int] | IntArray) -> str:
    """Return the numbers of some `lines` for a message, with a count in place of all after the fifth.

    Examples
    --------
    >>> name_lines([4])
    'line 4'
    >>> name_lines([1, 2, 3, 4, 5, 6, 7])
    'lines 1, 2, 3, 4, 5 and 2 more'
    """
    named = ", ".join(map(str, lines[:_MOST_LINES_NAMED]))
    if len(lines) <= 1:
        return f"line {named}"
    unnamed = len(lines) - _MOST_LINES_NAMED
    if unnamed > 0:
        return f"lines {named} and {unnamed} more"
    return f"lines {named}"


def quote_names(names: Sequence[str]) -> str:
    """Return the `names` of columns or sheets for a message, each in quotation marks."""
    shown = [f'"{name}"' for name in names[:_MOST_NAMES_QUOTED]]
    if len(names) > len(shown):
        shown.append("...")
    return ", ".join(shown)


def quote_cells(cells: Sequence[str]) -> str:
    """Return a row's filled `cells` for a message, as one quotation that is cut short if it is long.

    Examples
    --------
    >>> print(quote_cells(["Total", "", "12"]))
    "Total, 12"
    """
    text = ", ".join(filter(None, cells))
    if len(text) > _LONGEST_EXCERPT:
        kept = _LONGEST_EXCERPT - len("...")
        text = text[:kept] + "..."
    return f'"{text}"'
