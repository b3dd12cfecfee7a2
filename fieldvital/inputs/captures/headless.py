"""A table of capture histories that has no header, whose columns must be told by their cells."""

import re

import pandas as pd

from fieldvital.ingest.columns import UNKNOWN_CODE
from fieldvital.ingest.files.mark import is_inp
from fieldvital.ingest.table import Table
from fieldvital.inputs.captures.cells import MOST_GROUPS, age_codes
from fieldvital.inputs.captures.settings import Captures
from fieldvital.problems import refusal

_HISTORY = r"[01]{2,}"
_WHOLE_NUMBER = r"-?\d+"
_STARTS_WITH_HISTORY = re.compile(rf"{_HISTORY}(\s|$)")
# Elsewhere than at the start it takes three digits, since 10 and 11 may be the names of occasions.
_HOLDS_HISTORY = re.compile(r"(^|\s)[01]{3,}(\s|$)")


def lacks_header(table: Table) -> bool:
    """Tell whether the row that was taken for the header of a `table` holds a history."""
    if is_inp(table):
        return False
    headers = list(table.cells.columns)
    if _STARTS_WITH_HISTORY.match(headers[0]):
        return True
    return any(_HOLDS_HISTORY.search(header) for header in headers)


def columns_by_content(table: Table, section: Captures) -> dict[str, str]:
    """Return the table's column for each of our names: as the study states, or else the first that looks like it.

    Parameters
    ----------
    table
        The table, whose columns are numbered.
    section
        The keys of [captures].

    Raises
    ------
    InputError
        If a column holds whole numbers and the study does not name `count`. They could be frequencies, ids or
        measurements.
    """
    columns = dict(section.columns)
    for header in table.cells.columns:
        if header in section.columns.values():
            continue
        cells = table.cells[header]
        if "history" not in columns and _mostly_match(cells, _HISTORY):
            columns["history"] = header
        elif _mostly_match(cells, _WHOLE_NUMBER):
            if "count" not in columns:
                message = (
                    f"With no header, {header} could be anything. "
                    f'Set columns = {{ count = "{header}" }} if it counts animals, and count = "" if not.'
                )
                raise refusal("ambiguous_column", message, table.file, line=1)
        elif _mostly_ages(cells, section):
            columns.setdefault("age", header)
        elif cells.nunique() <= MOST_GROUPS:
            columns.setdefault("group", header)
    return columns


def _mostly_match(cells: pd.Series, pattern: str) -> bool:
    return bool(cells.str.fullmatch(pattern).mean() > 0.5)


def _mostly_ages(cells: pd.Series, section: Captures) -> bool:
    is_age = age_codes(cells, section) != UNKNOWN_CODE
    return bool(is_age.mean() > 0.5)
