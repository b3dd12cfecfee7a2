"""A life table that its owner has already counted."""

from dataclasses import dataclass

import pandas as pd

MOST_CLASSES = 1500


@dataclass(frozen=True)
class CountedTable:
    """`classes` has every column of the vocabulary, and a row for each class from age 0. NaN is no data."""

    classes: pd.DataFrame
    step_years: float
    cohort: bool
