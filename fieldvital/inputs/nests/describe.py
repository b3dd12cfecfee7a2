"""Daily nest survival and nest success."""

import math
from collections.abc import Iterator
from functools import partial

import pandas as pd
from matplotlib.axes import Axes

from fieldvital.inputs.nests.fit import NestsFit
from fieldvital.inputs.nests.settings import NestsSettings
from fieldvital.inputs.subsets.describe import intervals, window_phrase
from fieldvital.problems import counted
from fieldvital.report.blocks import Chart, Listing, Section
from fieldvital.report.description import Description
from fieldvital.report.drawing import PALETTE
from fieldvital.report.methods.phrases import listed
from fieldvital.report.methods.text import MethodsText
from fieldvital.report.wording import short_name, span

_MOST_DRAWN = 30


def sections(study: NestsSettings, result: NestsFit) -> Description:
    table = result.tables["nests_survival"]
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
    return Description(rates=[Section("Nests", [_headline(result), method, Listing("Nest survival", shown), chart])])


def _headline(result: NestsFit) -> str:
    daily, whole = result.estimates.by_name["nests.daily_survival"], result.estimates.by_name.get("nests.success")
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


def methods(study: NestsSettings, result: NestsFit) -> MethodsText:
    return MethodsText(estimation=list(_sentences(study, result)))


def _sentences(study: NestsSettings, result: NestsFit) -> Iterator[str]:
    settings, table = study.nests, result.tables["nests_survival"]
    whole, parts = table.iloc[0], [part for part in ("group", "stage") if (table[part] != "").any()]
    # A nest has a row for each of its stages.
    sample = counted(whole.nests, "nest-stage record" if "stage" in parts else "nest")
    yield (
        f"Daily nest survival was estimated from {sample}{window_phrase(study.study, 'found') * result.window_applies} "
        f"({counted(whole.failed, 'failure')} in {counted(round(whole.exposure_days), 'nest-day')}) by maximum "
        f"likelihood, taking it as constant{f' within each {listed(parts)}' if parts else ''}, and for comparison "
        "from failures per nest-day (Mayfield 1975)."
    )
    if isinstance(days := settings.period_days, dict):
        stages = listed(f"{counted(length, 'day')} for {stage}" for stage, length in days.items())
        yield f"Nest success was the product of daily survival over the stages: {stages}."
    elif days:
        yield f"Nest success was daily survival compounded over {counted(days, 'day')}."
