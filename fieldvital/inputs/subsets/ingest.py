"""The groups, stages and study window that divide a table of nests or collars."""

import numpy as np

from fieldvital.arrays import FloatArray
from fieldvital.days import day_of
from fieldvital.ingest.columns import code_key
from fieldvital.ingest.table import MISSING, distinct
from fieldvital.ingest.validation import Validation
from fieldvital.settings import Window

MOST_LEVELS = 50


def levels_of(validation: Validation, name: str) -> np.ndarray:
    """Return each row's group or stage as first spelled, whatever its case, or "" if the table has no such column."""
    if name not in validation.columns:
        return np.full(len(validation.table), "", dtype=object)
    header = validation.columns[name]
    codes, values = distinct(validation.table.cells[header])
    spellings: dict[str, str] = {}
    names = [spellings.setdefault(code_key(value), value) for value in values]
    if len(spellings) > MOST_LEVELS:
        message = f'The column "{header}" has {len(spellings):,} values, and a {name} column may have {MOST_LEVELS}.'
        raise validation.refuse("too_many_groups", f'{message} Merge some, or set columns = {{ {name} = "" }}.')
    blank = np.flatnonzero(np.array([value.lower() in MISSING for value in values])[codes])
    validation.report(blank, "error", f"no_{name}", f'The {name} is missing. Give one, if only "unknown".')
    return np.array(names, dtype=object)[codes]


def limits_of(window: Window) -> FloatArray:
    """Return the study's first and last day, which are infinite where it sets none."""
    return np.array([day_of(window.start) if window.start else -np.inf, day_of(window.end) if window.end else np.inf])
