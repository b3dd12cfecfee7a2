"""What a census by stage saw: the counts behind the matrix, and λ in each interval."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from fieldvital.pipeline.result import Result
from fieldvital.report.blocks import Chart, Listing, Section
from fieldvital.report.drawing import GREY, PALETTE

_MOST_LABELS = 15
_POOLED = (
    "The matrix pools all intervals, so one with more individuals weighs more. "
    "Its λ is not the long-run growth rate under years that vary, which is usually lower."
)


def sections(result: Result) -> list[Section]:
    if not result.study.stage_census:
        return []
    model = result.models["all"]
    if "stage_counts" not in model.tables:
        return []
    counts, entries, growth = (model.tables[name] for name in ("stage_counts", "transitions", "yearly_growth"))
    blocks: list[str | Chart | Listing] = [
        f"Individuals followed: {model.animals:,}. Transitions seen: {counts.observed.sum():,}.",
        Listing("Each stage over one step", counts if counts.clones_each.any() else counts.drop(columns="clones_each")),
        Listing("The counts behind each entry that is not 0", entries[entries.value != 0], folded=True),
    ]
    if len(growth) > 1:
        blocks.append(_POOLED)
        if growth["lambda"].notna().any():
            caption = "λ in each census interval, with 95% intervals by the delta method. A gap means no λ."
            blocks.append(Chart("census_intervals", caption, partial(_by_interval, growth, model.growth_rate)))
        blocks.append(Listing("λ in each census interval", growth.rename(columns={"lambda": "λ"}), folded=True))
    return [Section("Stage census", blocks)]


def _by_interval(table: pd.DataFrame, pooled: float, axes: Axes) -> None:
    place, growth = np.arange(len(table)), table["lambda"]
    axes.axhline(1, color=GREY, linewidth=0.8)
    axes.vlines(place, table.low, table.high, color=PALETTE[0])
    axes.plot(place, growth, "o", color=PALETTE[0], label="One interval")
    if np.isfinite(pooled):
        axes.axhline(pooled, color=PALETTE[1], linestyle="--", label="Pooled")
    every = len(table) // _MOST_LABELS + 1
    labels = table.interval.str.slice(0, 20)[::every]
    axes.set_xticks(place[::every], labels, rotation=45 if labels.str.len().sum() > 40 else 0)
    axes.set(xlabel="Census at the start of the interval", ylabel="λ per step", xlim=(-0.5, len(table) - 0.5))
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
