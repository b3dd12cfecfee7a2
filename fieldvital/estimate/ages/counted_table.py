"""A life table that its owner has already counted."""

from dataclasses import dataclass

import pandas as pd

# A larger matrix is slow to analyse, and usually means that ages were given in the wrong unit.
MOST_CLASSES = 1500


@dataclass(frozen=True)
class CountedTable:
    """A validated life table, in order of age.

    Parameters
    ----------
    classes
        A row for each class from age 0, with every column that a life table may have. NaN is no data.
    step_years
        The width of a class, in years.
    cohort
        Whether the table gives the number that entered each class, in place of exposure.
    """

    classes: pd.DataFrame
    step_years: float
    cohort: bool
