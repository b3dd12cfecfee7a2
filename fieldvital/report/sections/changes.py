"""What changed since the last run."""

from collections.abc import Iterable
from functools import partial

import pandas as pd
from matplotlib.axes import Axes

from fieldvital.findings.study import Findings
from fieldvital.report.blocks import Block, Chart, Listing, Section
from fieldvital.report.drawing import bars_by_age
from fieldvital.report.sentences.changes import change_lines

MOST_CHARTS = 4
_MOST_ROWS_UNFOLDED = 8
_ROUNDING_ERROR = 1e-9


def sections(findings: Findings) -> list[Section]:
    """Return the section "What changed", if the `findings` were compared with an earlier run."""
    changes = findings.changes
    if changes is None:
        return []
    growth = changes.growth.dropna(subset=["before", "after"], how="all").round(6)
    blocks: list[Block] = [
        change_lines(changes),
        Listing("The change in λ, and what it is due to", growth, folded=len(growth) > _MOST_ROWS_UNFOLDED),
    ]
    if changes.contributions is not None:
        has_moved = changes.contributions.contribution.abs() > _ROUNDING_ERROR
        moved = changes.contributions[has_moved]
        blocks += _charts(moved, growth.model)
        ranked = moved.sort_values("contribution", key=abs, ascending=False)
        ranked = ranked.fillna({"from": "", "to": ""})
        blocks.append(Listing("Contributions to the change due to the data, largest first", ranked, folded=True))
    if changes.records is not None and len(changes.records):
        blocks.append(Listing("Changes to the records", changes.records, folded=True))
    return [Section("What changed", blocks)]


def _charts(moved: pd.DataFrame, models: Iterable[str]) -> list[Chart]:
    """Draw the contributions of each model by age. With many groups, only those that moved most are drawn."""
    if "age" not in moved:
        return []
    movement = moved.contribution.abs().groupby(moved.model).sum()
    moved_most = movement.nlargest(MOST_CHARTS).index
    charts: list[Chart] = []
    for name in models:
        own = moved[moved.model == name]
        if name in moved_most and own.age.notna().all():
            caption = f"{name}: the change in λ due to the data."
            charts.append(Chart(f"change_{len(charts) + 1}", caption, partial(_draw_contributions, own)))
    return charts


def _draw_contributions(table: pd.DataFrame, axes: Axes) -> None:
    bars_by_age(axes, table, table.contribution, "Contribution to the change in λ")
    axes.axhline(0, color="black", linewidth=0.6)
