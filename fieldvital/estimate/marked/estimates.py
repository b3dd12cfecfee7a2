"""Rates estimated from captures, nests, collars or bands, which a life cycle can name."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Estimate:
    """A rate with its standard error and 95% interval. `flag` says why any of them is NaN, or is not to be trusted."""

    value: float = math.nan
    se: float = math.nan
    low: float = math.nan
    high: float = math.nan
    flag: str = ""
