"""Measure a workbook's sheet from its XML, before any memory is taken for its cells."""

import re

import numpy as np

from fieldvital.arrays import IntArray
from fieldvital.ingest.files.limits import MOST_COLUMNS, MOST_SHEET_CELLS, MOST_WORKBOOK_BYTES

# A cell has an address such as r="B7". One that is only formatted closes its own tag with "/>", and is passed over.
_COLUMN_OF_FILLED_CELL = re.compile(rb"""\sr=["']([A-Za-z]++)\d++["'][^<>]*+(?<!/)>""")
_ROW_OF_FILLED_CELL = re.compile(rb"""\sr=["'][A-Za-z]++(\d++)["'][^<>]*+(?<!/)>""")
_CELL_WITHOUT_ADDRESS = re.compile(rb"<(?:\w+:)?c(?:>|\s(?![^<>]*\br=))")
_CELL = re.compile(rb"<(?:\w+:)?c\b")
_ROW = re.compile(rb"<(?:\w+:)?row\b")
_ROW_NUMBER = re.compile(rb"""\sr=["'](\d+)""")
_SHARED_TEXT_OR_END = re.compile(rb"<(?:\w+:)?si\b|\Z")
_NUMBER_OF_SHARED_TEXT = re.compile(rb"""t=["']s["'][^<>]*>\s*<(?:\w+:)?v>(\d{1,9})<""")
_MOST_COLUMN_LETTERS = 9  # A real column has at most three. More are cut, to keep the message short.


def shared_text_sizes(xml: bytes) -> IntArray:
    """Return the bytes taken by each text in the `xml` of a workbook's shared strings, to which cells refer."""
    starts = [found.start() for found in _SHARED_TEXT_OR_END.finditer(xml)]
    return np.diff(starts)


def why_too_large(xml: bytes, text_sizes: IntArray) -> str:
    """Return why a sheet is past the limits, as the rest of a sentence that starts with its name, or "".

    Parameters
    ----------
    xml
        The sheet's part of the workbook.
    text_sizes
        The size of each of the workbook's shared texts.
    """
    reason = _why_too_many_cells(xml)
    if reason:
        return reason
    if _has_too_much_text(xml, text_sizes):
        megabytes = MOST_WORKBOOK_BYTES / 1e6
        return f"holds more than the limit of {megabytes:g} MB of text. Remove the columns of long texts."
    return ""


def _why_too_many_cells(xml: bytes) -> str:
    """Return why the rectangle from A1 to the last filled cell is too large, or ""."""
    last_column = _last_column(xml)
    columns = _column_number(last_column)
    rows = _largest_number(_ROW_OF_FILLED_CELL, xml)
    if _CELL_WITHOUT_ADDRESS.search(xml):
        row_lengths = [len(_CELL.findall(row)) for row in _ROW.split(xml)]
        rows_counted = len(row_lengths) - 1  # The first piece comes before any row.
        rows = max(rows, rows_counted, _largest_number(_ROW_NUMBER, xml))
        columns = max(columns, *row_lengths)
    if columns <= MOST_COLUMNS and rows * columns <= MOST_SHEET_CELLS:
        return ""
    return (
        f"reaches to row {rows:,} and column {last_column}. The limits are {MOST_COLUMNS:,} columns and "
        f"{MOST_SHEET_CELLS:,} cells, empty ones included. Delete any stray cell far from the table "
        "(Ctrl+End goes there), or save the sheet as CSV."
    )


def _largest_number(pattern: re.Pattern[bytes], xml: bytes) -> int:
    numbers = set(pattern.findall(xml))
    return max(map(int, numbers), default=0)


def _last_column(xml: bytes) -> str:
    """Return the letters of the last column that has a filled cell. Longer names come later: AA follows Z."""
    last = "A"
    for letters in set(_COLUMN_OF_FILLED_CELL.findall(xml)):
        name = letters.decode().upper()
        if (len(name), name) > (len(last), last):
            last = name
    return last[:_MOST_COLUMN_LETTERS]


def _column_number(letters: str) -> int:
    """Return 1 for A, 26 for Z, 27 for AA and so on."""
    number = 0
    for letter in letters:
        place_in_alphabet = ord(letter) - ord("A") + 1
        number = 26 * number + place_in_alphabet
    return number


def _has_too_much_text(xml: bytes, text_sizes: IntArray) -> bool:
    """A text is stored once however many cells show it, so the file's size does not bound the sheet's."""
    value_count = xml.count(b"v>") / 2  # Each value has an opening and a closing tag.
    upper_bound = text_sizes.max(initial=0) * value_count
    if upper_bound <= MOST_WORKBOOK_BYTES:
        return False
    shown = np.array(_NUMBER_OF_SHARED_TEXT.findall(xml), "S9").astype(np.int64)
    shown = shown[shown < len(text_sizes)]
    return bool(text_sizes[shown].sum() > MOST_WORKBOOK_BYTES)
