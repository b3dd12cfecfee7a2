"""What the report says alike of nests and collars."""

import math

import pandas as pd

from fieldvital.report.wording import span
from fieldvital.settings import Window


def intervals(table: pd.DataFrame, rate: str) -> list[str]:
    limits = zip(table[f"{rate}_low"], table[f"{rate}_high"], strict=True)
    return ["" if math.isnan(low) else span((low, high)) for low, high in limits]


def window_phrase(window: Window, verb: str) -> str:
    limits = [f"{word} {day.day} {day:%B %Y}" for word, day in (("from", window.start), ("up to", window.end)) if day]
    return f" {verb} {' '.join(limits)}" if limits else ""
