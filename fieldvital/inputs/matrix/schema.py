"""The schema of a matrix in a file: its columns, and the rules that each entry must keep.

Every column but `part` and `stage` holds the rates from one stage. The typed values have a row for each entry of the
matrix, so each row of the table is in them once for every stage. A table whose rates are not a square, whose rows and
columns are named differently, or that lacks survival or fertility cannot be read at all.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fieldvital.arrays import IntArray
from fieldvital.ingest.cells.numbers import Numbers, parse_numbers
from fieldvital.ingest.columns import UNKNOWN_CODE
from fieldvital.ingest.rules import Rule
from fieldvital.ingest.schema import Column, TableSchema
from fieldvital.ingest.validation import Validation
from fieldvital.inputs.matrix.layout import find_layout
from fieldvital.inputs.matrix.parts import WHOLE, part_codes, require_parts, rows_by_part

COLUMNS = (
    Column(
        "part",
        "code",
        "Whether the row is of survival, fertility or fission, or U, F or C. Without it, the matrix is whole.",
        synonyms=("component",),
    ),
    Column(
        "stage",
        "text",
        "The stage into which the row's rates lead. Without it, the rows are in the order of the columns.",
        synonyms=("to", "to \\ from"),
    ),
)


def part_is_unknown(values: pd.DataFrame) -> pd.Series:
    """The part must be survival, fertility or fission."""
    return values["part"] == UNKNOWN_CODE


def is_not_a_rate(values: pd.DataFrame) -> pd.Series:
    """Each rate must be a number of 0 or more."""
    is_negative = values["rate"] < 0
    return values["unreadable"] | is_negative


def rate_is_missing(values: pd.DataFrame) -> pd.Series:
    """Each rate should be given. An empty cell is no data and not 0, so it leaves λ unknown."""
    return values["rate"].isna() & ~values["unreadable"]


UNKNOWN_PART = Rule(
    "unknown_part",
    part_is_unknown,
    'The part "{part}" is not survival, fertility or fission. Correct it, or leave such rows out with `where`.',
    needs="part",
)
BAD_RATE = Rule(
    "bad_rate",
    is_not_a_rate,
    '"{cell}", in the column of stage "{stage}", is not a number of 0 or more. Correct it.',
    needs="rate",
)
MISSING_RATE = Rule(
    "no_data",
    rate_is_missing,
    'The {part} matrix has no data for stage "{stage}". Supply the rate, or write 0 if it is truly 0.',
    severity="warning",
    needs="rate",
)


def typed_parts(validation: Validation) -> pd.DataFrame:
    """Return the code of each row's part, for the `validation` of a table that has the column `part`."""
    codes = part_codes(validation.cells("part"))
    return pd.DataFrame({"part": codes})


def typed_entries(columns: Sequence[Numbers], rows: IntArray) -> pd.DataFrame:
    """Return a row for each entry of one square of rates, column after column.

    Parameters
    ----------
    columns
        The numbers in each column of the square.
    rows
        The position in the table of each row of the square.
    """
    rates = np.concatenate([numbers.values for numbers in columns])
    unreadable = np.concatenate([numbers.unreadable for numbers in columns])
    index = np.tile(rows, len(columns))
    return pd.DataFrame({"rate": rates, "unreadable": unreadable}, index=index)


def _typed_by_default(validation: Validation) -> pd.DataFrame:
    validation.require_rows(len(validation.table))
    squares = {WHOLE: np.arange(len(validation.table))}
    if "part" in validation.columns:
        parts = typed_parts(validation)
        if part_is_unknown(parts).any():
            return parts  # The squares cannot be told apart until the parts are corrected.
        squares = rows_by_part(parts["part"].to_numpy())
    require_parts(squares, validation.table.file)

    entries = []
    for rows in squares.values():
        table = validation.table.take(rows)
        layout = find_layout(
            table,
            headed=True,
            stage_column=validation.columns.get("stage"),
            key_columns=[validation.columns.get("part")],
        )
        columns = [parse_numbers(table, column) for column in layout.rate_columns]
        entries.append(typed_entries(columns, rows))
    return pd.concat(entries)


MATRIX_SCHEMA = TableSchema(
    name="matrix",
    description=(
        "A projection matrix, whole or in parts. Each part is a square, with a column for each stage from which "
        "the rates lead, and a row for each stage into which they lead."
    ),
    columns=COLUMNS,
    rules=(UNKNOWN_PART, BAD_RATE, MISSING_RATE),
    typed_values=_typed_by_default,
)
