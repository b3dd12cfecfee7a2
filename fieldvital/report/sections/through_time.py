"""λ and its interval over calendar periods, and over the runs of an archive."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from fieldvital.days import DAYS_PER_YEAR
from fieldvital.findings.study import Findings
from fieldvital.report.blocks import Block, Chart, Listing, Section
from fieldvital.report.drawing import COLOURS, DASHES, GREY, MARKERS
from fieldvital.report.wording import TITLES, short_name

MOST_LINES = 6


def sections(result: Findings, periods: Sequence[Block]) -> list[Section]:
    blocks = [*periods, *_runs(result)]
    return [Section("Through time", blocks)] if blocks else []


def _runs(result: Findings) -> list:
    rows = [
        {"run": run["run"], "date": (run["as_of"] or run["recorded"])[:10], "as_of": bool(run["as_of"]), "model": name}
        | dict(
            zip(
                ("lambda", "lambda_low", "lambda_high"),
                [model["lambda"], *(model["lambda_interval"] or [None] * 2)],
                strict=True,
            )
        )
        for run in result.runs
        for name, model in run["models"].items()
        if model["lambda"] is not None
    ]
    if len(result.runs) < 2 or not rows:
        return []
    table = pd.DataFrame(rows).astype({"lambda_low": float, "lambda_high": float})
    dated = table.groupby("date").run.nunique().max() == 1
    x, label = (year_with_fraction(table.date), "Date of the estimate (year)") if dated else (table.run, "Run")
    shown = table.assign(x=x)[table.model.isin(table.model.unique()[:MOST_LINES])].sort_values("x")
    caption = "λ and its 95% interval in each run. A run uses all records up to its date, so runs share data."
    caption += f" Only the first {MOST_LINES} models are drawn." * (len(shown) < len(table))
    return [Chart("runs", caption, partial(draw_growth_rates, shown, label)), Listing("λ by run", table, folded=True)]


def year_with_fraction(dates: pd.Series) -> pd.Series:
    return 1970 + pd.Series(dates.to_numpy(str).astype("datetime64[D]").astype(float), dates.index) / DAYS_PER_YEAR


def draw_growth_rates(table: pd.DataFrame, xlabel: str, axes: Axes) -> None:
    table = table.dropna(subset="lambda")
    apart, lines = np.ptp(table.x.to_numpy()) / 120 if len(table) else 0, {}
    for position, (name, rows) in enumerate(table.groupby("model", sort=False)):
        errors = [rows["lambda"] - rows.lambda_low, rows.lambda_high - rows["lambda"]]
        x, colour = rows.x + position * apart, COLOURS.get(str(name), f"C{position}")
        marker, dashes = MARKERS[position % len(MARKERS)], DASHES[position % len(DASHES)]
        lines[str(name)] = axes.errorbar(x, rows["lambda"], errors, marker=marker, ms=4, ls=dashes, color=colour, lw=1)
    axes.axhline(1, color=GREY, linewidth=0.6)
    axes.set(xlabel=xlabel, ylabel="λ per step")
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    if lines:
        axes.legend(list(lines.values()), [f" {TITLES.get(name, short_name(name))}" for name in lines])
