"""Columns of dates. The order of day and month, and the century, are settled once for a file and never by row."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from fieldvital.arrays import BoolArray, FloatArray, IntArray
from fieldvital.ingest.cells.date_forms import NOT_GIVEN, DateForm
from fieldvital.ingest.cells.date_order import TRIAL_CENTURY, DateOrder, settle_order
from fieldvital.ingest.cells.date_texts import DateTexts, split_columns
from fieldvital.ingest.cells.day_numbers import FIRST_YEAR, LAST_YEAR, calendar_dates, day_range, exists
from fieldvital.ingest.cells.errors import AmbiguousCenturyError, AmbiguousDateOrderError
from fieldvital.ingest.table import Table
from fieldvital.problems import Problem

__all__ = ["AmbiguousCenturyError", "AmbiguousDateOrderError", "DateOrder", "Dates", "parse_dates"]

# A spreadsheet stores a date as a serial number, which counts days from 1899-12-30.
_SERIAL_ZERO = -25_569  # That day, in days since 1970-01-01.
_FIRST_SERIAL = 10_000  # In 1927. A smaller number could be a year.
_LAST_SERIAL = 73_050  # The last day of 2099.

# Two-digit years need no `latest_year` if they fit these years, and all the file's dates fit this span of years.
_FIRST_USUAL_YEAR = 1950
_LAST_USUAL_YEAR = 2035
_LONGEST_USUAL_SPAN = 70


@dataclass(frozen=True)
class Dates:
    """A column of dates, each of which may give only a month or a year.

    Attributes
    ----------
    earliest, latest
        The first and the last day that each cell can mean, in days since 1970-01-01. They are equal for a full
        date, and NaN where a cell is missing or unreadable.
    unreadable
        Whether each cell holds something that is not a date.
    """

    earliest: FloatArray
    latest: FloatArray
    unreadable: BoolArray


def parse_dates(
    table: Table,
    columns: Sequence[str],
    *,
    date_order: DateOrder | None = None,
    placeholders: Collection[str] = (),
    latest_year: int | None = None,
) -> tuple[dict[str, Dates], list[Problem]]:
    """Read the date columns of one table.

    Years outside 1600 to 2500 are unreadable, and so are the dates that spreadsheets show for a zero: 1899-12-30,
    1899-12-31 and 1900-01-00.

    Parameters
    ----------
    table
        The user's table.
    columns
        The names of its columns of dates. They are read together, since one may show how another is written.
    date_order
        The order of the day, month and year in a date such as 01/02/2020. By default the dates must show it.
    placeholders
        The texts that stand for no date, besides those in MISSING.
    latest_year
        Two-digit years fall in the hundred years that end with this one. By default the dates must show the century.

    Returns
    -------
    dates, notes
        The dates of each column, by its name, and notes of what was inferred.

    Raises
    ------
    AmbiguousDateOrderError, AmbiguousCenturyError
        If the order or the century is in doubt.

    Examples
    --------
    There is no month 13, so the first date shows that the day comes first. The second is then 1 February.

    >>> import pandas as pd
    >>> from fieldvital.ingest.files.reader import read_table
    >>> table = read_table(pd.DataFrame({"seen": ["13/01/1970", "01/02/1970"]}))
    >>> dates, notes = parse_dates(table, ["seen"])
    >>> dates["seen"].earliest.tolist()
    [12.0, 31.0]
    """
    if not columns:
        return {}, []
    if not table.origins or not len(table):
        return _parse_file(table, columns, date_order, placeholders, latest_year)

    # One file's dates say nothing about how another's are written.
    rows_by_file = []
    dates_by_file = []
    notes = []
    for rows, file_table in table.by_file():
        dates, file_notes = _parse_file(file_table, columns, date_order, placeholders, latest_year)
        rows_by_file.append(rows)
        dates_by_file.append(dates)
        notes += file_notes
    table_order = np.argsort(np.concatenate(rows_by_file), kind="stable")
    joined = {}
    for name in columns:
        pieces = [dates[name] for dates in dates_by_file]
        joined[name] = _join(pieces, table_order)
    return joined, notes


def _parse_file(
    table: Table,
    columns: Sequence[str],
    date_order: DateOrder | None,
    placeholders: Collection[str],
    latest_year: int | None,
) -> tuple[dict[str, Dates], list[Problem]]:
    texts = split_columns(table, columns, placeholders, year_first=date_order == "ymd")
    notes = _settle_numbers(texts)
    notes += settle_order(texts, date_order)
    notes += _settle_century(texts, latest_year)

    earliest, latest = day_range(texts.numbers)
    is_spreadsheet_zero = np.isin(earliest, [_SERIAL_ZERO, _SERIAL_ZERO + 1])
    no_date = is_spreadsheet_zero | (texts.forms != DateForm.CLEAR)
    earliest[no_date] = np.nan
    latest[no_date] = np.nan
    unreadable = np.isnan(earliest) & ~texts.missing

    dates = {}
    for name, codes in texts.codes.items():
        dates[name] = Dates(earliest[codes], latest[codes], unreadable[codes])
    return dates, notes


def _join(pieces: list[Dates], order: IntArray) -> Dates:
    return Dates(
        earliest=np.concatenate([piece.earliest for piece in pieces])[order],
        latest=np.concatenate([piece.latest for piece in pieces])[order],
        unreadable=np.concatenate([piece.unreadable for piece in pieces])[order],
    )


def _settle_numbers(texts: DateTexts) -> list[Problem]:
    """Read four digits as a year, and five as a spreadsheet's serial number.

    Unless a column has more serial numbers than years, five digits are a slip of the finger and stay unread.
    """
    is_number = texts.forms == DateForm.NUMBER
    number = texts.numbers[:, 0]
    is_year = is_number & (number >= FIRST_YEAR) & (number <= LAST_YEAR)
    is_serial = is_number & (number >= _FIRST_SERIAL) & (number <= _LAST_SERIAL)
    years_in_column = np.bincount(texts.column, weights=is_year)
    serials_in_column = np.bincount(texts.column, weights=is_serial)
    mostly_serials = serials_in_column > years_in_column
    is_serial &= mostly_serials[texts.column]

    days = number[is_serial] + _SERIAL_ZERO
    texts.numbers[is_serial] = calendar_dates(days)
    texts.numbers[is_year, 1:] = NOT_GIVEN
    texts.forms[is_year | is_serial] = DateForm.CLEAR
    if not is_serial.any():
        return []

    is_example = np.arange(len(is_serial)) == is_serial.argmax()
    example_date = np.datetime64(int(days[0]), "D")
    remark = (
        f"was read as a spreadsheet's serial number for {example_date}, counting days "
        "from 1899-12-30, as were others like it. If the days count from 1904 or 1970, save them as dates."
    )
    return [texts.problem(is_example, "note", "serial_dates", remark)]


def _settle_century(texts: DateTexts, latest_year: int | None) -> list[Problem]:
    """Put each two-digit year in the hundred years that end with `latest_year`."""
    trial_dates = texts.numbers + np.array([TRIAL_CENTURY, 0, 0])
    is_short = (texts.forms == DateForm.SHORT_YEAR) & exists(trial_dates)
    if not is_short.any():
        return []
    last_year = latest_year
    if last_year is None:
        last_year = _LAST_USUAL_YEAR
    two_digits = texts.numbers[is_short, 0]
    years_before_last = (last_year - two_digits) % 100
    years = last_year - years_before_last
    texts.numbers[is_short, 0] = years
    texts.forms[is_short] = DateForm.CLEAR
    if latest_year is None:
        _refuse_unusual_years(texts, is_short)

    span = f"{years.min()} to {years.max()}"
    remark = f"has a two-digit year. Such years were read as {span}; latest_year changes the century."
    return [texts.problem(is_short, "note", "two_digit_years", remark)]


def _refuse_unusual_years(texts: DateTexts, is_short: BoolArray) -> None:
    """Refuse the assumed century if it makes a two-digit year very early, or spreads the file's dates very widely."""
    years = texts.numbers[:, 0]
    is_date = (texts.forms == DateForm.CLEAR) & exists(texts.numbers)
    span = np.ptp(years[is_date])
    earliest_short = years[is_short].min()
    if earliest_short >= _FIRST_USUAL_YEAR and span <= _LONGEST_USUAL_SPAN:
        return
    remark = (
        "has a two-digit year, and the file leaves its century in doubt. Write years in full, "
        "or set latest_year in the study file to the last year that a date can have."
    )
    is_earliest = is_short & (years == earliest_short)
    raise AmbiguousCenturyError([texts.problem(is_earliest, "error", "ambiguous_century", remark)])
