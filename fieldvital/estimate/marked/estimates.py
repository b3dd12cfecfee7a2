"""Rates estimated from captures, nests, collars or bands, which a life cycle can name."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Estimate:
    """A rate with its standard error and 95% interval. Any number that the data cannot give is NaN.

    Attributes
    ----------
    value
        The estimate.
    se
        Its standard error.
    low, high
        The limits of its 95% interval.
    flag
        Why a number is NaN or is not to be trusted, or "" if there is nothing to say.

    Examples
    --------
    >>> Estimate(flag="No nest was visited twice.").value
    nan
    """

    value: float = math.nan
    se: float = math.nan
    low: float = math.nan
    high: float = math.nan
    flag: str = ""
