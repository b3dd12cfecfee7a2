"""What the report says of the rates that make λ differ between groups, periods or years."""

from collections.abc import Iterator
from functools import partial

import pandas as pd
from matplotlib.axes import Axes

from fieldvital.findings.model import FittedModel
from fieldvital.findings.study import Findings
from fieldvital.questions.comparison.differences import ComparedUnit, ComparisonAnswer
from fieldvital.questions.comparison.settings import ComparisonKeys
from fieldvital.questions.models import answered
from fieldvital.report.blocks import Block, Chart, Listing, Section, without_empty_columns
from fieldvital.report.description import Description
from fieldvital.report.drawing import PALETTE, bars_by_age
from fieldvital.report.methods.phrases import by_model
from fieldvital.report.methods.text import MethodsText
from fieldvital.report.wording import TITLES, short_name

# Only the largest differences, and their largest contributions, are drawn. The tables have them all.
_MOST_CHARTS = 4
_MOST_BARS = 10
_STAGE_LABEL_WIDTH = 18  # Characters. A bar's label names two stages.
_CONTRIBUTION_AXIS = "Contribution to the difference in λ"


def sections(keys: ComparisonKeys, findings: Findings) -> Description:
    """Return a section for the groups or periods of the `findings`, and one for the years of each model."""
    found: list[Section] = []
    across_models = findings.answer(ComparisonAnswer)
    if across_models is not None:
        found += _section(across_models, figure_stem=across_models.unit)
    # Each group's years are on that group's own page.
    if not findings.groups:
        for model, years in answered(findings, ComparisonAnswer):
            found += _section(years, figure_stem=f"{model.name}_year")
    return Description(analyses=found)


def _section(comparison: ComparisonAnswer, figure_stem: str) -> Iterator[Section]:
    """Yield the section of one comparison, unless there was nothing to compare with the reference."""
    unit = comparison.unit
    differences = comparison.differences
    contributions = comparison.contributions
    if differences is None:
        return
    introduction = (
        f"Each {unit} is compared with the reference, {comparison.reference}. The contributions of the rates sum to "
        "the difference in λ. They describe the estimates, sampling error included, and are no test of a difference."
    )
    shown = without_empty_columns(differences.drop(columns="reference"))
    blocks: list[Block] = [introduction, Listing("Differences in λ, per step", shown)]
    if contributions is not None:
        blocks.append(_totals_by_rate(contributions, unit))
        blocks += _charts(differences, contributions, unit, figure_stem)
        blocks.append(_largest_first(contributions))
    yield Section(f"Why λ differs between {unit}s", blocks)


def _totals_by_rate(contributions: pd.DataFrame, unit: ComparedUnit) -> Listing:
    totals = contributions.pivot_table(
        values="contribution",
        index=["model", unit],
        columns="rate",
        aggfunc="sum",
        fill_value=0,
        sort=False,
    )
    return Listing("Contributions by kind of rate", totals.reset_index())


def _largest_first(contributions: pd.DataFrame) -> Listing:
    table = contributions.drop(columns="reference")
    ranked = table.sort_values("contribution", key=abs, ascending=False)
    return Listing("Each rate's contribution, largest first", ranked, folded=True)


def _charts(
    differences: pd.DataFrame,
    contributions: pd.DataFrame,
    unit: ComparedUnit,
    figure_stem: str,
) -> Iterator[Chart]:
    """Yield a chart of the contributions to each of the largest differences."""
    explained = differences[differences.reason == ""]
    largest = explained.sort_values("difference", key=abs, ascending=False).head(_MOST_CHARTS)
    for number, difference in enumerate(largest.to_dict("records"), start=1):
        sex = difference["model"]
        name = difference[unit]
        rows = contributions[(contributions.model == sex) & (contributions[unit] == name)]
        if rows.empty:
            continue
        caption = f"{TITLES.get(sex, sex)}: {name} against {difference['reference']}."
        if "age" in rows:
            draw = partial(_draw_by_age, rows)
        else:
            draw = partial(_draw_by_arc, rows)
        yield Chart(f"{figure_stem}_contributions_{number}", caption, draw)


def _draw_by_age(table: pd.DataFrame, axes: Axes) -> None:
    bars_by_age(axes, table, table.contribution, _CONTRIBUTION_AXIS)
    axes.axhline(0, color="black", linewidth=0.6)


def _draw_by_arc(table: pd.DataFrame, axes: Axes) -> None:
    largest = table.sort_values("contribution", key=abs).tail(_MOST_BARS)
    labels = []
    colours = []
    for arc in largest.to_dict("records"):
        origin = short_name(arc["from"], _STAGE_LABEL_WIDTH)
        to = short_name(arc["to"], _STAGE_LABEL_WIDTH)
        labels.append(f"{arc['rate']}: {origin} to {to}")
        if arc["contribution"] < 0:
            colours.append(PALETTE[1])
        else:
            colours.append(PALETTE[0])
    axes.barh(range(len(largest)), largest.contribution, color=colours, tick_label=labels)
    axes.axvline(0, color="black", linewidth=0.6)
    axes.locator_params(axis="x", nbins=4)
    axes.set(xlabel=_CONTRIBUTION_AXIS, ylabel="Arcs that contribute most")


def methods(keys: ComparisonKeys, findings: Findings) -> MethodsText:
    """Return a sentence for each comparison in the `findings` that has contributions."""
    years: list[str] = []
    if not findings.groups:
        years += by_model(findings.models, partial(_between_years, keys))
    return MethodsText(analyses=years, comparisons=list(_between_groups_or_periods(findings)))


def _between_years(keys: ComparisonKeys, model: FittedModel) -> Iterator[str]:
    comparison = model.answer(ComparisonAnswer)
    if comparison is None or comparison.contributions is None:
        return
    reference = comparison.reference
    if keys.compare_years is True:
        reference = "the pooled matrix"
    yield f"Each census interval's difference in λ from {reference} was split into contributions by transition."


def _between_groups_or_periods(findings: Findings) -> Iterator[str]:
    comparison = findings.answer(ComparisonAnswer)
    if comparison is None or comparison.contributions is None:
        return
    reference = comparison.reference
    if comparison.unit == "period":
        reference = f"the period starting {reference}"
    yield (
        f"Each {comparison.unit}'s difference in λ from {reference} was split into contributions "
        "by replacing one rate at a time, averaged over the forward and reverse orders."
    )
