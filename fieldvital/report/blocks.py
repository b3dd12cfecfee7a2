"""What a section of the report is made of. Sections give these blocks, and the page lays them out."""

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
    """A figure.

    Attributes
    ----------
    name
        The name of its files in figures/, without .svg or .pdf.
    caption
        What it shows.
    draw
        Draws it on one set of axes.
    size
        Its width and height, in inches.
    """

    name: str
    caption: str
    draw: Callable[["Axes"], None]
    size: tuple[float, float] = (5.4, 3.4)


@dataclass(frozen=True, order=True)
class Link:
    """A cell of a listing whose `text` leads to the `target`, another page of the report."""

    text: str
    target: str


@dataclass(frozen=True)
class Listing:
    """A table on the page. Its numbers are rounded, and NaN reads "no data".

    Attributes
    ----------
    caption
        What it shows.
    table
        Its content.
    folded
        Whether it is hidden until the reader clicks on it.
    most_rows
        The number of rows to show. The CSV files hold the rest.
    """

    caption: str
    table: pd.DataFrame
    folded: bool = False
    most_rows: int = MOST_ROWS

    @property
    def header(self) -> list[str]:
        """The names of the columns, as words."""
        names = [str(name).replace("_", " ") for name in self.table.columns]
        return [re.sub(r"^lambda\b", "λ", name) for name in names]

    @property
    def panels(self) -> list[list[int]]:
        """The columns' positions, in parts of even width that each fit a page and repeat the first column."""
        other_columns = np.arange(1, self.table.shape[1])
        panels_needed = math.ceil(len(other_columns) / (MOST_COLUMNS - 1))
        parts = np.array_split(other_columns, max(panels_needed, 1))
        return [[0, *part.tolist()] for part in parts]

    @cached_property
    def numeric(self) -> list[bool]:
        """Whether each column holds numbers."""
        return [pd.api.types.is_numeric_dtype(dtype) for dtype in self.table.dtypes]

    @property
    def rows(self) -> list[list[str | Link]]:
        """The cells that are shown."""
        rows = []
        for row in self.table.head(self.most_rows).itertuples(index=False):
            rows.append([_cell(value) for value in row])
        return rows

    @property
    def hidden_rows(self) -> int:
        """The number of rows that are not shown."""
        return max(len(self.table) - self.most_rows, 0)


def _cell(value: object) -> str | Link:
    if isinstance(value, Link):
        return value
    if value is True:
        return "yes"
    if value is False:
        return "no"
    if value is None or value is pd.NA:
        return ""
    if isinstance(value, float):
        return figure(value)
    return str(value)


# A paragraph, a list of sentences, a figure or a table.
Block = str | list[str] | Chart | Listing


@dataclass(frozen=True)
class Section:
    """A part of the report, with its `title` and its `blocks` in order."""

    title: str
    blocks: Sequence[Block]


def without_empty_columns(table: pd.DataFrame) -> pd.DataFrame:
    """Return the `table` for the page, without the columns that say nothing, and without rounding error."""
    is_blank = table.isna() | (table == "")
    filled = table.loc[:, ~is_blank.all()]
    return filled.round(12).rename(columns=lambda name: name.replace("lambda", "λ"))
