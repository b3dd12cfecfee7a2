"""What a section of the report is made of. Sections give these; the page and its template lay them out."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from fieldvital.report.wording import figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_ROWS = 200
MOST_COLUMNS = 13  # As many as fit across a printed page.


@dataclass(frozen=True)
class Chart:
    """A figure, saved as figures/`name`.svg. `draw` fills one set of axes; `size` is in inches."""

    name: str
    caption: str
    draw: Callable[["Axes"], None]
    size: tuple[float, float] = (5.4, 3.4)


@dataclass(frozen=True, order=True)
class Link:
    """A cell of a listing that leads to another page of the report."""

    text: str
    target: str


@dataclass(frozen=True)
class Listing:
    """A table. A `folded` one opens on a click. Numbers are rounded, and NaN reads "no data"."""

    caption: str
    table: pd.DataFrame
    folded: bool = False
    most_rows: int = MOST_ROWS

    @property
    def header(self) -> list[str]:
        return [re.sub(r"^lambda\b", "λ", str(name).replace("_", " ")) for name in self.table.columns]

    @property
    def panels(self) -> list[list[int]]:
        """The columns' positions, in parts of even width that each fit a page and repeat the first column."""
        others = np.arange(1, self.table.shape[1])
        parts = max(math.ceil(len(others) / (MOST_COLUMNS - 1)), 1)
        return [[0, *part.tolist()] for part in np.array_split(others, parts)]

    @cached_property
    def numeric(self) -> list[bool]:
        return [pd.api.types.is_numeric_dtype(dtype) for dtype in self.table.dtypes]

    @property
    def rows(self) -> list[list[str | Link]]:
        return [[_cell(value) for value in row] for row in self.table.head(self.most_rows).itertuples(index=False)]

    @property
    def hidden_rows(self) -> int:
        return max(len(self.table) - self.most_rows, 0)


def _cell(value: object) -> str | Link:
    if isinstance(value, Link):
        return value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return figure(value)
    return "" if value is None or value is pd.NA else str(value)


Block = str | list[str] | Chart | Listing


@dataclass(frozen=True)
class Section:
    """A titled part of the report: paragraphs (str), lists (list of str), charts and listings, in order."""

    title: str
    blocks: Sequence[Block]


def without_empty_columns(table: pd.DataFrame) -> pd.DataFrame:
    """Leave out the columns that say nothing, and rounding error."""
    empty = (table.isna() | (table == "")).all()
    return table.loc[:, ~empty].round(12).rename(columns=lambda name: name.replace("lambda", "λ"))
