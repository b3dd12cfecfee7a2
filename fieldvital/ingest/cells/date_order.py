"""Settle whether a file's dates have the day, the month or the year first."""

from typing import Literal

import numpy as np

from fieldvital.arrays import BoolArray, FloatArray
from fieldvital.ingest.cells.date_forms import DateForm
from fieldvital.ingest.cells.date_texts import DateTexts
from fieldvital.ingest.cells.day_numbers import day_range
from fieldvital.ingest.cells.errors import AmbiguousDateOrderError
from fieldvital.problems import Problem

DateOrder = Literal["dmy", "mdy", "ymd"]

# Where the year, the month and the day stand under each order.
_POSITIONS: dict[DateOrder, list[int]] = {"dmy": [2, 1, 0], "mdy": [2, 0, 1], "ymd": [0, 1, 2]}
_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_LONGEST_MONTH = 31

# A two-digit year is tried in this century to see whether its day exists. Its year 00 is a leap year.
TRIAL_CENTURY = 2000


def settle_order(texts: DateTexts, order: DateOrder | None) -> list[Problem]:
    """Put the numbers of dates such as 01/02/2020 in the order year, month, day, and return a note if it was inferred.

    Parameters
    ----------
    texts
        The dates of one file, which are changed in place.
    order
        The order that the study states. If None, it is the one under which every date exists.

    Raises
    ------
    AmbiguousDateOrderError
        If no order fits every date, or several fit and they give different days.
    """
    all_short = np.isin(texts.forms, [DateForm.ALL_SHORT, DateForm.ALL_SHORT_DASHED])
    year_last = texts.forms == DateForm.YEAR_LAST
    unsettled = all_short | year_last
    if not unsettled.any():
        return []
    notes: list[Problem] = []
    if not order:
        readings = _readings(texts, unsettled, all_short)
        order, notes = _infer_order(texts, readings)
    as_written = texts.numbers[unsettled]
    texts.numbers[unsettled] = as_written[:, _POSITIONS[order]]
    texts.forms[all_short] = DateForm.SHORT_YEAR
    texts.forms[year_last] = DateForm.CLEAR
    return notes


def _readings(texts: DateTexts, unsettled: BoolArray, all_short: BoolArray) -> dict[DateOrder, FloatArray]:
    """Return the day of each unsettled text under each order worth weighing, or NaN where there is no such day."""
    readings = {}
    for order, positions in _POSITIONS.items():
        dates = texts.numbers[:, positions]
        dates[all_short, 0] += TRIAL_CENTURY
        days, _ = day_range(dates)
        readings[order] = np.where(unsettled, days, np.nan)

    # Hardly anyone writes 20/04/25 with the year first, so that is weighed only on a sign of it.
    is_dashed = texts.forms == DateForm.ALL_SHORT_DASHED
    starts_with_year = texts.numbers[:, 0] > _LONGEST_MONTH
    starts_with_year &= np.isfinite(readings["ymd"])
    if not is_dashed.any() and not starts_with_year.any():
        del readings["ymd"]
    return readings


def _infer_order(texts: DateTexts, readings: dict[DateOrder, FloatArray]) -> tuple[DateOrder, list[Problem]]:
    """Return the one order under which every date exists. A date that exists under none is no evidence."""
    exists = {order: np.isfinite(days) for order, days in readings.items()}
    readable = np.any(list(exists.values()), axis=0)
    fitting = [order for order in exists if exists[order][readable].all()]
    if not fitting:
        raise _mixed_orders(texts, exists, readable)
    order, *rivals = fitting
    if not rivals:
        return order, [_note_order(texts, order, exists, readable)]

    in_doubt = np.zeros_like(readable)
    for rival in rivals:
        in_doubt |= readable & (readings[rival] != readings[order])
    if in_doubt.any():
        ways = " or ".join(_NAMES[each] for each in fitting)
        choices = " or ".join(f'"{each}"' for each in fitting)
        remark = f"could be {ways}, and no date in the file shows which. Set date_order = {choices}."
        raise AmbiguousDateOrderError([texts.problem(in_doubt, "error", "ambiguous_dates", remark)])
    return order, []  # Every date is the same under each order, as 05/05/2020 is.


def _note_order(texts: DateTexts, order: DateOrder, exists: dict[DateOrder, BoolArray], readable: BoolArray) -> Problem:
    """Point to the first date that rules out the likeliest other order."""
    rival: DateOrder = "dmy"
    if order == "dmy":
        rival = "mdy"
    proof = readable & ~exists[rival]
    if not proof.any():
        proof = readable
    remark = f"shows that dates are written {_NAMES[order]}, and all were read so."
    return texts.problem(proof, "note", "date_order", remark)


def _mixed_orders(texts: DateTexts, exists: dict[DateOrder, BoolArray], readable: BoolArray) -> AmbiguousDateOrderError:
    """Point to the first date that goes against the commonest order."""
    dates_fitted = {order: int(exists[order].sum()) for order in exists}
    commonest, *others = sorted(dates_fitted, key=dates_fitted.__getitem__, reverse=True)
    exceptions = readable & ~exists[commonest]
    exceptions_fitted = {order: int(exists[order][exceptions].sum()) for order in others}
    rival = max(others, key=exceptions_fitted.__getitem__)

    row, cell = texts.first_cell(readable & ~exists[rival])
    remark = (
        f"is written {_NAMES[rival]}, but {cell} on line {texts.table.lines[row]} is not. "
        "Write all dates one way, or set date_order to have those that do not fit it listed."
    )
    problem = texts.problem(exceptions & exists[rival], "error", "ambiguous_dates", remark)
    return AmbiguousDateOrderError([problem])
