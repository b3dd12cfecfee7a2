"""The schema of a table of fertility windows: its columns, and the rules that each row must keep."""

import pandas as pd

from fieldvital.ingest.rules import Rule
from fieldvital.ingest.schema import DATAFRAME, Column, TableSchema
from fieldvital.ingest.settings import DatedTableSection
from fieldvital.ingest.validation import Validation
from fieldvital.inputs.individuals.schema import INDIVIDUALS_SCHEMA

COLUMNS = (
    Column(
        "id",
        "text",
        "The female's id in the table of individuals. She may have several windows.",
        required=True,
        synonyms=INDIVIDUALS_SCHEMA.vocabulary["id"],
    ),
    Column("start_date", "date", "The first day of the window.", required=True, synonyms=("start",)),
    Column("stop_date", "date", "The last day of the window.", required=True, synonyms=("stop", "end", "end_date")),
)


def typed_windows(validation: Validation, section: DatedTableSection) -> pd.DataFrame:
    """Return each window's `start` and `stop` as days, given the table's section of the study file.

    A year or a month alone counts in full. The reader adds `animal`, which is negative for an id that is not
    among the individuals, and `after_study`, which marks a window that starts after the study's end.
    """
    dates = validation.dates(["start_date", "stop_date"], section)
    return pd.DataFrame({"start": dates["start_date"].earliest, "stop": dates["stop_date"].latest})


def start_is_undated(values: pd.DataFrame) -> pd.Series:
    """Every window must start on a possible day, month or year."""
    return values.start.isna()


def stop_is_undated(values: pd.DataFrame) -> pd.Series:
    """Every window must stop on a possible day, month or year."""
    return values.stop.isna()


def stops_before_it_starts(values: pd.DataFrame) -> pd.Series:
    """A window cannot stop before it starts."""
    return values.stop < values.start


def animal_is_unknown(values: pd.DataFrame) -> pd.Series:
    """A window within the study should belong to one of the valid individuals."""
    return (values.animal < 0) & ~values.after_study


RULES = (
    Rule("bad_date", start_is_undated, 'start_date "{start_date}" is not a possible date.'),
    Rule("bad_date", stop_is_undated, 'stop_date "{stop_date}" is not a possible date.'),
    Rule("stop_before_start", stops_before_it_starts, "stop_date {stop_date} is before {start_date}."),
    Rule(
        "unknown_id",
        animal_is_unknown,
        "This id is not among the valid individuals, so the window is not used.",
        "warning",
        needs="animal",
    ),
)


def _typed_by_default(validation: Validation) -> pd.DataFrame:
    return typed_windows(validation, DatedTableSection(file=DATAFRAME))


FERTILITY_WINDOWS_SCHEMA = TableSchema(
    name="fertility_windows",
    description="The periods in which a female's births would have been seen, with one row for each period.",
    columns=COLUMNS,
    rules=RULES,
    typed_values=_typed_by_default,
)
