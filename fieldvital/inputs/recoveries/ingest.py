"""A recovery matrix: how many birds were banded each year, and how many of them were recovered dead in each year."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from fieldvital.arrays import FloatArray, IntArray
from fieldvital.estimate.marked.recovery_matrix import RecoveryMatrix
from fieldvital.ingest.columns import Vocabulary, select_rows
from fieldvital.ingest.files.mark import is_inp
from fieldvital.ingest.settings import TableSection
from fieldvital.ingest.table import Table, distinct
from fieldvital.ingest.validation import Rule, Validation, open_table
from fieldvital.problems import InputError, Problem, refusal
from fieldvital.record_count import RecordCount

VOCABULARY: Vocabulary = {
    "year": ("year_banded", "banding_year", "year_ringed", "ringing_year", "release_year", "cohort"),
    "banded": ("number_banded", "n_banded", "bands", "ringed", "number_ringed", "released", "marked", "tagged"),
}
MOST_YEARS = 100
_MOST_BIRDS = 1e9
# 1963, R's X1963, "recovered in 1963", or a season such as 1963-64. "column 7" is the reader's name for a nameless one.
_YEAR = re.compile(r"(?!column )(?:[^\W\d][\D]*)?([0-9]{1,4})(?:[.,]0+|[-–/._][0-9]{2}(?:[0-9]{2})?)?")


def read_recoveries(table: Table, settings: TableSection) -> tuple[RecoveryMatrix, RecordCount, list[Problem]]:
    if not is_inp(table):
        return _read_cohorts(table, settings)
    chosen, notes = select_rows(table, settings.where)
    cohorts = replace(_as_cohorts(table.take(chosen)), notes=(*table.notes, *notes))
    matrix, count, problems = _read_cohorts(cohorts, settings.model_copy(update={"where": {}}))
    # The row of numbers banded is a record too.
    return matrix, RecordCount(len(table), count.used + 1, int((~chosen).sum())), problems


def _as_cohorts(table: Table) -> Table:
    """Lay out MARK's triangle, which ends in a row of the numbers banded, as an ordinary table."""
    _check_triangle(table)
    words = table.cells.drop(columns="group").to_numpy(object)
    cohorts, years = len(table) - 1, np.count_nonzero(words[0] != "")
    since = np.arange(years) - np.arange(cohorts)[:, None]
    recovered = np.where(since >= 0, np.take_along_axis(words[:-1], since.clip(0), axis=1), "")
    cells = pd.DataFrame(recovered, columns=[str(year + 1) for year in range(years)])
    cells = cells.assign(year=np.arange(1, cohorts + 1).astype(str), banded=words[-1, :cohorts])
    for word in cells.banded[~cells.banded.str.fullmatch("[0-9]{1,9}")].head(1):
        raise _misshapen(table, cohorts, f'The number banded "{word}" is not a whole number from 0 up.')
    return replace(table.take(np.arange(cohorts)), cells=cells.astype("string[pyarrow]"))


def _check_triangle(table: Table) -> None:
    codes, groups = distinct(table.cells.group)
    if len(groups) > 1:
        message = f"A second group starts here. Choose one, as in where = {{ group = {groups[1]} }}."
        raise InputError([table.problem(int(codes.astype(bool).argmax()), "error", "several_groups", message)])
    widths = (table.cells.drop(columns="group") != "").sum(axis=1).to_numpy(np.int64)
    due = np.r_[widths[0] - np.arange(len(table) - 1), len(table) - 1]
    row = int((widths != due).argmax())
    if widths[row] == due[row]:
        return
    if row == len(table) - 1:
        raise _misshapen(table, row, f"The last row has {widths[row]} numbers, for {due[row]} years of banding.")
    raise _misshapen(table, row, f"This row has {widths[row]} numbers, and the one above has {widths[row - 1]}.")


def _misshapen(table: Table, row: int, fault: str) -> InputError:
    form = "Give a row of recoveries for each year of banding, each one shorter, and last a row of the numbers banded."
    return InputError([table.problem(row, "error", "bad_recovery_matrix", f"{fault} {form}")])


