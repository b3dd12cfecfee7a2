"""What changed since the last run."""

from functools import partial

import pandas as pd
from matplotlib.axes import Axes

from fieldvital.findings.study import Findings
from fieldvital.report.blocks import Chart, Listing, Section
from fieldvital.report.drawing import bars_by_age
from fieldvital.report.wording import change_lines

MOST_CHARTS = 4


def sections(result: Findings) -> list[Section]:
    changes = result.changes
    if changes is None:
        return []
    growth = changes.growth.dropna(subset=["before", "after"], how="all").round(6)
    blocks: list = [change_lines(changes), Listing("The change in λ, and what it is due to", growth, len(growth) > 8)]
    if (by_rate := changes.contributions) is not None:
        moved = by_rate[by_rate.contribution.abs() > 1e-9]
        # With many groups, those that moved most are drawn.
        largest = moved.contribution.abs().groupby(moved.model).sum().nlargest(MOST_CHARTS).index
        aged = [
            name
            for name in growth.model
            if name in largest and "age" in moved and moved.age[moved.model == name].notna().all()
        ]
        blocks += [
            Chart(
                f"change_{number}",
                f"{name}: the change in λ due to the data.",
                partial(_bars, moved[moved.model == name]),
            )
            for number, name in enumerate(aged, 1)
        ]
        ranked = moved.sort_values("contribution", key=abs, ascending=False).fillna({"from": "", "to": ""})
        blocks.append(Listing("Contributions to the change due to the data, largest first", ranked, folded=True))
    if changes.records is not None and len(changes.records):
        blocks.append(Listing("Changes to the records", changes.records, folded=True))
    return [Section("What changed", blocks)]


def _bars(table: pd.DataFrame, axes: Axes) -> None:
    bars_by_age(axes, table, table.contribution, "Contribution to the change in λ")
    axes.axhline(0, color="black", linewidth=0.6)
