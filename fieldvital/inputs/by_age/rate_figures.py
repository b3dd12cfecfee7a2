"""Survivorship, fertility and elasticity by age, with the sexes side by side."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from fieldvital.findings.model import AgeModel
from fieldvital.report.blocks import Block, Chart, Listing, Section
from fieldvital.report.drawing import COLOURS, SEX_DASHES, band
from fieldvital.report.wording import per_step, title
from fieldvital.uncertainty.intervals import Spread, log_normal

# The labels of axes that several figures share.
AGE = "Age (years)"
SURVIVORSHIP = "Survivorship (share of newborns)"
# An axis ends at this multiple of the highest estimate, so that a wide band does not flatten the lines.
_HEADROOM = 1.7
# The dashes of a model's second line in one figure.
_SECOND_DASHES = {"female": ":", "male": "-.", "all": ":"}
_RATE_COLUMNS = ["stage", "P", "P_low", "P_high", "F", "F_low", "F_high", "P_elasticity", "F_elasticity"]
_LIFE_TABLE_COLUMNS = [
    "age",
    "exposure_years",
    "deaths",
    "births",
    "hazard",
    "survivorship",
    "birth_rate",
    "fewest_at_risk",
]


def rates_by_age(models: Sequence[AgeModel]) -> list[Section]:
    """Return the section "Rates by age", or nothing if there are no models.

    Parameters
    ----------
    models
        The models that have a life table. Those that also have a matrix get more figures.
    """
    if not models:
        return []
    blocks: list[Block] = [
        "Bands are 95% intervals. A matrix's last point may pool all older ages.",
        Chart("survivorship", "The share of newborns that reach each age.", partial(_draw_survivorship, models)),
    ]
    with_matrix = [model for model in models if model.rates is not None]
    if with_matrix:
        blocks += _matrix_charts(with_matrix)
    for model in models:
        caption = f"{title(model)}: life table, before any pooling"
        blocks.append(Listing(caption, model.life_table[_LIFE_TABLE_COLUMNS], folded=True))
    for model in models:
        if model.rates is not None:
            caption = f"{title(model)}: survival P and fertility F"
            blocks.append(Listing(caption, model.rates[_RATE_COLUMNS], folded=True))
    return [Section("Rates by age", blocks)]


def at_risk_chart(models: Sequence[AgeModel]) -> Chart:
    """Return the chart of the numbers at risk by age, for `models` that have a life table."""
    caption = "The mean number of animals at risk in each class. Where it is small, rates are uncertain."
    return Chart("at_risk", caption, partial(_draw_at_risk, models))


def finish(axes: Axes, ylabel: str) -> None:
    """Label a figure by age, start both of its `axes` at 0, and add its legend."""
    axes.set(xlabel=AGE, ylabel=ylabel)
    axes.set_xlim(left=0)
    axes.set_ylim(bottom=0)
    axes.legend()


def _matrix_charts(models: Sequence[AgeModel]) -> list[Chart]:
    """Return the charts of fertility, elasticity and reproductive value."""
    young = f"F (own-sex young {per_step(models[0].step_years)})"
    elasticities = {"P_elasticity": ", survival", "F_elasticity": ", fertility"}
    return [
        Chart(
            "fertility",
            "Fertility, F in the matrix: the young that each animal adds.",
            partial(_draw_by_class, models, {"F": ""}, young),
        ),
        Chart(
            "elasticity",
            "Elasticity: the percentage change in λ for a 1% change in one rate.",
            partial(_draw_by_class, models, elasticities, "Elasticity of λ (% for 1%)"),
        ),
        Chart(
            "reproductive_value",
            "What an animal adds to future numbers, relative to the first class.",
            partial(_draw_by_class, models, {"reproductive_value": ""}, "Reproductive value (first class = 1)"),
        ),
    ]


def _draw_survivorship(models: Sequence[AgeModel], axes: Axes) -> None:
    """Draw survivorship at the start of each class, and at the end of the last."""
    for model in models:
        table = model.life_table
        colour = COLOURS[model.name]
        last = table.iloc[-1]
        ages = np.append(table.age, last.age + model.step_years)
        survivorship = np.append(table.survivorship, last.end_survivorship)
        axes.plot(ages, survivorship, color=colour, linestyle=SEX_DASHES[model.name], label=title(model))

        spread = model.uncertainty.spreads.get("survivorship")
        # A smoothed model's interval belongs to its fitted curve, and the line here is the observed one.
        if spread is None or "smoothed_survivorship" in table:
            spread = _greenwood_interval(table)
        band_ages = np.arange(len(spread.low)) * model.step_years
        band(axes, band_ages, spread.low, spread.high.clip(max=1), colour)
    finish(axes, SURVIVORSHIP)


def _greenwood_interval(table: pd.DataFrame) -> Spread:
    """Return the interval of survivorship l, from Greenwood's Var(l) = l² Σ Var(p) / p² over the earlier classes."""
    relative_variance = (table.survival_se / table.survival) ** 2
    up_to_end = relative_variance.cumsum(skipna=False)
    up_to_start = up_to_end.shift(fill_value=0)
    standard_error = np.sqrt(up_to_start) * table.survivorship
    return log_normal(table.survivorship.to_numpy(), standard_error.to_numpy())


def _draw_by_class(models: Sequence[AgeModel], legends: dict[str, str], ylabel: str, axes: Axes) -> None:
    """Draw one or two columns of each model's rates. `legends` holds the words that each adds to the model's title."""
    highest = 0.0
    for model in models:
        rates = model.rates
        assert rates is not None
        colour = COLOURS[model.name]
        styles = (SEX_DASHES[model.name], _SECOND_DASHES[model.name])
        for column, dashes in zip(legends, styles, strict=False):
            values = rates[column]
            label = title(model) + legends[column]
            axes.plot(rates.age, values, color=colour, linestyle=dashes, label=label)
            low = rates[f"{column}_low"]
            high = rates[f"{column}_high"].where(values > 0, 0)
            band(axes, rates.age, low, high, colour)
            highest = max(highest, values.max())
    finish(axes, ylabel)
    _, top = axes.get_ylim()
    axes.set_ylim(top=min(top, _HEADROOM * highest))


def _draw_at_risk(models: Sequence[AgeModel], axes: Axes) -> None:
    """Draw each class's exposure in steps, which is its mean number at risk."""
    for model in models:
        table = model.life_table
        edges = np.arange(len(table) + 1) * model.step_years
        at_risk = table.exposure_years / model.step_years
        axes.stairs(
            at_risk,
            edges,
            baseline=None,
            color=COLOURS[model.name],
            linestyle=SEX_DASHES[model.name],
            linewidth=1.5,
            label=title(model),
        )
    finish(axes, "Animals at risk")
