"""Which rates make λ differ between groups, periods or years."""

from collections.abc import Iterator, Mapping
from functools import partial

import pandas as pd
from matplotlib.axes import Axes

from fieldvital.findings.model import FittedModel
from fieldvital.findings.study import Findings
from fieldvital.questions.comparison.settings import ComparisonKeys
from fieldvital.report.blocks import Block, Chart, Listing, Section, without_empty_columns
from fieldvital.report.description import Description
from fieldvital.report.drawing import PALETTE, bars_by_age
from fieldvital.report.methods.phrases import by_model
from fieldvital.report.methods.text import MethodsText
from fieldvital.report.wording import TITLES, short_name

MOST_CHARTS = 4


MOST_BARS = 10


def sections(keys: ComparisonKeys, findings: Findings) -> Description:
    found = [_comparison(kind, findings.tables, kind) for kind in ("group", "period")]
    if not findings.groups:
        found += [_comparison("year", model.tables, f"{model.name}_year") for model in findings.models.values()]
    return Description(analyses=[section for section in found if section.blocks])


def methods(keys: ComparisonKeys, findings: Findings) -> MethodsText:
    if findings.groups:
        return MethodsText(comparisons=list(_differences(findings, "group", "")))
    years = list(by_model(findings.models, partial(_years, keys=keys)))
    return MethodsText(analyses=years, comparisons=list(_differences(findings, "period", "the period starting ")))


def _years(model: FittedModel, keys: ComparisonKeys) -> Iterator[str]:
    if (years := model.tables.get("year_contributions")) is not None:
        reference = "the pooled matrix" if keys.compare_years is True else years.reference.iloc[0]
        yield f"Each census interval's difference in λ from {reference} was split into contributions by transition."


def _differences(result: Findings, kind: str, opening: str) -> Iterator[str]:
    if (table := result.tables.get(f"{kind}_contributions")) is not None:
        yield (
            f"Each {kind}'s difference in λ from {opening}{table.reference.iloc[0]} was split into contributions "
            "by replacing one rate at a time, averaged over the forward and reverse orders."
        )


def _comparison(kind: str, tables: Mapping[str, pd.DataFrame], stem: str) -> Section:
    heading = f"Why λ differs between {kind}s"
    if (differences := tables.get(f"{kind}_differences")) is None:
        return Section(heading, [])
    reference = differences.reference.iloc[0]
    blocks: list[Block] = [
        f"Each {kind} is compared with the reference, {reference}. The contributions of the rates sum to the "
        "difference in λ. They describe the estimates, sampling error included, and are no test of a difference.",
        Listing("Differences in λ, per step", without_empty_columns(differences.drop(columns="reference"))),
    ]
    if (table := tables.get(f"{kind}_contributions")) is None:
        return Section(heading, blocks)
    totals = table.pivot_table("contribution", ["model", kind], "rate", "sum", fill_value=0, sort=False)
    blocks.append(Listing("Contributions by kind of rate", totals.reset_index()))
    largest = differences[differences.reason == ""].sort_values("difference", key=abs, ascending=False)
    for number, (sex, name) in enumerate(largest[["model", kind]].head(MOST_CHARTS).to_numpy(), 1):
        if len(rows := table[(table.model == sex) & (table[kind] == name)]):
            caption = f"{TITLES.get(sex, sex)}: {name} against {reference}."
            blocks.append(Chart(f"{stem}_contributions_{number}", caption, partial(_contributions, rows)))
    ranked = table.drop(columns="reference").sort_values("contribution", key=abs, ascending=False)
    return Section(heading, [*blocks, Listing("Each rate's contribution, largest first", ranked, folded=True)])


def _contributions(table: pd.DataFrame, axes: Axes) -> None:
    words = "Contribution to the difference in λ"
    if "age" in table:
        bars_by_age(axes, table, table.contribution, words)
        axes.axhline(0, color="black", linewidth=0.6)
        return
    top = table.sort_values("contribution", key=abs).tail(MOST_BARS)
    arcs = top[["rate", "from", "to"]].to_numpy()
    names = [f"{rate}: {short_name(origin, 18)} to {short_name(to, 18)}" for rate, origin, to in arcs]
    colours = [PALETTE[int(value < 0)] for value in top.contribution]
    axes.barh(range(len(top)), top.contribution, color=colours, tick_label=names)
    axes.axvline(0, color="black", linewidth=0.6)
    axes.locator_params(axis="x", nbins=4)
    axes.set(xlabel=words, ylabel="Arcs that contribute most")
