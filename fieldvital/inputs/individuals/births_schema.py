"""The schema of a separate table of births: its columns, and the rules that each row must keep."""

import numpy as np
import pandas as pd

from fieldvital.estimate.individuals.histories import UNSEXED
from fieldvital.ingest.rules import Rule
from fieldvital.ingest.schema import DATAFRAME, Column, TableSchema
from fieldvital.ingest.validation import Validation
from fieldvital.inputs.individuals.ingest.cells import decode_sex
from fieldvital.inputs.individuals.schema import INDIVIDUALS_SCHEMA, KNOWN_SEX
from fieldvital.inputs.individuals.settings import BirthsTable

# A larger number of young is taken to be a slip, such as a year in the wrong column.
LARGEST_LITTER = 1000

_COUNTS = ("number", "daughters", "sons")

COLUMNS = (
    Column(
        "mother_id",
        "text",
        "The mother's id in the table of individuals. If it is empty, she is unknown.",
        required=True,
        synonyms=INDIVIDUALS_SCHEMA.vocabulary["mother_id"],
    ),
    Column(
        "father_id",
        "text",
        "The father's id. Without this column, the links among the individuals give the paternities.",
        synonyms=INDIVIDUALS_SCHEMA.vocabulary["father_id"],
    ),
    Column("date", "date", "The date of the birth.", required=True, synonyms=("birth_date", "dob", "born")),
    Column(
        "number",
        "number",
        "The young in the litter. With no column of counts, a row is one young.",
        synonyms=("n", "count", "young", "litter_size", "offspring", "number_of_young", "n_young"),
    ),
    Column(
        "sex",
        "code",
        "The sex of the young that are not counted under daughters or sons: F, M or unknown.",
        synonyms=("young_sex", "offspring_sex"),
    ),
    Column("daughters", "number", "The female young in the litter.", synonyms=("females",)),
    Column("sons", "number", "The male young in the litter.", synonyms=("males",)),
)


def typed_litters(validation: Validation, section: BirthsTable) -> pd.DataFrame:
    """Return the typed values of a table of births, given its section of the study file.

    Returns
    -------
    pandas.DataFrame
        `earliest` and `latest` are the days that the date can be. `daughters` and `sons` are as counted, or
        0. `others` are the remaining young, whose sex is `sex`. `bad_count` marks a row with a cell that
        is no count, and `copied_litter` one that repeats an earlier row in a table with counts.
    """
    rows = len(validation.table)
    dates = validation.dates(["date"], section)["date"]
    sex = np.full(rows, UNSEXED, np.int8)
    if "sex" in validation.columns:
        sex = decode_sex(validation.cells("sex"), section.sex)

    counts = pd.DataFrame(index=range(rows))
    bad_count = np.zeros(rows, dtype=bool)
    for name in _COUNTS:
        numbers = validation.numbers(name)
        counts[name] = numbers.values
        bad_count |= numbers.unreadable | _is_no_count(counts[name])

    daughters = counts.daughters.fillna(0)
    sons = counts.sons.fillna(0)
    if any(name in validation.columns for name in _COUNTS):
        has_a_count = counts.notna().any(axis=1)
        litter = counts.number.fillna(daughters + sons).where(has_a_count)
        copied_litter = validation.table.cells.duplicated().to_numpy()
    else:
        # With a row for each young, twins look alike and are no copies.
        litter = 1
        copied_litter = np.zeros(rows, dtype=bool)

    values = {
        "earliest": dates.earliest,
        "latest": dates.latest,
        "sex": sex,
        "daughters": daughters,
        "sons": sons,
        "others": litter - (daughters + sons),
        "bad_count": bad_count,
        "copied_litter": copied_litter,
    }
    return pd.DataFrame(values)


def _is_no_count(numbers: pd.Series) -> np.ndarray:
    is_fraction = numbers % 1 > 0
    out_of_range = (numbers < 0) | (numbers > LARGEST_LITTER)
    return (is_fraction | out_of_range).to_numpy()


def birth_is_undated(values: pd.DataFrame) -> pd.Series:
    """Every birth must have a possible day, month or year."""
    return values.earliest.isna()


def count_is_impossible(values: pd.DataFrame) -> pd.Series:
    """A number of young must be whole, not negative, and no more than a litter can hold."""
    return values.bad_count


def count_is_missing(values: pd.DataFrame) -> pd.Series:
    """In a table with counts, every row must have a number, daughters or sons."""
    return values.others.isna() & ~values.bad_count


def sexes_exceed_the_litter(values: pd.DataFrame) -> pd.Series:
    """Daughters and sons together cannot outnumber the litter."""
    return (values.others < 0) & ~values.bad_count


def litter_is_repeated(values: pd.DataFrame) -> pd.Series:
    """In a table with counts, a litter should be there once."""
    return values.copied_litter


ROW_RULES = (
    Rule("bad_date", birth_is_undated, 'The date "{date}" is not a possible date.'),
    KNOWN_SEX,
    Rule("bad_number", count_is_impossible, f"A number of young is not a whole number from 0 to {LARGEST_LITTER}."),
    Rule("missing_count", count_is_missing, "The number of young is empty."),
    Rule("litter_too_small", sexes_exceed_the_litter, "Daughters and sons exceed the {number} young."),
)

# This is asked only of the rows that keep the rules above.
LITTER_ONCE = Rule(
    "duplicate_row",
    litter_is_repeated,
    "The row repeats an earlier one. Both are counted; delete one if they are the same litter.",
    "warning",
)


def _typed_by_default(validation: Validation) -> pd.DataFrame:
    return typed_litters(validation, BirthsTable(file=DATAFRAME))


BIRTHS_SCHEMA = TableSchema(
    name="births",
    description="Births to the animals of a table of individuals, with one row for each litter or for each young.",
    columns=COLUMNS,
    rules=(*ROW_RULES, LITTER_ONCE),
    typed_values=_typed_by_default,
)
