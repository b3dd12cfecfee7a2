"""A recovery matrix in the .inp format of the program MARK, laid out as an ordinary table.

There the matrix is a triangle. Each cohort's row starts in the year of its banding, so it is one number shorter than
the row above. A last row holds the numbers banded.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from fieldvital.ingest.table import Table, distinct
from fieldvital.problems import InputError


def as_cohorts(table: Table) -> Table:
    """Return a row for each cohort, with its `year`, the number `banded`, and a column for each year of recovery.

    Parameters
    ----------
    table
        The records of one group. The file names no years, so they are numbered from 1.

    Raises
    ------
    InputError
        If there are several groups, or the records are not such a triangle.
    """
    _check_one_group(table)
    words = table.cells.drop(columns="group").to_numpy(object)
    widths = np.count_nonzero(words != "", axis=1)
    _check_widths(table, widths)
    cohort_count = len(table) - 1
    year_count = widths[0]

    recovered = np.full((cohort_count, year_count), "", dtype=object)
    for cohort in range(cohort_count):
        recovered[cohort, cohort:] = words[cohort, : year_count - cohort]
    years = [str(year) for year in range(1, year_count + 1)]
    cells = pd.DataFrame(recovered, columns=years)
    cells["year"] = np.arange(1, cohort_count + 1).astype(str)
    cells["banded"] = words[-1, :cohort_count]
    _check_banded(table, cells.banded)
    cohorts = table.take(np.arange(cohort_count))
    return replace(cohorts, cells=cells.astype("string[pyarrow]"))


def _check_one_group(table: Table) -> None:
    codes, groups = distinct(table.cells.group)
    if len(groups) > 1:
        second_group_starts = int(np.flatnonzero(codes)[0])
        message = f"A second group starts here. Choose one, as in where = {{ group = {groups[1]} }}."
        raise InputError([table.problem(second_group_starts, "error", "several_groups", message)])


def _check_widths(table: Table, widths: np.ndarray) -> None:
    """Refuse the first row that has too many or too few numbers."""
    cohort_count = len(table) - 1
    for row in range(1, cohort_count):
        above = widths[row - 1]
        if widths[row] != above - 1:
            raise _misshapen(table, row, f"This row has {widths[row]} numbers, and the one above has {above}.")
    if widths[-1] != cohort_count:
        fault = f"The last row has {widths[-1]} numbers, for {cohort_count} years of banding."
        raise _misshapen(table, cohort_count, fault)


def _check_banded(table: Table, banded: pd.Series) -> None:
    """Refuse a bad number banded here, where the problem can point to the line that holds it."""
    bad_words = banded[~banded.str.fullmatch("[0-9]{1,9}")]
    if len(bad_words):
        fault = f'The number banded "{bad_words.iloc[0]}" is not a whole number from 0 up.'
        raise _misshapen(table, len(table) - 1, fault)


def _misshapen(table: Table, row: int, fault: str) -> InputError:
    form = "Give a row of recoveries for each year of banding, each one shorter, and last a row of the numbers banded."
    return InputError([table.problem(row, "error", "bad_recovery_matrix", f"{fault} {form}")])
