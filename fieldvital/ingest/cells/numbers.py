"""Numbers as they are typed, with a decimal point or comma and with or without thousands separators."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fieldvital.arrays import BoolArray, FloatArray, IntArray
from fieldvital.ingest.table import MISSING, Table, distinct_texts, is_among, matches
from fieldvital.problems import InputError, Problem

# Besides a point or a comma, these may part the thousands: apostrophes, and plain, no-break and thin spaces.
_OTHER_SEPARATORS = " '’\u00a0\u2009\u202f"
_HAS_COMMA = ".*,.*"
_ROWS_OF_EVIDENCE = 10_000  # The other columns are searched this far for their decimal mark.


@dataclass(frozen=True)
class Numbers:
    """A column of numbers.

    Attributes
    ----------
    values
        The number in each cell, or NaN where it is missing or unreadable.
    unreadable
        Whether each cell holds something that is not a number.
    notes
        What was inferred about the decimal mark.
    """

    values: FloatArray
    unreadable: BoolArray
    notes: tuple[Problem, ...] = ()


@dataclass(frozen=True)
class _TwoReadings:
    """The value of each text with a decimal point and with a decimal comma, or NaN where it is then no number."""

    with_point: FloatArray
    with_comma: FloatArray

    @property
    def needs_point(self) -> BoolArray:
        return np.isfinite(self.with_point) & np.isnan(self.with_comma)

    @property
    def needs_comma(self) -> BoolArray:
        return np.isfinite(self.with_comma) & np.isnan(self.with_point)

    @property
    def in_doubt(self) -> BoolArray:
        """Whether each text is a different number under each mark, as 1,234 is."""
        both = np.isfinite(self.with_point) & np.isfinite(self.with_comma)
        return both & (self.with_point != self.with_comma)

    def proven_marks(self) -> set[str]:
        """Return the decimal marks without which some text cannot be read."""
        marks = set()
        if self.needs_point.any():
            marks.add(".")
        if self.needs_comma.any():
            marks.add(",")
        return marks


def parse_numbers(table: Table, column: str) -> Numbers:
    """Read a column of numbers.

    "1,234" and "1.234" can each be read in two ways. The column's other cells settle which, and failing them the
    table's other numbers. In a table of several files, each file is settled alone.

    Parameters
    ----------
    table
        The user's table.
    column
        The name of one of its columns.

    Raises
    ------
    InputError
        If nothing settles the decimal mark of such a cell.

    Examples
    --------
    The first cell shows that the comma is the decimal mark.

    >>> import pandas as pd
    >>> from fieldvital.ingest.files.reader import read_table
    >>> table = read_table(pd.DataFrame({"mass": ["0,5", "1,234", "NA"]}))
    >>> parse_numbers(table, "mass").values.tolist()
    [0.5, 1.234, nan]
    """
    if not table.origins:
        return _parse_file(table, column)
    values = np.full(len(table), np.nan)
    unreadable = np.zeros(len(table), bool)
    notes: list[Problem] = []
    for rows, file_table in table.by_file():
        numbers = _parse_file(file_table, column)
        values[rows] = numbers.values
        unreadable[rows] = numbers.unreadable
        notes += numbers.notes
    return Numbers(values, unreadable, tuple(notes))


def _parse_file(table: Table, column: str) -> Numbers:
    codes, texts = distinct_texts(table.cells[column])
    readings = _read_both_ways(texts)
    in_doubt = readings.in_doubt
    read_with_comma = readings.needs_comma
    if in_doubt.any():
        mark = _decimal_mark(table, readings.proven_marks(), texts.filter(in_doubt))
        if mark is None:
            raise _ambiguous(table, column, codes, readings)
        if mark == ",":
            read_with_comma |= in_doubt
    values = np.where(read_with_comma, readings.with_comma, readings.with_point)

    # A decimal point is worth a note where a comma was taken to part the thousands. So it is in 1.234, if the
    # file's delimiter leaves room for a decimal comma.
    point_inferred = matches(texts, _HAS_COMMA)
    if not _favours_point(table):
        point_inferred |= in_doubt
    point_inferred &= np.isfinite(values) & ~read_with_comma

    notes = []
    for mark_name, inferred in {"comma": read_with_comma, "point": point_inferred}.items():
        if inferred.any():
            row = _first_row(inferred, codes)
            example = codes[row]
            message = f"{column} was read with a decimal {mark_name}: {texts[example]} is {values[example]:.15g}."
            notes.append(table.problem(row, "note", "decimal_mark", message))
    unreadable = np.isnan(values) & ~is_among(texts, MISSING)
    return Numbers(values[codes], unreadable[codes], tuple(notes))


def _favours_point(table: Table) -> bool:
    """Comma-separated text, and a source with typed cells, are seldom written with a decimal comma."""
    return table.delimiter in ("", ",")


def _first_row(chosen: BoolArray, codes: IntArray) -> int:
    """Return the first row that holds one of the chosen texts."""
    return int(chosen[codes].argmax())


def _read_both_ways(texts: pa.Array) -> _TwoReadings:
    return _TwoReadings(
        with_point=_read(texts, decimal_mark=".", thousands_mark=","),
        with_comma=_read(texts, decimal_mark=",", thousands_mark="."),
    )


def _read(texts: pa.Array, decimal_mark: str, thousands_mark: str) -> FloatArray:
    """Return each text's value with these marks, or NaN if it is then not a finite number."""
    separator = f"[{_OTHER_SEPARATORS}{thousands_mark}]"
    whole_part = rf"(\d+|[1-9]\d{{0,2}}({separator}\d{{3}})+)"
    digits = rf"({whole_part}([{decimal_mark}]\d*)?|[{decimal_mark}]\d+)"
    exponent = r"([eE][-+]?\d{1,3})?"
    is_number = matches(texts, f"[-+−]?{digits}{exponent}")

    plain = pc.replace_substring_regex(texts.filter(is_number), separator, "")
    plain = pc.replace_substring(plain, ",", ".")
    plain = pc.replace_substring(plain, "−", "-")
    values = np.full(len(texts), np.nan)
    values[is_number] = np.asarray(plain.cast(pa.float64()))
    values[np.isinf(values)] = np.nan
    return values


