"""Numbers as they are typed, with a decimal point or comma and with or without thousands separators."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fieldvital.arrays import BoolArray, FloatArray, IntArray
from fieldvital.ingest.table import MISSING, Table, distinct_texts, is_among, matches
from fieldvital.problems import InputError, Problem

_SPACERS = " '’\u00a0\u2009\u202f"
_ROWS_OF_EVIDENCE = 10_000


@dataclass(frozen=True)
class Numbers:
    """`values` is NaN where a cell is missing or `unreadable`."""

    values: FloatArray
    unreadable: BoolArray
    notes: tuple[Problem, ...] = ()


def parse_numbers(table: Table, column: str) -> Numbers:
    """Read a column of numbers.

    `1,234` and `1.234` can each be read in two ways. The column's other cells settle which, then the
    table's other numbers. If nothing does, InputError is raised.
    """
    if table.origins:
        return _parse_by_file(table, column)
    codes, texts = distinct_texts(table.cells[column])
    point, comma = _read(texts, "."), _read(texts, ",")
    values = np.where(np.isnan(point), comma, point)
    as_comma = np.isnan(point) & ~np.isnan(comma)
    doubtful = np.isfinite(point) & np.isfinite(comma) & (point != comma)
    if doubtful.any():
        mark = _decimal_mark(table, _proven_marks(point, comma), texts.filter(doubtful))
        if not mark:
            raise _ambiguous(table, column, _first_row(doubtful, codes), codes, point, comma)
        if mark == ",":
            values[doubtful] = comma[doubtful]
            as_comma |= doubtful
    grouped = ~as_comma & ~np.isnan(values) & matches(texts, ".*,.*")
    # Outside a comma-separated file, to take the point of 1.234 as decimal is itself an inference.
    pointed = doubtful & ~as_comma & ~grouped & (table.delimiter not in ("", ","))
    notes = []
    for cells, style in ((as_comma, "comma"), (grouped | pointed, "point")):
        if cells.any():
            row = _first_row(cells, codes)
            example = f"{texts[codes[row]]} is {values[codes[row]]:.15g}"
            message = f"{column} was read with a decimal {style}: {example}."
            notes.append(table.problem(row, "note", "decimal_mark", message))
    unreadable = np.isnan(values) & ~is_among(texts, MISSING)
    return Numbers(values[codes], unreadable[codes], tuple(notes))


def _parse_by_file(table: Table, column: str) -> Numbers:
    values, unreadable = np.full(len(table), np.nan), np.zeros(len(table), bool)
    notes: list[Problem] = []
    for rows, file in table.by_file():
        numbers = parse_numbers(file, column)
        values[rows], unreadable[rows] = numbers.values, numbers.unreadable
        notes += numbers.notes
    return Numbers(values, unreadable, tuple(notes))


def _first_row(chosen: BoolArray, codes: IntArray) -> int:
    return int(chosen[codes].argmax())


def _read(texts: pa.Array, mark: str) -> FloatArray:
    """Return each text's value if `mark` is the decimal mark, and NaN if it is then not a number."""
    separator = f"[{_SPACERS}{',' if mark == '.' else '.'}]"
    whole = rf"(\d+|[1-9]\d{{0,2}}({separator}\d{{3}})+)"
    valid = matches(texts, rf"[-+−]?({whole}([{mark}]\d*)?|[{mark}]\d+)([eE][-+]?\d{{1,3}})?")
    plain = pc.replace_substring_regex(texts.filter(valid), separator, "")
    plain = pc.replace_substring(pc.replace_substring(plain, ",", "."), "−", "-")
    values = np.full(len(texts), np.nan)
    values[valid] = np.asarray(plain.cast(pa.float64()))
    return np.where(np.isinf(values), np.nan, values)


def _proven_marks(point: FloatArray, comma: FloatArray) -> set[str]:
    """Return the decimal marks without which some cell cannot be read."""
    proof = {".": np.isnan(comma) & ~np.isnan(point), ",": np.isnan(point) & ~np.isnan(comma)}
    return {mark for mark, cells in proof.items() if cells.any()}


def _marks_in_table(table: Table) -> set[str]:
    marks: set[str] = set()
    for _, cells in table.cells.head(_ROWS_OF_EVIDENCE).items():
        texts = distinct_texts(cells)[1]
        point, comma = _read(texts, "."), _read(texts, ",")
        if (np.isfinite(point) | np.isfinite(comma) | is_among(texts, MISSING)).all():
            marks |= _proven_marks(point, comma)
    return marks


def _decimal_mark(table: Table, in_column: set[str], doubtful: pa.Array) -> str:
    """Return the decimal mark of a column's doubtful cells, or "" if it is not settled."""
    if in_column:
        return in_column.pop() if len(in_column) == 1 else ""
    marks = _marks_in_table(table)
    only_points = not matches(doubtful, ".*,.*").any()
    # Semicolons are the delimiter of the countries where 1.234 is a thousand and more.
    if only_points and table.delimiter != ";" and "," not in marks:
        return "."
    if only_points and table.delimiter in ("", ","):
        # The commas elsewhere may be lists, such as "1,2", so they raise a doubt but prove nothing.
        return "." if "." in marks else ""
    return marks.pop() if len(marks) == 1 else ""


def _ambiguous(
    table: Table, column: str, row: int, codes: IntArray, point: FloatArray, comma: FloatArray
) -> InputError:
    small, large = sorted((point[codes[row]], comma[codes[row]]), key=abs)
    message = (
        f"{column} {table.cells[column].iloc[row]} could be {large:.0f} or {small:.4f}, and nothing "
        "shows which. Save the column with one decimal mark and no thousands separators, and with more or "
        "fewer than three decimals."
    )
    return InputError([table.problem(row, "error", "ambiguous_number", message)])
