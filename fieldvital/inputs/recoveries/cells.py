"""The cells of a recovery matrix, as the typed values that its rules take."""

import re
from collections.abc import Collection, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from fieldvital.arrays import IntArray
from fieldvital.ingest.table import Table, distinct
from fieldvital.ingest.validation import Validation
from fieldvital.problems import refusal

MOST_YEARS = 100
MOST_BIRDS = 1e9

_YEAR = re.compile(
    r"""
    (?!column[ ])                       # "column 7" is the reader's name for a column that has none.
    (?:[^\W\d]\D*)?                     # Words may come first, as in R's X1963 or "recovered in 1963".
    ([0-9]{1,4})
    (?:
        [.,]0+                          # A spreadsheet may write 1963.0.
        | [-–/._][0-9]{2}(?:[0-9]{2})?  # A season may be 1963-64 or 1963/1964.
    )?
    """,
    re.VERBOSE,
)


def year_in(text: str) -> int | None:
    """Return the year that a header's or a cell's `text` names, or None.

    Examples
    --------
    >>> year_in("X1963"), year_in("1963-64"), year_in("Total")
    (1963, 1963, None)
    """
    match = _YEAR.fullmatch(text)
    if match is None:
        return None
    return int(match[1])


def column_of(year: int) -> str:
    """Return our name for the column of recoveries in a `year`."""
    return f"in {year}"


def find_recovery_years(validation: Validation, filters: Collection[str] = ()) -> IntArray:
    """Find the columns that are headed with a year, add them to the validation's columns, and return their years.

    Parameters
    ----------
    validation
        The table.
    filters
        The columns by which rows were chosen, which need no note that they were not read.

    Raises
    ------
    InputError
        If the years are too few or too many, or are not consecutive.
    """
    table = validation.table
    year_columns = []
    unused = []
    for header in table.cells.columns:
        if header in validation.columns.values():
            continue
        year = year_in(header)
        if year is not None:
            year_columns.append((year, header))
        elif header not in filters:
            unused.append(header)
    year_columns.sort()
    _check_years(table, year_columns)
    if unused:
        names = ", ".join(unused)
        validation.note("note", "unused_columns", f"Not years of recovery, and so not read: {names}.")

    headers = {column_of(year): header for year, header in year_columns}
    validation.columns = {**validation.columns, **headers}
    return np.array([year for year, _ in year_columns])


def _check_years(table: Table, year_columns: Sequence[tuple[int, str]]) -> None:
    if not 2 <= len(year_columns) <= MOST_YEARS:
        message = (
            f"There are recoveries for {len(year_columns)} year(s), and survival needs from 2 to {MOST_YEARS}. "
            "Give a column for each year of recovery; in a table, head it with that year, such as 1963."
        )
        raise refusal("recovery_years", message, table.file, table.header_line)
    for (year, header), (next_year, next_header) in pairwise(year_columns):
        if next_year != year + 1:
            message = (
                f'The columns "{header}" and "{next_header}" are not years that follow on. Give one for every year.'
            )
            raise refusal("recovery_years", message, table.file, table.header_line)


def typed_cohorts(validation: Validation, years: IntArray) -> pd.DataFrame:
    """Return each row's `year` of banding and number `banded`, with the `first_year` and `last_year` of recovery.

    Parameters
    ----------
    validation
        The table. A cell that cannot be read gives NaN.
    years
        The years of recovery, in order.
    """
    codes, texts = distinct(validation.cells("year"))
    distinct_years = np.array([year_in(text) for text in texts], dtype=float)
    return pd.DataFrame(
        {
            "year": distinct_years[codes],
            "banded": validation.numbers("banded").values,
            "first_year": years[0],
            "last_year": years[-1],
        }
    )


def with_recoveries(validation: Validation, cohorts: pd.DataFrame, year: int) -> pd.DataFrame:
    """Return the cohorts with the number `recovered` in one `recovery_year`. A blank before the banding is 0.

    Parameters
    ----------
    validation
        The table.
    cohorts
        Its `typed_cohorts`.
    year
        The year of recovery.
    """
    numbers = validation.numbers(column_of(year))
    is_blank = np.isnan(numbers.values) & ~numbers.unreadable
    # If the year of banding cannot be read, that is the row's fault, and its blanks are not.
    already_banded = cohorts.year <= year
    recovered = np.where(is_blank & ~already_banded, 0, numbers.values)
    return cohorts.assign(recovery_year=year, recovered=recovered)


def total_recovered(by_year: Sequence[pd.DataFrame]) -> pd.Series:
    """Return the sum of each cohort's recoveries, or NaN if any is missing.

    Parameters
    ----------
    by_year
        The cohorts `with_recoveries` for each year. A negative number counts as 0, so that it hides no excess.
    """
    counts = pd.concat([values.recovered for values in by_year], axis="columns")
    return counts.clip(0, MOST_BIRDS).sum(axis="columns", skipna=False)
