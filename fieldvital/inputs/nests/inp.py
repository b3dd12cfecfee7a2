"""Nests in the .inp format of the program MARK, laid out as an ordinary table."""

from dataclasses import replace

import pandas as pd

from fieldvital.ingest.table import Table
from fieldvital.inputs.nests.settings import NestFates, Nests
from fieldvital.problems import refusal

# MARK fixes the order of a record's numbers, and the codes of its fate.
_COLUMNS = {
    "found": "column 1",
    "last_alive": "column 2",
    "last_checked": "column 3",
    "fate": "column 4",
    "count": "column 5",
}
_FATES = NestFates(succeeded=("0",), failed=("1",))
# The last number in a heading such as "Nest survival group=2".
_GROUP_NUMBER = r"(\d{1,6})\D*$"


def as_table(table: Table, section: Nests) -> tuple[Table, Nests]:
    """Name the groups and the columns of an .inp file.

    Parameters
    ----------
    table
        The file's records, whose columns are numbered.
    section
        The keys of [nests].

    Returns
    -------
    table, section
        The table with the name of each row's group, and the keys with MARK's columns and fates wherever the study
        does not give its own.

    Raises
    ------
    InputError
        If the records are too short, or `groups` does not match the file.
    """
    if _COLUMNS["count"] not in table.cells:
        line = None
        if len(table):
            line = int(table.lines[0])
        message = "A nest needs five numbers: day found, last day alive, last day checked, fate and number of nests."
        raise refusal("missing_column", message, table.file, line)

    groups = _group_names(table, section)
    columns = {**_COLUMNS, "group": ""}
    if section.groups or groups.nunique() > 1:
        columns["group"] = "group"
    columns.update(section.columns)
    fates = _FATES
    if section.fate.model_fields_set:
        fates = section.fate

    named_table = replace(table, cells=table.cells.assign(group=groups))
    named_section = section.model_copy(update={"columns": columns, "fate": fates})
    return named_table, named_section


def _group_names(table: Table, section: Nests) -> pd.Series:
    """Return each row's group: its name in `groups`, or else its number. Rows under no heading are in group 1."""
    digits = table.cells["group"].str.extract(_GROUP_NUMBER, expand=False)
    numbers = digits.fillna("1").astype(int)
    if not section.groups:
        return numbers.astype(str)
    lowest = numbers.min()
    highest = numbers.max()
    if lowest < 1 or highest != len(set(section.groups)):
        message = f"The file's groups run from {lowest} to {highest}. Give `groups` one name for each."
        raise refusal("bad_setting", message, table.file)
    names = dict(enumerate(section.groups, start=1))
    return numbers.map(names)