def _decimal_mark(table: Table, marks_in_column: set[str], doubtful_texts: pa.Array) -> str | None:
    """Return the decimal mark of a column's doubtful cells, or None if it is not settled."""
    if marks_in_column:
        return _only(marks_in_column)
    marks_in_table = _marks_in_table(table)
    if matches(doubtful_texts, _HAS_COMMA).any():
        return _only(marks_in_table)

    # Semicolons are the delimiter of the countries where 1.234 is a thousand and more.
    if table.delimiter != ";" and "," not in marks_in_table:
        return "."
    if _favours_point(table):
        # The commas elsewhere may be lists, such as "1,2", so they raise a doubt but prove nothing.
        return _only(marks_in_table - {","})
    return _only(marks_in_table)


def _only(marks: set[str]) -> str | None:
    """Return the mark if there is exactly one, or else None."""
    if len(marks) != 1:
        return None
    return next(iter(marks))


def _marks_in_table(table: Table) -> set[str]:
    """Return the decimal marks proven by those of the table's columns that hold only numbers."""
    marks: set[str] = set()
    for _, cells in table.cells.head(_ROWS_OF_EVIDENCE).items():
        _, texts = distinct_texts(cells)
        readings = _read_both_ways(texts)
        is_number = np.isfinite(readings.with_point) | np.isfinite(readings.with_comma)
        if np.all(is_number | is_among(texts, MISSING)):
            marks |= readings.proven_marks()
    return marks


def _ambiguous(table: Table, column: str, codes: IntArray, readings: _TwoReadings) -> InputError:
    """Return the refusal of the first cell that could be either of two numbers."""
    row = _first_row(readings.in_doubt, codes)
    with_point = readings.with_point[codes[row]]
    with_comma = readings.with_comma[codes[row]]
    small, large = sorted([with_point, with_comma], key=abs)
    cell = table.cells[column].iloc[row]
    message = (
        f"{column} {cell} could be {large:.0f} or {small:.4f}, and nothing "
        "shows which. Save the column with one decimal mark and no thousands separators, and with more or "
        "fewer than three decimals."
    )
    return InputError([table.problem(row, "error", "ambiguous_number", message)])
