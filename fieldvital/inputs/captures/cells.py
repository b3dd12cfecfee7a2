"""What every layout of captures shares: the histories that it becomes, and its ages, groups, losses and occasions."""

import datetime as dt
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from fieldvital.arrays import BoolArray, FloatArray, IntArray
from fieldvital.days import DAYS_PER_YEAR
from fieldvital.ingest.columns import UNKNOWN_CODE, code_key, decode, missing_column
from fieldvital.ingest.table import MISSING, distinct
from fieldvital.ingest.validation import Rule, Validation
from fieldvital.inputs.captures.settings import Captures

ADULT, YOUNG = 0, 1
MOST_OCCASIONS, MOST_GROUPS = 200, 50
YES_OR_NO = {1: ("1", "yes", "y", "true", "t"), 0: ("0", "no", "n", "false", "f")}
# No numbers: 1 is a nestling in one scheme and an adult in another.
_AGES = {
    YOUNG: ("young", "y", "juvenile", "juveniles", "juv", "j", "hy", "chick", "nestling", "fledgling", "pullus"),
    ADULT: ("adult", "adults", "ad", "a", "ahy", "sy", "asy"),
}


def age_codes(cells: pd.Series, settings: Captures) -> np.ndarray:
    return decode(cells, _AGES, {YOUNG: settings.age.young, ADULT: settings.age.adult})


def cells_of(validation: Validation, name: str) -> pd.Series:
    return validation.table.cells[validation.columns[name]]


def is_blank(cells: pd.Series) -> BoolArray:
    return cells.str.lower().isin(MISSING).to_numpy(bool)


def reject(validation: Validation, broken: BoolArray, code: str, message: str) -> None:
    """Report the broken rows. The row's cells fill the message."""
    rule = Rule(code, lambda rows: rows.broken, message)
    validation.apply(pd.DataFrame({"broken": broken}), {"broken": "bool"}, [rule])


def marked_young(validation: Validation, settings: Captures, marking: BoolArray) -> BoolArray:
    """Return which rows say young. Only those that record a `marking` need an age."""
    if not settings.uses("age"):
        return np.zeros(len(marking), dtype=bool)
    if settings.marked_as:
        if len(settings.marked_as) > 1 or "age" in validation.columns:
            message = "`marked_as` gives the one age of a table with no age column. Give one value, or remove the key."
            raise validation.refuse("bad_setting", message)
        return np.full(len(marking), settings.marked_as == ("young",))
    if "age" not in validation.columns:
        advice = ' It holds the age at marking. If all were marked as young, set marked_as = "young".'
        raise validation.refuse("missing_column", missing_column(validation.table, "age") + advice)
    codes = age_codes(cells_of(validation, "age"), settings)
    message = (
        'The age at marking "{age}" is not known as young or adult. '
        'Your own codes go in age = {{ young = ["3"], adult = ["4"] }}.'
    )
    reject(validation, marking & (codes == UNKNOWN_CODE), "unknown_age", message)
    return codes == YOUNG


def group_codes(validation: Validation, settings: Captures) -> tuple[IntArray, list[str]]:
    """Return each row's group, -1 where it is blank, and the groups' names."""
    if not settings.uses("group"):
        return np.zeros(len(validation.table), np.int64), ["all"]
    if "group" not in validation.columns:
        raise validation.refuse("missing_column", missing_column(validation.table, "group"))
    codes, values = distinct(cells_of(validation, "group"))
    keys = [code_key(value) for value in values]
    names = sorted(set(keys) - MISSING)
    if len(names) > MOST_GROUPS:
        message = f"The group column has {len(names):,} values, and the limit is {MOST_GROUPS}. Pool some groups."
        raise validation.refuse("too_many_groups", message)
    return np.array([names.index(key) if key in names else -1 for key in keys], np.int64)[codes], names


def lost_on_capture(validation: Validation) -> BoolArray:
    if "lost" not in validation.columns:
        return np.zeros(len(validation.table), dtype=bool)
    codes = decode(cells_of(validation, "lost"), YES_OR_NO, {0: MISSING})
    reject(validation, codes == UNKNOWN_CODE, "unknown_code", 'Lost on capture is "{lost}", not yes, no or empty.')
    return codes == 1


def occasion_time(name: str) -> float | None:
    """Return the time, in years, of an occasion named by a date or a year: "2004-05-01", "2004" or "y2004"."""
    if date := re.fullmatch(r"\D*(\d{4})\W(\d\d)\W(\d\d)", name):
        try:
            return dt.date(*map(int, date.groups())).toordinal() / DAYS_PER_YEAR
        except ValueError:
            return None
    year = re.fullmatch(r"\D*((?:18|19|20)\d\d)\D*", name)
    return float(year[1]) if year else None


def intervals_between(
    validation: Validation, settings: Captures, names: Sequence[str], times: Sequence[float | None] = ()
) -> FloatArray:
    """Return the years from each occasion to the next: as stated, or by the occasions' times, or else 1."""
    gaps = len(names) - 1
    if not 1 <= gaps < MOST_OCCASIONS:
        message = f"There must be 2 to {MOST_OCCASIONS} occasions, and the table has {len(names)}. Check its layout."
        raise validation.refuse("occasion_count", message)
    if len(set(names)) < len(names):
        raise validation.refuse("bad_setting", "Two `occasions` have one name. Give each its own.")
    if settings.intervals:
        if len(settings.intervals) not in (1, gaps):
            message = f"`intervals` has {len(settings.intervals)} values. Give one, or {gaps} for {gaps + 1} occasions."
            raise validation.refuse("bad_setting", message)
        return np.broadcast_to(settings.intervals, gaps).astype(float)
    times = times or [occasion_time(name) for name in names]
    if None in times:
        validation.note("note", "intervals", "Occasions were taken to be a year apart. If not, set `intervals`.")
        return np.ones(gaps)
    intervals = np.diff(np.array(times, float))
    if (intervals <= 0).any():
        raise validation.refuse("bad_setting", "The occasions are out of order. List `occasions` from first to last.")
    listed = ", ".join(f"{years:.3g}" for years in intervals)
    validation.note("note", "intervals", f"The years between occasions were read as {listed}. If not, set `intervals`.")
    return intervals
