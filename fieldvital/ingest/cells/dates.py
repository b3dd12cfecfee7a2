"""Columns of dates. Day-month order and century are settled once for a file, and never by row."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fieldvital.arrays import BoolArray, FloatArray, IntArray
from fieldvital.ingest.cells.date_forms import TIME, WHOLE, Form, split_date
from fieldvital.ingest.table import MISSING, Table, distinct_texts, is_among, matches
from fieldvital.problems import InputError, Problem, Severity

DateOrder = Literal["dmy", "mdy", "ymd"]

FIRST_YEAR, LAST_YEAR = 1600, 2500
_ISO = r"\d{4}-\d\d-\d\d"
# Where the year, month and day stand under each order.
_POSITIONS = {"dmy": [2, 1, 0], "mdy": [2, 0, 1], "ymd": [0, 1, 2]}
_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
# Days from 1970 to serial 0, which is 1899-12-30, and the serial of 2100-01-01.
_SERIAL_ZERO, _SERIAL_END = -25569, 73051
# Two-digit years need no `latest_year` if they fit these years and all the file's dates fit this span.
_USUAL_YEARS, _USUAL_SPAN = (1950, 2035), 70


class AmbiguousDateOrderError(InputError):
    """The file does not show whether the day, the month or the year comes first."""


class AmbiguousCenturyError(InputError):
    """The file does not show the century of its two-digit years."""


@dataclass(frozen=True)
class Dates:
    """The first and last day that each cell can mean, in days since 1970-01-01.

    They are equal for a full date, and NaN where a cell is missing or `unreadable`.
    """

    earliest: FloatArray
    latest: FloatArray
    unreadable: BoolArray


@dataclass(frozen=True)
class _Cells:
    """The distinct texts of all the date columns. `parts` ends up as year, month and day."""

    table: Table
    codes: dict[str, IntArray]
    column: IntArray
    forms: IntArray
    parts: IntArray
    missing: BoolArray

    def first(self, chosen: BoolArray) -> tuple[int, str]:
        """Return the first row that holds a chosen text, and the cell with its column's name."""
        hits = {name: chosen[codes] for name, codes in self.codes.items()}
        row, name = min((int(hit.argmax()), name) for name, hit in hits.items() if hit.any())
        return row, f"{name} {self.table.cells[name].iloc[row]}"

    def problem(self, chosen: BoolArray, severity: Severity, code: str, remark: str) -> Problem:
        row, cell = self.first(chosen)
        return self.table.problem(row, severity, code, f"{cell} {remark}")


def parse_dates(
    table: Table,
    columns: Sequence[str],
    *,
    date_order: DateOrder | None = None,
    placeholders: Collection[str] = (),
    latest_year: int | None = None,
) -> tuple[dict[str, Dates], list[Problem]]:
    """Read the date columns of one table, and return them with notes on what was inferred.

    A cell among `placeholders` is missing. Years outside 1600 to 2500 are unreadable, and so are the dates
    that spreadsheets show for a zero: 1899-12-30, 1899-12-31 and 1900-01-00. Two-digit years fall in the
    hundred years that end with `latest_year`. InputError is raised if order or century is in doubt.
    """
    if not columns:
        return {}, []
    if table.origins and len(table):
        # One file's dates say nothing about the order in another.
        positions, files = zip(*table.by_file(), strict=True)
        parsed = [
            parse_dates(file, columns, date_order=date_order, placeholders=placeholders, latest_year=latest_year)
            for file in files
        ]
        order = np.argsort(np.concatenate(positions), kind="stable")
        joined = {name: _join([dates[name] for dates, _ in parsed], order) for name in columns}
        return joined, [note for _, notes in parsed for note in notes]
    cells = _split_columns(table, columns, placeholders, date_order == "ymd")
    notes = [*_settle_numbers(cells), *_settle_order(cells, date_order), *_settle_century(cells, latest_year)]
    earliest, latest = _day_range(cells.parts)
    absent = (cells.forms != Form.CLEAR) | (earliest == _SERIAL_ZERO) | (earliest == _SERIAL_ZERO + 1)
    earliest[absent] = latest[absent] = np.nan
    unreadable = np.isnan(earliest) & ~cells.missing
    return {name: Dates(earliest[at], latest[at], unreadable[at]) for name, at in cells.codes.items()}, notes


