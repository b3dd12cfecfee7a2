"""Daily nest survival and nest success."""

import math
from functools import partial

import pandas as pd
from matplotlib.axes import Axes

from fieldvital.pipeline.result import Result
from fieldvital.report.blocks import Chart, Listing, Section
from fieldvital.report.drawing import PALETTE
from fieldvital.report.wording import short_name, span

_MOST_DRAWN = 30


def sections(result: Result) -> list[Section]:
    table = result.tables.get("nests_survival")
    if table is None:
        return []
    labels = (table.group + ", " + table.stage).str.strip(", ").replace("", "All nests")
    shown = pd.DataFrame({"sample": labels, "nests": table.nests, "failed": table.failed})
    shown["nest-days"] = table.exposure_days
    shown["daily survival"], shown["95% interval"] = table.daily_survival, intervals(table, "daily_survival")
    shown["Mayfield"] = table.mayfield_daily_survival
    if "success" in table:
        shown["success"], shown["its 95% interval"] = table.success, intervals(table, "success")
    drawn = table.assign(label=labels).head(_MOST_DRAWN)
    caption = "Daily nest survival, with 95% intervals."
    chart = Chart("nests", caption, partial(_rates, drawn), (5.4, 1.6 + 0.35 * len(drawn)))
    method = (
        "The likelihood allows a nest to have failed on any day between two visits. Mayfield's estimate puts the "
        "failure midway. Both take daily survival to be the same for every nest and day of a sample."
    )
    return [Section("Nests", [_headline(result), method, Listing("Nest survival", shown), chart])]


def intervals(table: pd.DataFrame, rate: str) -> list[str]:
    limits = zip(table[f"{rate}_low"], table[f"{rate}_high"], strict=True)
    return ["" if math.isnan(low) else span((low, high)) for low, high in limits]


def _headline(result: Result) -> str:
    daily, whole = result.estimates["nests.daily_survival"], result.estimates.get("nests.success")
    if math.isnan(daily.value):
        return f"Daily survival has no estimate. {daily.flag}"
    line = f"A nest survives a day with probability {daily.value:.4f} (95% interval {span((daily.low, daily.high))})."
    if whole and not math.isnan(whole.value):
        line += f" Over the whole period {whole.value:.1%} of nests succeed ({whole.low:.1%} to {whole.high:.1%})."
    return f"{line} {daily.flag}".strip()


def _rates(table: pd.DataFrame, axes: Axes) -> None:
    methods = {"daily_survival": "Likelihood", "mayfield_daily_survival": "Mayfield"}
    for position, (rate, label) in enumerate(methods.items()):
        heights = table.index + 0.24 * position - 0.12
        axes.hlines(heights, table[f"{rate}_low"], table[f"{rate}_high"], color=PALETTE[position])
        axes.plot(table[rate], heights, "os"[position], color=PALETTE[position], label=label)
    axes.set_yticks(table.index, [short_name(label, 28) for label in table.label])
    axes.set(xlabel="Survival (probability a day)", ylim=(len(table) - 0.5, -0.5))
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
