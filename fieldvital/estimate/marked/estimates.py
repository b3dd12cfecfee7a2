"""Rates estimated from captures, nests, collars or bands, which a life cycle can name."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from fieldvital.problems import Problem


@dataclass(frozen=True)
class Estimate:
    """A rate with its standard error and 95% interval. `flag` says why any of them is NaN, or is not to be trusted."""

    value: float = math.nan
    se: float = math.nan
    low: float = math.nan
    high: float = math.nan
    flag: str = ""


@dataclass(frozen=True, eq=False)
class FieldEstimates:
    """What one table of field records gives. Names are whole, such as "captures.survival".

    `covariance` has a row and a column for each estimate. `tables` become CSV files, by their names.
    """

    estimates: Mapping[str, Estimate]
    covariance: pd.DataFrame
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    problems: tuple[Problem, ...] = ()
