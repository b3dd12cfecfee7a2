"""The schema of a table of males' mating success: its columns, and the rules that each row must keep.

The table has one of two layouts. With `id` and `date`, a row is an observation of one male. Otherwise a row
is an age class, and needs `age` and `success`.

The rules take these typed values. `success` is a number, and `age_in_steps` is the age divided by the
length of a time step. `day` is the first day that the date can be. The rest come from the table of
individuals: `male` is negative for an unknown id, and `is_female`, `observed`, `outside_study` and
`class_is_empty` are flags.
"""

import pandas as pd

from fieldvital.ingest.columns import missing_column
from fieldvital.ingest.rules import Rule
from fieldvital.ingest.schema import DATAFRAME, Column, TableSchema
from fieldvital.ingest.settings import DatedTableSection
from fieldvital.ingest.validation import Validation
from fieldvital.inputs.settings import ModelSection

# An age may miss the start of its class by this share of a step, as a rounded twelfth of a year does.
_ROUNDING_IN_STEPS = 0.05

COLUMNS = (
    Column("age", "number", "The start of the age class, in years.", synonyms=("age_class",)),
    Column("id", "text", "The male's id in the table of individuals.", synonyms=("male", "male_id")),
    Column("date", "date", "The date of the observation."),
    Column(
        "success",
        "number",
        "Mating success in any unit, such as consort hours. Without this column, each observation counts as 1.",
        synonyms=("share", "mating_success", "hours", "consort_hours", "matings"),
    ),
)


def is_dated(validation: Validation) -> bool:
    """Return whether the table holds dated observations, or else age classes. Refuse one with neither layout."""
    columns = validation.columns
    if "id" in columns and "date" in columns:
        return True
    for name in ("age", "success"):
        if name not in columns:
            advice = " Mating success needs the columns age and success, or id and date."
            raise validation.refuse("missing_column", missing_column(validation.table, name) + advice)
    return False


def success_is_not_a_number(values: pd.DataFrame) -> pd.Series:
    """In a table with a column of success, every row must have a number there."""
    return values.success.isna()


def success_is_negative(values: pd.DataFrame) -> pd.Series:
    """Success cannot be below 0."""
    return values.success < 0


def age_is_not_an_age(values: pd.DataFrame) -> pd.Series:
    """Every age class must have an age of 0 or more."""
    return values.age_in_steps.isna() | (values.age_in_steps < 0)


def age_is_within_a_class(values: pd.DataFrame) -> pd.Series:
    """An age must be the start of a class, and so a whole number of time steps."""
    nearest_start = values.age_in_steps.round()
    return (values.age_in_steps - nearest_start).abs() > _ROUNDING_IN_STEPS


def class_is_repeated(values: pd.DataFrame) -> pd.Series:
    """An age class can have only one row."""
    age_class = values.age_in_steps.round()
    return age_class.duplicated(keep=False) & age_class.notna()


def success_has_no_males(values: pd.DataFrame) -> pd.Series:
    """An age class with some success must be one in which a male was observed."""
    return values.class_is_empty & (values.success > 0)


def observation_is_undated(values: pd.DataFrame) -> pd.Series:
    """Every observation must have a possible day, month or year."""
    return values.day.isna()


def male_is_unknown(values: pd.DataFrame) -> pd.Series:
    """An observation within the study must be of one of the valid individuals."""
    return (values.male < 0) & ~values.outside_study


def animal_is_female(values: pd.DataFrame) -> pd.Series:
    """An observation cannot be of a female."""
    return (values.male >= 0) & values.is_female


def male_was_away(values: pd.DataFrame) -> pd.Series:
    """An observation within the study must fall in a period in which that male was under observation."""
    can_be_judged = (values.male >= 0) & values.day.notna() & ~values.outside_study
    return can_be_judged & ~values.observed


SUCCESS_RULES = (
    Rule("bad_number", success_is_not_a_number, 'The success "{success}" is not a number.', needs="success"),
    Rule("negative_number", success_is_negative, "The success {success} is below 0.", needs="success"),
)

AGE_CLASS_RULES = (
    Rule("bad_number", age_is_not_an_age, 'The age "{age}" is not a number of years from 0 up.', needs="age_in_steps"),
    Rule(
        "uneven_age",
        age_is_within_a_class,
        "The age {age} is not the start of a class: classes are {step_years:g} years wide.",
        needs="age_in_steps",
    ),
    Rule("duplicate_age", class_is_repeated, "The age {age} has more than one row.", needs="age_in_steps"),
)
MALES_AT_AGE = Rule(
    "no_males_at_age",
    success_has_no_males,
    "There is mating success at age {age}, but no male was observed at that age.",
    needs="class_is_empty",
)

DATED = Rule("bad_date", observation_is_undated, 'The date "{date}" is not a possible date.', needs="day")
KNOWN_MALE = Rule("unknown_id", male_is_unknown, "This id is not among the valid individuals.", needs="male")
NOT_FEMALE = Rule("not_male", animal_is_female, "This animal is female.", needs="male")
OBSERVED_MALE = Rule(
    "male_unobserved",
    male_was_away,
    "By the table of individuals, this male was not under observation on {date}.",
    needs="male",
)


def _typed_by_default(validation: Validation) -> pd.DataFrame:
    values = {}
    if "success" in validation.columns:
        values["success"] = validation.numbers("success").values
    if is_dated(validation):
        dates = validation.dates(["date"], DatedTableSection(file=DATAFRAME))
        values["day"] = dates["date"].earliest
    else:
        step_years = ModelSection().step_or_one_year
        values["age_in_steps"] = validation.numbers("age").values / step_years
    return pd.DataFrame(values)


MATING_SUCCESS_SCHEMA = TableSchema(
    name="mating_success",
    description="Males' mating success, with one row for each age class, or for each dated observation of a male.",
    columns=COLUMNS,
    rules=(*SUCCESS_RULES, *AGE_CLASS_RULES, MALES_AT_AGE, DATED, KNOWN_MALE, NOT_FEMALE, OBSERVED_MALE),
    typed_values=_typed_by_default,
)
