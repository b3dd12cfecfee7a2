"""Survival of tracked animals, by year and through the year."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from fieldvital.findings.fit import EstimatesFit
from fieldvital.inputs.subsets.describe import intervals, window_phrase
from fieldvital.inputs.telemetry.settings import TelemetrySettings
from fieldvital.problems import counted
from fieldvital.report.blocks import Chart, Listing, Section
from fieldvital.report.description import Description
from fieldvital.report.drawing import DASHES, GREY, PALETTE
from fieldvital.report.methods.phrases import listed
from fieldvital.report.methods.text import MethodsText
from fieldvital.report.wording import short_name, span


def sections(study: TelemetrySettings, result: EstimatesFit) -> Description:
    table, settings = result.tables["telemetry_survival"], study.telemetry
    whole = result.estimates.by_name["telemetry.survival"]
    headline = (
        f"Yearly survival is {whole.value:.4f} (95% interval {span((whole.low, whole.high))}). Deaths: "
        f"{table.deaths.iloc[0]:,} in {table.exposure_days.iloc[0]:,} animal-days. {whole.flag}"
    )
    method = (
        "The estimate from exposure takes the risk of death to be constant. Kaplan-Meier lets it change with the "
        "season, but needs several animals at risk on every day. Both assume that an animal whose signal ends is no "
        "likelier to be dead than the rest. A year with under 365 days covered is scaled up to a whole one."
    )
    start = f"{settings.year_starts} (month-day)"
    by_year = partial(_years, table[(table.group == "") & (table.year != "")], whole.value, start)
    curves = result.tables["telemetry_curves"]
    through = partial(_curves, table[table.year == ""], curves[curves.year == ""], start)
    charts = [
        Chart("telemetry_years", "Survival by year, with 95% intervals. The dotted line is for all years.", by_year),
        Chart("telemetry_curves", "Kaplan-Meier survival through the year, years pooled, with 95% intervals.", through),
    ]
    listing = Listing("Yearly survival of tracked animals", _shown(table), folded=len(table) > 20)
    return Description(rates=[Section("Telemetry", [headline.strip(), method, listing, *charts])])


def _shown(table: pd.DataFrame) -> pd.DataFrame:
    shown = table[["group", "year", "deaths", "exposure_days", "days_covered", "survival"]].replace("", "all")
    shown["95% interval"] = intervals(table, "survival")
    shown["Kaplan-Meier"], shown["its 95% interval"] = table.kaplan_meier, intervals(table, "kaplan_meier")
    return shown if (table.group != "").any() else shown.drop(columns="group")


def _years(table: pd.DataFrame, overall: float, start: str, axes: Axes) -> None:
    for position, (rate, label) in enumerate({"survival": "From exposure", "kaplan_meier": "Kaplan-Meier"}.items()):
        years = table.year.astype(int) + 0.2 * position - 0.1
        axes.vlines(years, table[f"{rate}_low"], table[f"{rate}_high"], color=PALETTE[position])
        axes.plot(years, table[rate], "os"[position], color=PALETTE[position], label=label)
    axes.axhline(overall, color=GREY, linestyle=":")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.ticklabel_format(axis="x", useOffset=False)
    axes.set(xlabel=f"Year starting {start}", ylabel="Survival (probability a year)", ylim=(0, 1.03))
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)


def _curves(table: pd.DataFrame, curves: pd.DataFrame, start: str, axes: Axes) -> None:
    """Draw each group, or all animals together where there are no groups or too many to tell apart."""
    groups = list(table.group[1:]) if 1 < len(table) <= len(PALETTE) + 1 else [""]
    for group, colour, dashes in zip(groups, PALETTE, DASHES, strict=False):
        curve = curves[curves.group == group]
        steps = np.vstack([np.ones(3), curve[["survival", "low", "high"]].to_numpy(float)])
        days, (survival, low, high) = np.r_[0, curve.day, 365], np.vstack([steps, steps[-1]]).T
        axes.step(
            days, survival, where="post", color=colour, linestyle=dashes, label=short_name(group) or "All animals"
        )
        axes.fill_between(days, low, high, step="post", color=colour, alpha=0.17, linewidth=0)
    axes.set(xlabel=f"Days since {start}", ylabel="Survival (probability)", ylim=(0, 1.03))
    axes.legend(loc="lower left")


def methods(study: TelemetrySettings, result: EstimatesFit) -> MethodsText:
    return MethodsText(estimation=list(_sentences(study, result)))


def _sentences(study: TelemetrySettings, result: EstimatesFit) -> Iterator[str]:
    table = result.tables["telemetry_survival"]
    whole, parts = table.iloc[0], [part for part in ("group", "year") if table[part].nunique() > 2]
    yield (
        f"Yearly survival of tracked animals was estimated from {counted(whole.deaths, 'death')} in "
        f"{counted(whole.exposure_days, 'animal-day')}{window_phrase(study.study, 'observed')}"
        f"{f', overall and by {listed(parts)}' if parts else ''}, under a constant hazard with exact Poisson "
        "intervals, and by the Kaplan-Meier method with staggered entry (Pollock et al. 1989)."
    )
