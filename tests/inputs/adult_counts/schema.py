"""The columns and the rules of a table of adult counts."""

import pandas as pd

from fieldvital.ingest.rules import Rule
from fieldvital.ingest.schema import Column, TableSchema
from fieldvital.ingest.validation import Validation

COLUMNS = (
    Column("adults", "number", "The adult females at one census.", required=True),
    Column("survivors", "number", "Those of them that were alive a year later.", required=True),
    Column("recruits", "number", "The new adult females a year later.", required=True),
)


def typed_counts(validation: Validation) -> pd.DataFrame:
    """Return each column as numbers, with NaN for a cell that is not one."""
    return pd.DataFrame({column.name: validation.numbers(column.name).values for column in COLUMNS})


def count_is_not_a_number(values: pd.DataFrame) -> pd.Series:
    """Each count must be a number, 0 or more."""
    return ~(values >= 0).all(axis="columns")


def too_many_survive(values: pd.DataFrame) -> pd.Series:
    """There cannot be more survivors than there were adults."""
    return values.survivors > values.adults


ADULT_COUNTS_SCHEMA = TableSchema(
    name="adult_counts",
    description="Counts of adult females, with one row for each year.",
    columns=COLUMNS,
    rules=(
        Rule("bad_number", count_is_not_a_number, "A count is not a number of 0 or more."),
        Rule("survival_above_one", too_many_survive, "{survivors} of {adults} adults cannot have survived."),
    ),
    typed_values=typed_counts,
)
