"""What λ would be at other rates, and which rates make it differ between groups, periods or years."""

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import cycle

import pandas as pd
from matplotlib.axes import Axes

from fieldvital.pipeline.result import ModelResult, Result
from fieldvital.report.blocks import Chart, Listing, Section
from fieldvital.report.drawing import GREY, PALETTE, bars_by_age
from fieldvital.report.wording import TITLES, per_step, short_name, title

MOST_CHARTS = 4
MOST_BARS = 10
Block = str | list[str] | Chart | Listing

_CAPTIONS = {
    "elasticity_groups": "elasticity summed over groups of arcs",
    "integrated_sensitivities": "each rate's effect alone, and integrated with the rates that covary with it",
    "what_if": "λ after each change",
    "solve": "the value, or the factor on the present rate, that gives the target λ",
    "truncation": "if nobody bred after a last age",
    "declines": "λ after proportional declines",
}
_ARCS = (
    "These figures take the estimated rates as exact. A fertility arc also holds the survival of parent or young "
    "to the next census, which a change to survival arcs alone leaves as it was. So a fall in survival at every age, "
    "the first year included, is a fall in all arcs."
)


def sections(result: Result) -> list[Section]:
    found = [_comparison(kind, result.tables, kind) for kind in ("group", "period")]
    if not result.groups:
        blocks = [block for model in result.models.values() for block in _changes(model)]
        found.insert(0, Section("If rates were different", [_ARCS, *blocks] if blocks else []))
        found += [_comparison("year", model.tables, f"{model.name}_year") for model in result.models.values()]
    return [section for section in found if section.blocks]


def _changes(model: ModelResult) -> Iterator[Block]:
    for name, caption in _CAPTIONS.items():
        if (table := model.tables.get(name)) is None:
            continue
        words = f"{title(model)}: {caption}"
        if name == "declines" and table["lambda"].notna().any():
            yield Chart(f"{model.name}_declines", f"{words}.", partial(_declines, table, model.step_years))
        yield Listing(words, _shown(table), folded=name == "declines")


def _shown(table: pd.DataFrame) -> pd.DataFrame:
    """Leave out the columns that say nothing, and rounding error."""
    empty = (table.isna() | (table == "")).all()
    return table.loc[:, ~empty].round(12).rename(columns=lambda name: name.replace("lambda", "λ"))


def _declines(table: pd.DataFrame, step_years: float, axes: Axes) -> None:
    curves = table.groupby("rate", sort=False)
    # Rates that enter as a product have the same curve, which dashes keep visible.
    lines = [
        axes.plot(100 * curve.decline, curve["lambda"], linestyle=style)[0]
        for (_, curve), style in zip(curves, cycle(("-", "--", "-.", ":")))
    ]
    axes.axhline(1, color=GREY, linewidth=0.6)
    axes.set(xlabel="Decline in the rate (%)", ylabel=f"λ, {per_step(step_years)}")
    axes.legend(lines, [short_name(str(name)) for name, _ in curves])


def _comparison(kind: str, tables: Mapping[str, pd.DataFrame], stem: str) -> Section:
    heading = f"Why λ differs between {kind}s"
    if (differences := tables.get(f"{kind}_differences")) is None:
        return Section(heading, [])
    reference = differences.reference.iloc[0]
    blocks: list[Block] = [
        f"Each {kind} is compared with the reference, {reference}. The contributions of the rates sum to the "
        "difference in λ. They describe the estimates, sampling error included, and are no test of a difference.",
        Listing("Differences in λ, per step", _shown(differences.drop(columns="reference"))),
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
