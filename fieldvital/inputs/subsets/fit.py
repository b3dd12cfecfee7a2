"""The parts of a table of nests or collars that get their own estimates, and the names of those estimates.

Such a table is divided by its `group`, and by one more column: the stage of a nest, or the year of tracking.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from fieldvital.arrays import FloatArray, sum_by
from fieldvital.estimate.marked.estimates import Estimate

# The group, stage or year that stands for all of them. It is also what a table without that column holds.
ALL = ""


@dataclass(frozen=True, eq=False)
class Subset:
    """Some rows of a table, which get an estimate of their own.

    Attributes
    ----------
    group
        Their group, or `ALL`.
    level
        Their stage or year, or `ALL`.
    rows
        The rows. Their `cell` numbers each combination of a group with a stage or year. Cells share no data.
    cell_count
        The number of cells in the whole table.
    """

    group: str
    level: str
    rows: pd.DataFrame
    cell_count: int

    def name_of(self, rate: str) -> str:
        """Return the name of this subset's estimate of a `rate`, such as "nests.success.marsh"."""
        stated = [part for part in (self.group, self.level) if part != ALL]
        return ".".join([rate, *stated])

    def sum_by_cell(self, amounts: pd.Series) -> FloatArray:
        """Return the total of the rows' `amounts` in each cell of the whole table."""
        cells = self.rows.cell.to_numpy()
        return sum_by(cells, amounts, self.cell_count)


def subsets(table: pd.DataFrame, within: str) -> Iterator[Subset]:
    """Yield all the rows, then each group, then each stage or year, and then each combination of the two.

    Parameters
    ----------
    table
        The nests or the spells of tracking, with their `group`.
    within
        The column that holds the stage or the year, as text.

    Examples
    --------
    >>> table = pd.DataFrame({"group": ["marsh", "wood"], "stage": ["egg", "egg"]})
    >>> [subset.name_of("s") for subset in subsets(table, "stage")]
    ['s', 's.marsh', 's.wood', 's.egg', 's.marsh.egg', 's.wood.egg']
    """
    groups = _named_apart(table.group, table[within])
    cells = table.groupby(["group", within]).ngroup()
    cell_count = int(cells.max()) + 1
    table = table.assign(group=groups, cell=cells)
    has_groups = (table.group != ALL).all()
    has_levels = (table[within] != ALL).all()

    yield Subset(ALL, ALL, table, cell_count)
    if has_groups:
        for group, rows in table.groupby("group"):
            yield Subset(group, ALL, rows, cell_count)
    if has_levels:
        for level, rows in table.groupby(within):
            yield Subset(ALL, level, rows, cell_count)
    if has_groups and has_levels:
        for (group, level), rows in table.groupby(["group", within]):
            yield Subset(group, level, rows, cell_count)


def _named_apart(groups: pd.Series, levels: pd.Series) -> pd.Series:
    """Return the groups, renamed if any has the name of a year or a stage, since estimates are named by both."""
    group_names = set(groups.unique()) - {ALL}
    if group_names.isdisjoint(levels.unique()):
        return groups
    return "group_" + groups


def estimate_columns(rate: str, estimate: Estimate) -> dict[str, float]:
    """Return the value, the standard error and the limits of an `estimate`, as columns named for its `rate`."""
    return {
        rate: estimate.value,
        f"{rate}_se": estimate.se,
        f"{rate}_low": estimate.low,
        f"{rate}_high": estimate.high,
    }
