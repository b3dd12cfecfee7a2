"""The schemas of a counted life table: its columns, and the rules that each row must keep.

The rules take the typed values of `cells.py`. A study's table is checked by LIFE_TABLE_SCHEMA, which takes any
layout. The schema of each layout has the same rules, and also asks for that layout's own columns.
"""

import pandas as pd

from fieldvital.estimate.ages.counted_table import MOST_CLASSES
from fieldvital.ingest.rules import Rule
from fieldvital.ingest.schema import Column, TableSchema
from fieldvital.ingest.validation import Validation
from fieldvital.inputs.life_table.cells import between_classes, read_cells

COLUMNS = (
    Column("age", "number", "The age at the start of the class, in years.", required=True),
    Column("exposure_days", "number", "The time lived in the class under observation, in days."),
    Column("exposure_years", "number", "The same in years. It serves where exposure_days is blank."),
    Column("entered", "number", "For a cohort, the number that began the class."),
    Column("deaths", "number", "The number of deaths in the class."),
    Column(
        "births",
        "number",
        "The young of the table's own sex. In a birth pulse, those born on the birthday that ends the class.",
    ),
    Column("birth_denominator", "number", "What births are divided by, in a birth pulse or under alberts-altmann."),
    Column("birth_rate", "number", "In place of births, the young of the table's own sex per animal in a step."),
    Column("end_survivorship", "number", "The share of newborns that lives to the end of the class."),
)


def _is_blank(values: pd.DataFrame, name: str) -> pd.Series:
    return values[name].isna() & ~values[f"{name}_unreadable"]


def must_be_a_number(name: str) -> Rule:
    """Return the rule that the cells of the column with this `name` can be read."""

    def is_unreadable(values: pd.DataFrame) -> pd.Series:
        """A cell must be blank, or else a number."""
        return values[f"{name}_unreadable"]

    cell = "{" + name + "}"
    return Rule("bad_number", is_unreadable, f'{name} "{cell}" is not a number.')


def must_not_be_negative(name: str) -> Rule:
    """Return the rule that the column with this `name` holds no negative number."""

    def is_negative(values: pd.DataFrame) -> pd.Series:
        """No age, count or rate may be below 0."""
        negative = values[name] < 0
        if name == "exposure_years":
            # Exposure that was given in days is reported under its own name.
            negative &= values.exposure_days.isna()
        return negative

    cell = "{" + name + "}"
    return Rule("negative_number", is_negative, f"{name} {cell} is below 0.")


def age_is_blank(values: pd.DataFrame) -> pd.Series:
    """Every row must have an age."""
    return _is_blank(values, "age")


def age_is_uneven(values: pd.DataFrame) -> pd.Series:
    """Classes must be equally wide, so each age must be a whole number of steps."""
    return pd.Series(between_classes(values.position))


def age_is_past_limit(values: pd.DataFrame) -> pd.Series:
    """No age may lie past the largest number of classes, as one in the wrong unit may."""
    return values.position >= MOST_CLASSES


def age_is_repeated(values: pd.DataFrame) -> pd.Series:
    """Each class must have only one row."""
    age_class = values.position.round().mask(age_is_uneven(values))
    return age_class.duplicated(keep=False) & age_class.notna()


def deaths_are_blank(values: pd.DataFrame) -> pd.Series:
    """A class with animals at risk must have a number of deaths, unless it has an end_survivorship."""
    needs_deaths = (values.at_risk > 0) & values.end_survivorship.isna()
    return needs_deaths & _is_blank(values, "deaths")


def births_are_blank(values: pd.DataFrame) -> pd.Series:
    """A class with data on survival must have births or a birth_rate."""
    has_survival = (values.at_risk > 0) | values.end_survivorship.notna()
    return has_survival & _is_blank(values, "births") & _is_blank(values, "birth_rate")


def deaths_lack_exposure(values: pd.DataFrame) -> pd.Series:
    """A class with deaths must have animals at risk."""
    has_deaths = (values.deaths > 0) & values.age.notna()
    return has_deaths & (values.at_risk == 0)


def births_lack_exposure(values: pd.DataFrame) -> pd.Series:
    """A class with births must have something to divide them by, unless it has a birth_rate."""
    needs_denominator = (values.births > 0) & values.birth_rate.isna()
    denominator = values.birth_denominator.fillna(values.at_risk)
    return needs_denominator & (denominator == 0)


def deaths_exceed_cohort(values: pd.DataFrame) -> pd.Series:
    """In a cohort, no more may die in a class than entered it."""
    in_cohort = (values.at_risk > 0) & values.exposure_years.isna()
    return in_cohort & (values.deaths > values.entered)


def survivorship_is_above_one(values: pd.DataFrame) -> pd.Series:
    """Survivorship is a share of those born, so it cannot be above 1."""
    return values.end_survivorship > 1


def survivorship_rises(values: pd.DataFrame) -> pd.Series:
    """Survivorship cannot rise with age."""
    by_age = values.sort_values("age").end_survivorship.dropna()
    rises = by_age.diff() > 0
    return rises.reindex(values.index, fill_value=False)


CLASS_RULES = (
    Rule("missing_age", age_is_blank, "The age is empty."),
    Rule(
        "uneven_age",
        age_is_uneven,
        "The age {age} is not a multiple of the step, {step_years:g} years. Classes must be equally wide; "
        "if some are just missing, set step_years in [model].",
    ),
    Rule(
        "too_many_classes",
        age_is_past_limit,
        f"The age {{age}} lies past the limit of {MOST_CLASSES:,} classes. Ages are in years.",
    ),
    Rule(
        "duplicate_age",
        age_is_repeated,
        "The age {age} has more than one row. If they are of different sexes or sites, choose with `where`.",
    ),
    Rule("missing_count", deaths_are_blank, "deaths is empty. Write 0 if none died."),
    Rule("missing_count", births_are_blank, "There are no births and no birth_rate. Write 0 if none were born."),
    Rule(
        "deaths_without_exposure",
        deaths_lack_exposure,
        "There are {deaths} deaths, but no exposure (or, in a cohort, nobody entered).",
    ),
    Rule(
        "births_without_exposure",
        births_lack_exposure,
        "There are {births} births, but no exposure or birth_denominator to divide them by.",
    ),
)
COHORT_RULE = Rule(
    "more_deaths_than_animals",
    deaths_exceed_cohort,
    "There are {deaths} deaths, but only {entered} animals entered.",
)
SURVIVORSHIP_RULES = (
    Rule(
        "survivorship_above_one",
        survivorship_is_above_one,
        "end_survivorship {end_survivorship} is above 1. Give it as a share of those born.",
    ),
    Rule(
        "survivorship_rises",
        survivorship_rises,
        "end_survivorship {end_survivorship} is above that of a younger class.",
    ),
)


def _typed_by_default(validation: Validation) -> pd.DataFrame:
    return read_cells(validation, step_years=None).values


def _rules_for_cells() -> list[Rule]:
    rules = []
    for column in COLUMNS:
        rules.append(must_be_a_number(column.name))
        rules.append(must_not_be_negative(column.name))
    return rules


LIFE_TABLE_SCHEMA = TableSchema(
    name="life_table",
    description="Counts by age in any layout, with one row for each age class.",
    columns=COLUMNS,
    rules=(*_rules_for_cells(), *CLASS_RULES, COHORT_RULE, *SURVIVORSHIP_RULES),
    typed_values=_typed_by_default,
)