def _join(parts: list[Dates], order: IntArray) -> Dates:
    return Dates(
        np.concatenate([part.earliest for part in parts])[order],
        np.concatenate([part.latest for part in parts])[order],
        np.concatenate([part.unreadable for part in parts])[order],
    )


def _split_columns(table: Table, columns: Sequence[str], placeholders: Collection[str], year_first: bool) -> _Cells:
    none = MISSING | {text.strip().lower() for text in placeholders}
    codes, texts, start = {}, [], 0
    for name in dict.fromkeys(columns):
        rows, values = _distinct_days(table, name, none)
        codes[name] = rows + start
        texts.append(values)
        start += len(values)
    column = np.repeat(np.arange(len(texts)), [len(values) for values in texts])
    joined = pa.concat_arrays(texts)
    missing = is_among(joined, none)
    split = np.zeros((len(joined), 4), np.int64)
    iso = matches(joined, _ISO) & ~missing
    digits = np.asarray(pc.replace_substring(joined.filter(iso), "-", "").cast(pa.int64()))
    split[iso] = np.c_[np.full(len(digits), Form.CLEAR), digits // 10_000, digits // 100 % 100, digits % 100]
    others = ~iso & ~missing
    if others.any():
        split[others] = [split_date(text, year_first) for text in joined.filter(others).to_pylist()]
    return _Cells(table, codes, column, split[:, 0], split[:, 1:], missing)


def _distinct_days(table: Table, column: str, none: frozenset[str]) -> tuple[IntArray, pa.Array]:
    """Return codes and distinct texts without their times, which leaves far fewer to parse."""
    codes, texts = distinct_texts(table.cells[column])
    days = pc.replace_substring_regex(texts, f"(\\d){TIME}", r"\1")
    day_codes, days = distinct_texts(pc.if_else(is_among(texts, none), texts, days))
    return day_codes[codes], days


def _day_range(parts: IntArray) -> tuple[FloatArray, FloatArray]:
    """Return the first and last day of each year, month and day; NaN if impossible or implausible."""
    year, month, day = parts.T
    months = (year - 1970) * 12 - 1
    start = _first_day(months + np.where(month == WHOLE, 1, month))
    end = _first_day(months + np.where(month == WHOLE, 12, month) + 1) - 1
    earliest = np.where(day == WHOLE, start, start + day - 1)
    latest = np.where(day == WHOLE, end, earliest)
    valid = (year >= FIRST_YEAR) & (year <= LAST_YEAR) & (month != 0) & (month <= 12)
    valid &= (day != 0) & (latest <= end)
    return np.where(valid, earliest, np.nan), np.where(valid, latest, np.nan)


def _first_day(months: IntArray) -> IntArray:
    return months.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)