def _read_cohorts(table: Table, settings: TableSection) -> tuple[RecoveryMatrix, RecordCount, list[Problem]]:
    validation = open_table(table, VOCABULARY, settings, required=("year", "banded"))
    headers = _recovery_columns(validation, settings)
    years = np.array(list(headers))
    validation.columns = {**validation.columns, **{f"in {year}": header for year, header in headers.items()}}
    codes, texts = distinct(validation.table.cells[validation.columns["year"]])
    year = np.array([_year_in(text) for text in texts], float)[codes]
    banded = validation.numbers("banded").values
    recovered = np.column_stack([_recoveries_in(validation, each, year) for each in years])
    _check_cohorts(validation, pd.DataFrame({"year": year, "banded": banded}), recovered, years)
    valid = ~validation.invalid
    validation.require_rows(int(valid.sum()))
    problems = validation.finish()
    position = (year[valid] - years[0]).astype(np.int64)
    matrix = RecoveryMatrix(years, np.zeros(len(years)), np.zeros((len(years), len(years))))
    matrix.banded[position], matrix.recovered[position] = banded[valid], recovered[valid]
    return _from_first_banding(matrix, validation), validation.count(int(valid.sum())), problems


def _year_in(text: str) -> int | None:
    found = _YEAR.fullmatch(text)
    return int(found[1]) if found else None


def _recovery_columns(validation: Validation, settings: TableSection) -> dict[int, str]:
    """Return the header of each year of recovery, in order of years."""
    table = validation.table
    others = [header for header in table.cells.columns if header not in validation.columns.values()]
    found = sorted((year, header) for header in others if (year := _year_in(header)) is not None)
    if not 2 <= len(found) <= MOST_YEARS:
        message = (
            f"There are recoveries for {len(found)} year(s), and survival needs from 2 to {MOST_YEARS}. "
            "Give a column for each year of recovery; in a table, head it with that year, such as 1963."
        )
        raise refusal("recovery_years", message, table.file, table.header_line)
    for (year, header), (later, after) in pairwise(found):
        if later != year + 1:
            message = f'The columns "{header}" and "{after}" are not years that follow on. Give one for every year.'
            raise refusal("recovery_years", message, table.file, table.header_line)
    if unused := [header for header in others if _year_in(header) is None and header not in settings.where]:
        validation.note("note", "unused_columns", f"Not years of recovery, and so not read: {', '.join(unused)}.")
    return dict(found)


def _not_count(numbers: pd.Series) -> pd.Series:
    return ~(numbers.between(0, _MOST_BIRDS) & (numbers == numbers.round()))


def _recoveries_in(validation: Validation, year: int, banded_in: FloatArray) -> FloatArray:
    """Return one year's recoveries from each cohort, with 0 for a blank before its banding."""
    numbers = validation.numbers(f"in {year}")
    before = ~(banded_in <= year) & np.isnan(numbers.values) & ~numbers.unreadable
    frame = pd.DataFrame({"year": banded_in, "recovered": np.where(before, 0, numbers.values)})
    rules = [
        Rule(
            "bad_number",
            lambda rows: _not_count(rows.recovered),
            f'The recoveries in year {year}, "{{in {year}}}", are not a whole number from 0 up. Write 0 for none.',
        ),
        Rule(
            "recovered_before_banding",
            lambda rows: (rows.recovered > 0) & (rows.year > year),
            f"Birds banded in year {{year}} cannot be recovered in year {year}. Columns are years of recovery, "
            "not years since banding.",
        ),
    ]
    validation.apply(frame, dict.fromkeys(frame, "float64"), rules)
    return frame.recovered.to_numpy()


def _check_cohorts(validation: Validation, frame: pd.DataFrame, recovered: FloatArray, years: IntArray) -> None:
    rules = [
        Rule(
            "bad_year",
            lambda rows: ~rows.year.isin(years),
            f'The year "{{year}}" is not among the years of recovery, {years[0]} to {years[-1]}.',
        ),
        Rule(
            "duplicate_year",
            lambda rows: rows.year.duplicated(keep=False) & rows.year.notna(),
            "The year {year} has more than one row. Add them up, or choose one group with `where`.",
        ),
        Rule(
            "bad_number",
            lambda rows: _not_count(rows.banded),
            'The number banded "{banded}" is not a whole number from 0 up.',
        ),
        Rule(
            "more_recoveries_than_bands",
            lambda rows: (rows.recovered > rows.banded) & (rows.banded >= 0),
            "This row's recoveries add up to more than the {banded} birds banded in year {year}.",
        ),
    ]
    frame = frame.assign(recovered=recovered.clip(0, _MOST_BIRDS).sum(axis=1))
    validation.apply(frame, dict.fromkeys(frame, "float64"), rules)


def _from_first_banding(matrix: RecoveryMatrix, validation: Validation) -> RecoveryMatrix:
    if not np.triu(matrix.recovered, 1).any():
        message = "No band was recovered after its first year, so survival cannot be estimated. Add later recoveries."
        raise validation.refuse("no_recoveries", message)
    first = int((matrix.banded > 0).argmax())
    return RecoveryMatrix(matrix.years[first:], matrix.banded[first:], matrix.recovered[first:, first:])
