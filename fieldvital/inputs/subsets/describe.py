"""What the report says alike of nests and collars."""

import math

import pandas as pd

from fieldvital.inputs.phrases import date_phrase
from fieldvital.report.wording import span
from fieldvital.settings import Window


def intervals(table: pd.DataFrame, rate: str) -> list[str]:
    """Return each row's 95% interval as text, or "" where it has none.

    Parameters
    ----------
    table
        A row for each subset of the records.
    rate
        The column of the estimate. Its limits are in the columns whose names add "_low" and "_high".
    """
    lows = table[f"{rate}_low"]
    highs = table[f"{rate}_high"]
    texts = []
    for low, high in zip(lows, highs, strict=True):
        if math.isnan(low):
            texts.append("")
        else:
            texts.append(span((low, high)))
    return texts


def window_phrase(window: Window, verb: str) -> str:
    """Return the phrase that limits the records to the study's window, or "" if the study has none.

    Parameters
    ----------
    window
        The first and last days of the study.
    verb
        What had to happen within the window for a record to count.

    Examples
    --------
    The phrase starts with a space, so that it can follow a noun.

    >>> window_phrase(Window(end="2020-06-01"), "found")
    ' found up to 1 June 2020'
    """
    limits = []
    if window.start:
        limits.append(f"from {date_phrase(window.start)}")
    if window.end:
        limits.append(f"up to {date_phrase(window.end)}")
    if not limits:
        return ""
    period = " ".join(limits)
    return f" {verb} {period}"