def _settle_numbers(cells: _Cells) -> list[Problem]:
    """Read four digits as a year and five as a serial, which covers 1927 to 2099.

    Unless a column has more serials than years, five digits are a slip of the finger and stay unread.
    """
    number, value = cells.forms == Form.NUMBER, cells.parts[:, 0].copy()
    year = number & (value >= FIRST_YEAR) & (value <= LAST_YEAR)
    serial = number & (value >= 10_000) & (value < _SERIAL_END)
    serial &= np.bincount(cells.column, serial.astype(int) - year)[cells.column] > 0
    cells.parts[year, 1:] = WHOLE
    days = value[serial] + _SERIAL_ZERO
    months = days.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)
    cells.parts[serial] = np.c_[months // 12 + 1970, months % 12 + 1, days - _first_day(months) + 1]
    cells.forms[year | serial] = Form.CLEAR
    if not serial.any():
        return []
    remark = (
        f"was read as a spreadsheet's serial number for {days[:1].astype('datetime64[D]')[0]}, counting days "
        "from 1899-12-30, as were others like it. If the days count from 1904 or 1970, save them as dates."
    )
    return [cells.problem(np.arange(len(serial)) == serial.argmax(), "note", "serial_dates", remark)]


def _settle_order(cells: _Cells, date_order: DateOrder | None) -> list[Problem]:
    short = np.isin(cells.forms, [Form.ALL_SHORT, Form.ALL_SHORT_DASHED])
    unsettled = short | (cells.forms == Form.YEAR_LAST)
    if not unsettled.any():
        return []
    readings = {}
    for order, positions in _POSITIONS.items():
        parts = cells.parts[:, positions]
        parts[short, 0] += 2000  # Any century serves to show whether the day exists.
        readings[order] = np.where(unsettled, _day_range(parts)[0], np.nan)
    # Hardly anyone writes 20/04/25 with the year first, so that is weighed only on a sign of it.
    only_year_first = np.isfinite(readings["ymd"]) & np.isnan(readings["dmy"]) & np.isnan(readings["mdy"])
    if not ((cells.forms == Form.ALL_SHORT_DASHED) | (only_year_first & (cells.parts[:, 0] > 31))).any():
        del readings["ymd"]
    order, notes = (date_order, []) if date_order else _infer_order(cells, readings)
    cells.parts[unsettled] = cells.parts[unsettled][:, _POSITIONS[order]]
    cells.forms[unsettled] = np.where(short[unsettled], Form.SHORT_YEAR, Form.CLEAR)
    return notes


def _infer_order(cells: _Cells, readings: dict[str, FloatArray]) -> tuple[str, list[Problem]]:
    """Return the one order under which every date exists. A date that exists under none is no evidence."""
    valid = {order: np.isfinite(days) for order, days in readings.items()}
    readable = np.any(list(valid.values()), axis=0)
    fitting = [order for order in valid if valid[order][readable].all()]
    if not fitting:
        raise _mixed_orders(cells, valid, readable)
    order = fitting[0]
    differs = readable & np.any([readings[other] != readings[order] for other in fitting], axis=0)
    if differs.any():
        ways = " or ".join(_ORDER_NAMES[other] for other in fitting)
        choices = " or ".join(f'"{other}"' for other in fitting)
        remark = f"could be {ways}, and no date in the file shows which. Set date_order = {choices}."
        raise AmbiguousDateOrderError([cells.problem(differs, "error", "ambiguous_dates", remark)])
    if len(fitting) > 1:
        return order, []
    proof = readable & ~valid["mdy" if order == "dmy" else "dmy"]
    remark = f"shows that dates are written {_ORDER_NAMES[order]}, and all were read so."
    return order, [cells.problem(proof if proof.any() else readable, "note", "date_order", remark)]


def _mixed_orders(cells: _Cells, valid: dict[str, BoolArray], readable: BoolArray) -> InputError:
    """Point to the first date that goes against the commonest order."""
    usual, *others = sorted(valid, key=lambda order: -valid[order].sum())
    against = readable & ~valid[usual]
    rival = max(others, key=lambda order: (valid[order] & against).sum())
    row, cell = cells.first(readable & ~valid[rival])
    remark = (
        f"is written {_ORDER_NAMES[rival]}, but {cell} on line {cells.table.lines[row]} is not. "
        "Write all dates one way, or set date_order to have those that do not fit it listed."
    )
    return AmbiguousDateOrderError([cells.problem(against & valid[rival], "error", "ambiguous_dates", remark)])


def _settle_century(cells: _Cells, latest_year: int | None) -> list[Problem]:
    short = (cells.forms == Form.SHORT_YEAR) & np.isfinite(_day_range(cells.parts + np.array([2000, 0, 0]))[0])
    if not short.any():
        return []
    end = _USUAL_YEARS[1] if latest_year is None else latest_year
    years = cells.parts[:, 0]
    years[short] = end - (end - years[short]) % 100
    cells.forms[short] = Form.CLEAR
    if latest_year is None:
        every = years[(cells.forms == Form.CLEAR) & np.isfinite(_day_range(cells.parts)[0])]
        if years[short].min() < _USUAL_YEARS[0] or np.ptp(every) > _USUAL_SPAN:
            remark = (
                "has a two-digit year, and the file leaves its century in doubt. Write years in full, "
                "or set latest_year in the study file to the last year that a date can have."
            )
            oldest = short & (years == years[short].min())
            raise AmbiguousCenturyError([cells.problem(oldest, "error", "ambiguous_century", remark)])
    span = f"{years[short].min()} to {years[short].max()}"
    remark = f"has a two-digit year. Such years were read as {span}; latest_year changes the century."
    return [cells.problem(short, "note", "two_digit_years", remark)]
