"""The schema of a table of nests: its columns, and the rules that each row must keep.

The rules take the typed values of `cells.py`, with each row's group and stage.
"""

import pandas as pd

from fieldvital.ingest.columns import UNKNOWN_CODE
from fieldvital.ingest.rules import Rule
from fieldvital.ingest.schema import DATAFRAME, Column, TableSchema
from fieldvital.ingest.validation import Validation
from fieldvital.inputs.nests.cells import FAILED, SUCCEEDED, has_dates, typed_nests
from fieldvital.inputs.nests.settings import Nests
from fieldvital.inputs.subsets.cells import levels_of
from fieldvital.inputs.subsets.schema import GROUP_COLUMN, GROUP_RULES

_MOST_NESTS_IN_A_ROW = 1e9

COLUMNS = (
    Column("id", "text", "The nest's name or number.", synonyms=("nest", "nest_id")),
    Column(
        "found",
        "date",
        "The day on which the nest was found. The visits are all dates, or all day numbers.",
        required=True,
        synonyms=("first_found", "date_found", "day_found", "found_date"),
    ),
    Column(
        "last_alive",
        "date",
        "The last day on which it was known to be alive.",
        required=True,
        synonyms=("last_present", "last_active"),
    ),
    Column(
        "last_checked",
        "date",
        "The day of the last visit. For a nest that failed, it is the day on which the failure was found.",
        required=True,
        synonyms=("last_check", "last_visit"),
    ),
    Column(
        "fate",
        "code",
        "What became of the nest: succeeded, failed or unknown.",
        required=True,
        synonyms=("outcome", "nest_fate"),
    ),
    Column("count", "number", "The number of nests that the row stands for.", synonyms=("freq", "frequency")),
    GROUP_COLUMN,
    Column(
        "stage",
        "text",
        "The stage, such as egg or chick, to which all the row's days belong.",
        synonyms=("nest_stage",),
    ),
)


def stage_is_blank(values: pd.DataFrame) -> pd.Series:
    """If the table has a column of stages, every row must have one."""
    return values.stage_is_blank


def found_is_not_a_day(values: pd.DataFrame) -> pd.Series:
    """The day of finding must be a date with its day, or a day number if the others are."""
    return values.found.isna()


def last_alive_is_not_a_day(values: pd.DataFrame) -> pd.Series:
    """The last day alive must be a date with its day, or a day number if the others are."""
    return values.last_alive.isna()


def last_checked_is_not_a_day(values: pd.DataFrame) -> pd.Series:
    """The last check must be a date with its day, or a day number if the others are."""
    return values.last_checked.isna()


def alive_before_found(values: pd.DataFrame) -> pd.Series:
    """A nest cannot be seen alive for the last time before it is found."""
    return values.last_alive < values.found


def alive_after_last_check(values: pd.DataFrame) -> pd.Series:
    """A nest cannot be seen alive after its last check."""
    return values.last_alive > values.last_checked


def failed_while_alive(values: pd.DataFrame) -> pd.Series:
    """A nest that failed must have been checked after it was last alive."""
    return (values.fate == FAILED) & (values.last_alive == values.last_checked)


def fate_is_unknown(values: pd.DataFrame) -> pd.Series:
    """The fate must be a word or a code for succeeded, failed or unknown."""
    return values.fate == UNKNOWN_CODE


def count_is_not_whole(values: pd.DataFrame) -> pd.Series:
    """The number of nests must be a whole number from 0 up."""
    in_range = values.nests.between(0, _MOST_NESTS_IN_A_ROW)
    is_whole = values.nests % 1 == 0
    return ~(in_range & is_whole)


def succeeded_after_last_alive(values: pd.DataFrame) -> pd.Series:
    """A nest that succeeded should be alive at its last check, since the days after it was last alive do not count."""
    return (values.fate == SUCCEEDED) & (values.last_alive < values.last_checked)


def nest_is_long(values: pd.DataFrame) -> pd.Series:
    """A nest that lasts over twice the nesting period, or a year if none is given, probably has a mistyped day."""
    days = values.last_checked - values.found
    return days > values.longest_days


def nest_is_repeated(values: pd.DataFrame) -> pd.Series:
    """A row with the id, the group and the days alive of an earlier one may be a copy."""
    repeated = values.duplicated(["id", "group", "found", "last_alive"])
    return repeated & (values.id != "")


# Their messages name `a_day`, which says how the table writes its days, and `longest_days`.
NEST_RULES = (
    Rule("no_stage", stage_is_blank, 'The stage is missing. Give one, if only "unknown".'),
    Rule("bad_date", found_is_not_a_day, 'found "{found}" is not {a_day}.'),
    Rule("bad_date", last_alive_is_not_a_day, 'last_alive "{last_alive}" is not {a_day}.'),
    Rule("bad_date", last_checked_is_not_a_day, 'last_checked "{last_checked}" is not {a_day}.'),
    Rule(
        "alive_before_found",
        alive_before_found,
        "The nest was last seen alive on {last_alive}, before it was found on {found}.",
    ),
    Rule(
        "alive_after_last_check",
        alive_after_last_check,
        "The nest was last seen alive on {last_alive}, after its last check on {last_checked}.",
    ),
    Rule(
        "failed_while_alive",
        failed_while_alive,
        "The nest failed, yet was alive at its last check on {last_checked}. Give the day it was found to have "
        "failed as last_checked, and see that the fate codes are the right way round.",
    ),
    Rule(
        "unknown_fate",
        fate_is_unknown,
        'The fate "{fate}" is not succeeded, failed or unknown. Give your codes, as in '
        'fate = {{ succeeded = ["..."], failed = ["..."] }}.',
    ),
    Rule("bad_number", count_is_not_whole, 'The number of nests "{count}" is not a whole number from 0 up.'),
    Rule(
        "success_after_last_alive",
        succeeded_after_last_alive,
        "The nest succeeded, and counts only until {last_alive}, which puts survival a little low. "
        "If you know the day it hatched or fledged, give that as both last_alive and last_checked.",
        severity="warning",
    ),
    Rule(
        "long_nest",
        nest_is_long,
        "From {found} to {last_checked} is over {longest_days:g} days, too long for one nest. Check the days.",
        severity="warning",
    ),
    Rule(
        "duplicate_nest",
        nest_is_repeated,
        "An earlier row has this nest on the same days, and both are counted. Remove one if it is a copy.",
        severity="warning",
    ),
)


def _typed_by_default(validation: Validation) -> pd.DataFrame:
    nests = typed_nests(validation, Nests(file=DATAFRAME), has_dates(validation))
    groups = levels_of(validation, "group")
    stages = levels_of(validation, "stage")
    return pd.concat([nests, groups, stages], axis="columns")


NESTS_SCHEMA = TableSchema(
    name="nests",
    description="Visits to nests, with one row for each nest, or for each nest and stage.",
    columns=COLUMNS,
    rules=(*GROUP_RULES, *NEST_RULES),
    typed_values=_typed_by_default,
)
