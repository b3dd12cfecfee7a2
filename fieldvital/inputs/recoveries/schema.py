"""The schema of a recovery matrix: its columns, and the rules that each row must keep.

A row is a cohort, the birds that were banded in one year. The rules take the typed values of `cells.py`, which may
repeat a cohort for each year of recovery.
"""

import pandas as pd

from fieldvital.ingest.rules import Rule
from fieldvital.ingest.schema import Column, TableSchema
from fieldvital.ingest.validation import Validation
from fieldvital.inputs.recoveries.cells import (
    MOST_BIRDS,
    find_recovery_years,
    total_recovered,
    typed_cohorts,
    with_recoveries,
)

COLUMNS = (
    Column(
        "year",
        "number",
        "The year of banding.",
        required=True,
        synonyms=("year_banded", "banding_year", "year_ringed", "ringing_year", "release_year", "cohort"),
    ),
    Column(
        "banded",
        "number",
        "The number of birds that were banded in that year.",
        required=True,
        synonyms=("number_banded", "n_banded", "bands", "ringed", "number_ringed", "released", "marked", "tagged"),
    ),
)


def _is_count(numbers: pd.Series) -> pd.Series:
    is_whole = numbers == numbers.round()
    return is_whole & numbers.between(0, MOST_BIRDS)


def recovered_is_not_a_count(values: pd.DataFrame) -> pd.Series:
    """Each year's recoveries must be a whole number from 0 up. They may be blank only before the banding."""
    return ~_is_count(values.recovered)


def recovered_before_banding(values: pd.DataFrame) -> pd.Series:
    """No bird can be recovered in a year before its banding."""
    return (values.recovered > 0) & (values.recovery_year < values.year)


# Their messages name the `recovery_year` and the text of its `cell`.
RECOVERY_RULES = (
    Rule(
        "bad_number",
        recovered_is_not_a_count,
        'The recoveries in year {recovery_year}, "{cell}", are not a whole number from 0 up. Write 0 for none.',
    ),
    Rule(
        "recovered_before_banding",
        recovered_before_banding,
        "Birds banded in year {year} cannot be recovered in year {recovery_year}. Columns are years of recovery, "
        "not years since banding.",
    ),
)


def year_has_no_column(values: pd.DataFrame) -> pd.Series:
    """The year of banding must be one of the years of recovery."""
    return ~values.year.between(values.first_year, values.last_year)


def year_is_repeated(values: pd.DataFrame) -> pd.Series:
    """Each year of banding must have only one row."""
    year_of_each_row = values.year[~values.index.duplicated()].dropna()
    repeated_years = year_of_each_row[year_of_each_row.duplicated()]
    return values.year.isin(repeated_years)


def banded_is_not_a_count(values: pd.DataFrame) -> pd.Series:
    """The number banded must be a whole number from 0 up."""
    return ~_is_count(values.banded)


def more_recovered_than_banded(values: pd.DataFrame) -> pd.Series:
    """A cohort's recoveries cannot add up to more than the birds that were banded."""
    return (values.total_recovered > values.banded) & (values.banded >= 0)


# Their messages name the `first_year` and the `last_year` of recovery.
COHORT_RULES = (
    Rule(
        "bad_year",
        year_has_no_column,
        'The year "{year}" is not among the years of recovery, {first_year} to {last_year}.',
    ),
    Rule(
        "duplicate_year",
        year_is_repeated,
        "The year {year} has more than one row. Add them up, or choose one group with `where`.",
    ),
    Rule("bad_number", banded_is_not_a_count, 'The number banded "{banded}" is not a whole number from 0 up.'),
    Rule(
        "more_recoveries_than_bands",
        more_recovered_than_banded,
        "This row's recoveries add up to more than the {banded} birds banded in year {year}.",
    ),
)


def _typed_by_default(validation: Validation) -> pd.DataFrame:
    years = find_recovery_years(validation)
    cohorts = typed_cohorts(validation, years)
    by_year = [with_recoveries(validation, cohorts, year) for year in years]
    values = pd.concat(by_year)
    values["total_recovered"] = total_recovered(by_year).reindex(values.index)
    return values


RECOVERIES_SCHEMA = TableSchema(
    name="recoveries",
    description=(
        "Bands recovered from dead birds, with one row for each year of banding. Each year of recovery has a further "
        "column, which is headed with that year."
    ),
    columns=COLUMNS,
    rules=(*RECOVERY_RULES, *COHORT_RULES),
    typed_values=_typed_by_default,
)
