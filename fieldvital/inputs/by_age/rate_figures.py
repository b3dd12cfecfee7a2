"""Survivorship, fertility and elasticity by age, with the sexes side by side."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from fieldvital.findings.model import AgeModel
from fieldvital.report.blocks import Chart, Listing, Section
from fieldvital.report.drawing import COLOURS, SEX_DASHES, band
from fieldvital.report.wording import per_step, title
from fieldvital.uncertainty.intervals import log_normal

AGE = "Age (years)"
_RATES = ["stage", "P", "P_low", "P_high", "F", "F_low", "F_high", "P_elasticity", "F_elasticity"]
_SHOWN = ["age", "exposure_years", "deaths", "births", "hazard", "survivorship", "birth_rate", "fewest_at_risk"]


def rates_by_age(tabled: list[AgeModel]) -> list[Section]:
    if not tabled:
        return []
    modelled = [model for model in tabled if model.rates is not None]
    charts = [Chart("survivorship", "The share of newborns that reach each age.", partial(_survivorship, tabled))]
    if modelled:
        young = f"F (own-sex young {per_step(modelled[0].step_years)})"
        both = {"P_elasticity": ", survival", "F_elasticity": ", fertility"}
        charts += [
            Chart(
                "fertility",
                "Fertility, F in the matrix: the young that each animal adds.",
                partial(_by_class, modelled, {"F": ""}, young),
            ),
            Chart(
                "elasticity",
                "Elasticity: the percentage change in λ for a 1% change in one rate.",
                partial(_by_class, modelled, both, "Elasticity of λ (% for 1%)"),
            ),
            Chart(
                "reproductive_value",
                "What an animal adds to future numbers, relative to the first class.",
                partial(_by_class, modelled, {"reproductive_value": ""}, "Reproductive value (first class = 1)"),
            ),
        ]
    listings = [
        Listing(f"{title(model)}: life table, before any pooling", model.life_table[_SHOWN], folded=True)
        for model in tabled
        if model.life_table is not None
    ]
    listings += [
        Listing(f"{title(model)}: survival P and fertility F", model.rates[_RATES], folded=True)
        for model in modelled
        if model.rates is not None
    ]
    return [
        Section(
            "Rates by age",
            ["Bands are 95% intervals. A matrix's last point may pool all older ages.", *charts, *listings],
        )
    ]


def survivorship_curve(table: pd.DataFrame, step_years: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the ages and survivorship at the start of each class, and at the end of the last."""
    return np.r_[table.age, table.age.iloc[-1] + step_years], np.r_[table.survivorship, table.end_survivorship.iloc[-1]]


def _survivorship(models: list[AgeModel], axes: Axes) -> None:
    for model in models:
        table, spread = model.life_table, model.uncertainty.spreads.get("survivorship")
        assert table is not None
        axes.plot(*survivorship_curve(table, model.step_years), **_line(model))
        if spread is None or "smoothed_survivorship" in table:
            # Greenwood's variance, where there is no matrix to take an interval from.
            error = np.sqrt(((table.survival_se / table.survival) ** 2).cumsum(skipna=False).shift(fill_value=0))
            spread = log_normal(table.survivorship.to_numpy(), (error * table.survivorship).to_numpy())
        band(
            axes,
            np.arange(len(spread.low)) * model.step_years,
            spread.low,
            spread.high.clip(max=1),
            COLOURS[model.name],
        )
    finish(axes, "Survivorship (share of newborns)")


def _by_class(models: list[AgeModel], lines: dict[str, str], ylabel: str, axes: Axes) -> None:
    """Draw columns of the rates, each under its words in the legend. Bands may run off the top."""
    top = 0.0
    for model in models:
        rates = model.rates
        assert rates is not None
        dashes = (SEX_DASHES[model.name], "-." if model.name == "male" else ":")
        for style, (name, words) in zip(dashes, lines.items(), strict=False):
            axes.plot(rates.age, rates[name], **_line(model, words, style))
            high = rates[f"{name}_high"].where(rates[name] > 0, 0)
            band(axes, rates.age, rates[f"{name}_low"], high, COLOURS[model.name])
            top = max(top, rates[name].max())
    finish(axes, ylabel)
    axes.set_ylim(top=min(axes.get_ylim()[1], 1.7 * top))


def _line(model: AgeModel, what: str = "", dashes: str = "") -> dict:
    return {"color": COLOURS[model.name], "linestyle": dashes or SEX_DASHES[model.name], "label": title(model) + what}


def finish(axes: Axes, ylabel: str) -> None:
    axes.set(xlabel=AGE, ylabel=ylabel)
    axes.set_xlim(left=0)
    axes.set_ylim(bottom=0)
    axes.legend()


def _at_risk(models: list[AgeModel], axes: Axes) -> None:
    for model in models:
        table = model.life_table
        assert table is not None
        edges, at_risk = np.arange(len(table) + 1) * model.step_years, table.exposure_years / model.step_years
        colour, dashes = COLOURS[model.name], SEX_DASHES[model.name]
        axes.stairs(at_risk, edges, baseline=None, color=colour, linestyle=dashes, linewidth=1.5, label=title(model))
    finish(axes, "Animals at risk")


def at_risk_chart(models: list[AgeModel]) -> Chart:
    caption = "The mean number of animals at risk in each class. Where it is small, rates are uncertain."
    return Chart("at_risk", caption, partial(_at_risk, models))
