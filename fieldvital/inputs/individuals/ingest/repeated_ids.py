"""Rows that share an id. They are one animal's periods of residence, so they must agree and must not overlap."""

import numpy as np
import pandas as pd

from fieldvital.arrays import BoolArray
from fieldvital.estimate.individuals.histories import UNSEXED
from fieldvital.ingest.table import Table
from fieldvital.ingest.validation import Validation
from fieldvital.inputs.individuals.ingest.identity import comparable_names
from fieldvital.inputs.individuals.ingest.recorded import ends_in_death, residence_order

# What can be wrong with a row, given the other rows of its id.
COPY = "copy"
CONFLICT = "conflict"
OVERLAP = "overlap"
AFTER_DEATH = "after death"

# The typed values that all rows of an animal must share, and the name that a message gives to each.
_FIXED_FOR_LIFE = {
    "birth_earliest": "birth_date",
    "death_earliest": "death_date",
    "sex": "sex",
    "mother_id": "mother_id",
    "father_id": "father_id",
}
_MOST_LINES_NAMED = 10


def compare_rows_of_each_id(
    validation: Validation, values: pd.DataFrame, hashes: np.ndarray, valid: BoolArray
) -> pd.DataFrame:
    """Find the rows that repeat or contradict other rows of their id.

    Parameters
    ----------
    validation
        The table of individuals. Nothing is reported to it.
    values
        Its typed values.
    hashes
        The hash of each row's id.
    valid
        Which rows are sound in themselves. Only these are compared.

    Returns
    -------
    pandas.DataFrame
        The rows at fault, by their position in the table. `repeat_fault` says what is wrong, `lines` names
        the rows concerned, and for a conflict `disputed` names the column.
    """
    repeated = _is_repeated(hashes) & valid
    if not repeated.any():
        return pd.DataFrame(columns=["repeat_fault", "lines", "disputed"])
    table = validation.table
    rows = _with_names(values, repeated, validation)

    is_copy = rows.duplicated()
    faults = [_copies(rows, is_copy, table)]
    rows = rows[~is_copy]

    # A row with no sex does not contradict one that has a sex.
    rows = rows.assign(sex=rows.sex.mask(rows.sex == UNSEXED))
    for column, name in _FIXED_FOR_LIFE.items():
        if column not in rows:
            continue
        differs = rows.groupby("id")[column].transform("nunique") > 1
        if differs.any():
            faults.append(_at_fault(rows[differs], CONFLICT, table, disputed=name))
            rows = rows[~differs]

    faults += _impossible_residences(rows, table)
    return pd.concat(faults)


def _is_repeated(hashes: np.ndarray) -> BoolArray:
    ordered = np.sort(hashes)
    same_as_previous = ordered[1:] == ordered[:-1]
    return np.isin(hashes, ordered[1:][same_as_previous])


def _with_names(values: pd.DataFrame, chosen: BoolArray, validation: Validation) -> pd.DataFrame:
    """Return the chosen rows of the typed values, with their ids and those of their parents."""
    rows = values[chosen].assign(id=validation.cells("id")[chosen])
    for parent in ("mother_id", "father_id"):
        if parent in validation.columns:
            rows[parent] = comparable_names(validation.cells(parent)[chosen])
    return rows


def _copies(rows: pd.DataFrame, is_copy: pd.Series, table: Table) -> pd.DataFrame:
    """Return the rows that are copies, each with the line of the first row like it."""
    compared = list(rows.columns)
    alike = rows.assign(position=rows.index).groupby(compared, dropna=False)
    original = alike.position.transform("first")[is_copy]
    lines = [table.place(row) for row in original]
    return _faults(original.index, COPY, lines)


def _impossible_residences(rows: pd.DataFrame, table: Table) -> list[pd.DataFrame]:
    """Return all rows of the animals whose periods overlap, and then of those that are seen after their death."""
    animal, _ = pd.factorize(rows.id)
    rows = rows.iloc[residence_order(rows, animal)]
    died = pd.Series(ends_in_death(rows), rows.index)
    has_earlier_row = rows.id.duplicated()

    death_day = np.fmin(rows.death_latest, rows.exit_latest.where(died))
    dead_by = death_day.groupby(rows.id).transform("min")
    enters_after_death = _in_any_row(rows, rows.entry_earliest > dead_by)

    # Two periods overlap only if they must, whichever days their dates stand for.
    earliest_end = np.fmin(rows.exit_earliest, rows.death_earliest).fillna(np.inf)
    latest_end = np.fmin(rows.exit_latest, rows.death_latest)
    latest_entry = rows.entry_latest.fillna(rows.birth_latest)
    latest_start = np.fmin(latest_entry, latest_end)
    starts_too_soon = has_earlier_row & (latest_start < earliest_end.shift())
    overlaps = _in_any_row(rows, starts_too_soon) & ~enters_after_death

    follows_death = _in_any_row(rows, has_earlier_row & died.shift(fill_value=False))
    seen_after_death = enters_after_death | (follows_death & ~overlaps)
    return [
        _at_fault(rows[overlaps], OVERLAP, table),
        _at_fault(rows[seen_after_death], AFTER_DEATH, table),
    ]


def _in_any_row(rows: pd.DataFrame, holds: pd.Series) -> pd.Series:
    """Return True for every row of each animal for which something holds in at least one row."""
    return rows.id.isin(rows.id[holds])


def _at_fault(rows: pd.DataFrame, fault: str, table: Table, disputed: str = "") -> pd.DataFrame:
    """Return these rows as at fault, each with the lines of all the rows of its id."""
    lines_of_id = {}
    for id, positions in rows.groupby("id").groups.items():
        named = sorted(positions)[:_MOST_LINES_NAMED]
        lines_of_id[id] = ", ".join(map(table.place, named))
    lines = [lines_of_id[id] for id in rows.id]
    return _faults(rows.index, fault, lines, disputed)


def _faults(positions: pd.Index, fault: str, lines: list[str], disputed: str = "") -> pd.DataFrame:
    columns = {"repeat_fault": fault, "lines": lines, "disputed": disputed}
    return pd.DataFrame(columns, index=positions, dtype=object)
