"""The study's window, to which a table of nests or collars is limited."""

import math

from fieldvital.days import day_of
from fieldvital.settings import Window


def limits_of(window: Window) -> tuple[float, float]:
    """Return the first and the last day of a `window`, in days since 1970. They are infinite where it sets none.

    Examples
    --------
    >>> limits_of(Window(start="1970-02-01"))
    (31.0, inf)
    """
    first = -math.inf
    last = math.inf
    if window.start:
        first = float(day_of(window.start))
    if window.end:
        last = float(day_of(window.end))
    return first, last
