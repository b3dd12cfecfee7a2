"""The distinct texts in a file's columns of dates, each split once however many rows hold it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fieldvital.arrays import BoolArray, IntArray
from fieldvital.ingest.cells.date_forms import TIME, DateForm, split_date
from fieldvital.ingest.table import MISSING, Table, distinct_texts, is_among, matches
from fieldvital.problems import Problem, Severity

_ISO_DATE = r"\d{4}-\d\d-\d\d"


@dataclass(frozen=True)
class DateTexts:
    """The distinct texts of all the date columns of one file. Each step that settles them changes them in place.

    Attributes
    ----------
    table
        The file's table.
    codes
        For each column, by name, the position among the texts of each row's cell.
    column
        For each text, the position of its column in `codes`.
    forms
        The `DateForm` of each text, which becomes CLEAR once nothing about it is in doubt.
    numbers
        A row of three numbers for each text, which are its year, month and day once its form is CLEAR.
    missing
        Whether each text says that there is no date.
    """

    table: Table
    codes: dict[str, IntArray]
    column: IntArray
    forms: IntArray
    numbers: IntArray
    missing: BoolArray

    def first_cell(self, chosen: BoolArray) -> tuple[int, str]:
        """Return the first row that holds one of the `chosen` texts, and that cell after its column's name."""
        first_rows = []
        for name, codes in self.codes.items():
            is_chosen = chosen[codes]
            if is_chosen.any():
                first_rows.append((int(is_chosen.argmax()), name))
        row, name = min(first_rows)
        cell = self.table.cells[name].iloc[row]
        return row, f"{name} {cell}"

    def problem(self, chosen: BoolArray, severity: Severity, code: str, remark: str) -> Problem:
        """Return a problem that quotes the first cell with one of the `chosen` texts, followed by the `remark`."""
        row, cell = self.first_cell(chosen)
        return self.table.problem(row, severity, code, f"{cell} {remark}")


def split_columns(table: Table, columns: Sequence[str], placeholders: Collection[str], year_first: bool) -> DateTexts:
    """Split each distinct text in the date columns of one file.

    Parameters
    ----------
    table, columns, placeholders
        As in `parse_dates`.
    year_first
        As in `split_date`.
    """
    no_date = MISSING | {text.strip().lower() for text in placeholders}
    codes = {}
    texts_by_column = []
    texts_so_far = 0
    for name in dict.fromkeys(columns):
        own_codes, own_texts = _distinct_days(table, name, no_date)
        codes[name] = own_codes + texts_so_far
        texts_by_column.append(own_texts)
        texts_so_far += len(own_texts)
    text_counts = list(map(len, texts_by_column))
    column = np.repeat(np.arange(len(codes)), text_counts)
    texts = pa.concat_arrays(texts_by_column)

    missing = is_among(texts, no_date)
    forms = np.full(len(texts), DateForm.UNREADABLE, np.int64)
    numbers = np.zeros((len(texts), 3), np.int64)
    is_iso = matches(texts, _ISO_DATE) & ~missing
    forms[is_iso] = DateForm.CLEAR
    numbers[is_iso] = _split_iso(texts.filter(is_iso))

    is_other = ~is_iso & ~missing
    if is_other.any():
        others = texts.filter(is_other).to_pylist()
        split = np.array([split_date(text, year_first) for text in others], np.int64)
        forms[is_other] = split[:, 0]
        numbers[is_other] = split[:, 1:]
    return DateTexts(table, codes, column, forms, numbers, missing)


def _distinct_days(table: Table, column: str, no_date: frozenset[str]) -> tuple[IntArray, pa.Array]:
    """Return a column's codes and distinct texts without their times of day, which leaves far fewer to split."""
    codes, texts = distinct_texts(table.cells[column])
    days = pc.replace_substring_regex(texts, rf"(\d){TIME}", r"\1")
    # A placeholder keeps its time, or it would not be known again.
    days = pc.if_else(is_among(texts, no_date), texts, days)
    day_codes, days = distinct_texts(days)
    return day_codes[codes], days


def _split_iso(texts: pa.Array) -> IntArray:
    """Return the year, month and day of dates such as 2020-05-03. They are the commonest, so are split all at once."""
    digits = pc.replace_substring(texts, "-", "")
    yyyymmdd = np.asarray(digits.cast(pa.int64()))
    year, mmdd = np.divmod(yyyymmdd, 10_000)
    month, day = np.divmod(mmdd, 100)
    return np.column_stack([year, month, day])
