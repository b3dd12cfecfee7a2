"""A written life cycle: its named parameters, what each does to λ, and its arcs."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from fieldvital.pipeline.result import ModelResult, Result
from fieldvital.report.blocks import Chart, Listing, Section
from fieldvital.report.drawing import GREY, PALETTE
from fieldvital.report.wording import figure, short_name

MOST_BARS = 15
NO_SUM = "A parameter can enter several arcs, so these elasticities need not sum to 1."


def sections(result: Result) -> list[Section]:
    return [_section(model) for model in result.models.values() if "arc_expressions" in model.tables]


def _section(model: ModelResult) -> Section:
    table = model.tables["parameters"]
    arcs = Listing("Arcs", model.tables["arc_expressions"], folded=not table.empty)
    formulas = [f"{name} works out as {figure(value)}." for name, value in model.values["formulas"].items()]
    if table.empty:
        return Section("Parameters", [formulas, arcs])
    listing = Listing("Sensitivity and elasticity of λ to each parameter", table.dropna(axis=1, how="all"))
    known = table.dropna(subset="elasticity")
    if known.empty:
        return Section("Parameters", ["Sensitivities are undefined for this matrix.", formulas, listing, arcs])
    largest = known.loc[known.elasticity.abs().round(6).nlargest(MOST_BARS).index]
    size = (5.4, 1.2 + 0.25 * len(largest))
    chart = Chart(f"parameters_{model.name}", "Elasticity of λ to each parameter.", partial(_bars, largest), size)
    return Section("Parameters", [f"{_leader(largest)} {NO_SUM}", formulas, chart, listing, arcs])


def _leader(largest: pd.DataFrame) -> str:
    top = largest.elasticity.iloc[0]
    tied = " or ".join(largest.parameter[np.isclose(largest.elasticity, top, rtol=1e-5)])
    return f"In proportion, λ responds most to {tied}: a rise of 1% changes it by about {top:+.2g}%."


def _bars(largest: pd.DataFrame, axes: Axes) -> None:
    rows = largest[::-1]
    colours = [PALETTE[0] if value >= 0 else PALETTE[1] for value in rows.elasticity]
    axes.barh(np.arange(len(rows)), rows.elasticity, tick_label=rows.parameter.map(short_name), color=colours)
    axes.axvline(0, color=GREY, linewidth=0.8)
    axes.set(xlabel="Elasticity (% change in λ for a 1% rise)", ylabel="Parameter")
