"""The typed values that tables of nests and collars share: exact days, groups and stages."""

import numpy as np
import pandas as pd

from fieldvital.arrays import FloatArray
from fieldvital.ingest.cells.dates import Dates
from fieldvital.ingest.columns import code_key
from fieldvital.ingest.table import MISSING, distinct
from fieldvital.ingest.validation import Validation

# A column with more values is likelier to hold ids or remarks, and each value gets its own estimates.
MOST_LEVELS = 50


def exact_days(dates: Dates) -> FloatArray:
    """Return each of the `dates` in days since 1970, or NaN if it is not known to the day."""
    is_exact = dates.earliest == dates.latest
    return np.where(is_exact, dates.earliest, np.nan)


def levels_of(validation: Validation, name: str) -> pd.DataFrame:
    """Return each row's group or stage, and whether it is missing.

    Parameters
    ----------
    validation
        The table.
    name
        "group" or "stage".

    Returns
    -------
    values
        The column `name` holds each level as it was first spelled, whatever its case, or "" if the table has no such
        column. A second column, such as `group_is_blank`, marks the cells that should hold a level and do not.

    Raises
    ------
    InputError
        If the column has too many values.
    """
    rows = len(validation.table)
    if name not in validation.columns:
        return pd.DataFrame({name: np.full(rows, "", dtype=object), f"{name}_is_blank": False})

    codes, texts = distinct(validation.cells(name))
    first_spellings: dict[str, str] = {}
    levels = []
    for text in texts:
        level = first_spellings.setdefault(code_key(text), text)
        levels.append(level)
    if len(first_spellings) > MOST_LEVELS:
        header = validation.columns[name]
        message = (
            f'The column "{header}" has {len(first_spellings):,} values, and a {name} column may have {MOST_LEVELS}. '
            f'Merge some, or set columns = {{ {name} = "" }}.'
        )
        raise validation.refuse("too_many_groups", message)

    is_blank = [text.lower() in MISSING for text in texts]
    return pd.DataFrame(
        {
            name: np.array(levels, dtype=object)[codes],
            f"{name}_is_blank": np.array(is_blank, dtype=bool)[codes],
        }
    )
