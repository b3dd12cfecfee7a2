"""The typed values that every layout of captures shares: ages, groups and losses on capture."""

import numpy as np
import pandas as pd

from fieldvital.arrays import IntArray
from fieldvital.ingest.columns import code_key, decode, missing_column
from fieldvital.ingest.table import MISSING, distinct
from fieldvital.ingest.validation import Validation
from fieldvital.inputs.captures.settings import Captures

NO = 0
YES = 1
YES_OR_NO = {
    YES: ("1", "yes", "y", "true", "t"),
    NO: ("0", "no", "n", "false", "f"),
}

ADULT = 0
YOUNG = 1
# Numbers are left out: 1 is a nestling in one scheme and an adult in another.
_AGE_WORDS = {
    YOUNG: ("young", "y", "juvenile", "juveniles", "juv", "j", "hy", "chick", "nestling", "fledgling", "pullus"),
    ADULT: ("adult", "adults", "ad", "a", "ahy", "sy", "asy"),
}

NO_GROUP = -1
MOST_GROUPS = 50
# The name of the one group of a study whose models do not vary by group.
ONE_GROUP: tuple[str, ...] = ("all",)


def age_codes(cells: pd.Series, section: Captures) -> np.ndarray:
    """Return `YOUNG`, `ADULT` or an unknown code for each of the `cells`, by the words in the study's `section` too."""
    own_words = {YOUNG: section.age.young, ADULT: section.age.adult}
    return decode(cells, _AGE_WORDS, own_words)


def typed_ages(validation: Validation, section: Captures) -> pd.DataFrame:
    """Return each row's `age` at marking, as `age_codes` gives it. If no model varies by age, all are adults.

    Parameters
    ----------
    validation
        The table.
    section
        The keys of [captures].

    Raises
    ------
    InputError
        If a model varies by age, and the ages are given nowhere or in two places.
    """
    rows = len(validation.table)
    has_column = "age" in validation.columns
    if not section.uses("age"):
        return pd.DataFrame({"age": np.full(rows, ADULT, dtype=np.int8)})
    if section.marked_as:
        if has_column or len(section.marked_as) > 1:
            message = "`marked_as` gives the one age of a table with no age column. Give one value, or remove the key."
            raise validation.refuse("bad_setting", message)
        age = ADULT
        if section.marked_as == ("young",):
            age = YOUNG
        return pd.DataFrame({"age": np.full(rows, age, dtype=np.int8)})
    if not has_column:
        advice = ' It holds the age at marking. If all were marked as young, set marked_as = "young".'
        raise validation.refuse("missing_column", missing_column(validation.table, "age") + advice)
    return pd.DataFrame({"age": age_codes(validation.cells("age"), section)})


def group_codes(validation: Validation, section: Captures) -> tuple[IntArray, tuple[str, ...]]:
    """Return each row's group. If no model varies by group, there is only one.

    Parameters
    ----------
    validation
        The table.
    section
        The keys of [captures].

    Returns
    -------
    codes, names
        Each row's position in the `names`, or `NO_GROUP` where its cell is blank. The names are in lower case.

    Raises
    ------
    InputError
        If a model varies by group, and the table has no groups or too many.
    """
    if not section.uses("group"):
        return np.zeros(len(validation.table), np.int64), ONE_GROUP
    if "group" not in validation.columns:
        raise validation.refuse("missing_column", missing_column(validation.table, "group"))
    codes, texts = distinct(validation.cells("group"))
    keys = [code_key(text) for text in texts]
    names = sorted(set(keys) - MISSING)
    if len(names) > MOST_GROUPS:
        message = f"The group column has {len(names):,} values, and the limit is {MOST_GROUPS}. Pool some groups."
        raise validation.refuse("too_many_groups", message)
    positions = {name: position for position, name in enumerate(names)}
    group_of_text = np.array([positions.get(key, NO_GROUP) for key in keys], np.int64)
    return group_of_text[codes], tuple(names)


def typed_losses(validation: Validation) -> pd.DataFrame:
    """Return whether each row of a table's `validation` was `lost` on capture: `YES`, `NO` or an unknown code.

    A blank cell means no, and so does a table without the column.
    """
    if "lost" not in validation.columns:
        return pd.DataFrame({"lost": np.full(len(validation.table), NO, dtype=np.int8)})
    codes = decode(validation.cells("lost"), YES_OR_NO, {NO: MISSING})
    return pd.DataFrame({"lost": codes})
