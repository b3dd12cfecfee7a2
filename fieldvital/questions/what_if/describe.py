"""What λ would be at other rates, and which rates make it differ between groups, periods or years."""

from collections.abc import Iterator
from functools import partial
from itertools import cycle

import pandas as pd
from matplotlib.axes import Axes

from fieldvital.findings.model import FittedModel
from fieldvital.findings.study import Findings
from fieldvital.problems import counted
from fieldvital.questions.what_if.settings import WhatIfKeys
from fieldvital.report.blocks import Block, Chart, Listing, Section, without_empty_columns
from fieldvital.report.description import Description
from fieldvital.report.drawing import GREY
from fieldvital.report.methods.phrases import by_model, listed
from fieldvital.report.methods.text import MethodsText
from fieldvital.report.wording import per_step, short_name, title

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


def sections(keys: WhatIfKeys, findings: Findings) -> Description:
    blocks = [block for model in findings.models.values() for block in _changes(model)]
    return Description(analyses=[Section("If rates were different", [_ARCS, *blocks])] if blocks else [])


def _changes(model: FittedModel) -> Iterator[Block]:
    for name, caption in _CAPTIONS.items():
        if (table := model.tables.get(name)) is None:
            continue
        words = f"{title(model)}: {caption}"
        if name == "declines" and table["lambda"].notna().any():
            yield Chart(f"{model.name}_declines", f"{words}.", partial(_declines, table, model.step_years))
        yield Listing(words, without_empty_columns(table), folded=name == "declines")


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


def methods(keys: WhatIfKeys, findings: Findings) -> MethodsText:
    return MethodsText(analyses=list(by_model(findings.models, partial(_sentences, keys=keys))))


def _answered(model: FittedModel, table: str, column: str) -> list[str]:
    rows = model.tables.get(table)
    return [] if rows is None else list(rows.name[rows[column].notna()])


def _sentences(model: FittedModel, keys: WhatIfKeys) -> Iterator[str]:
    if names := _answered(model, "elasticity_groups", "elasticity"):
        yield f"Elasticities were summed over sets of transitions: {listed(names)}."
    if keys.covarying and "integrated_sensitivities" in model.tables:
        yield f"Integrated sensitivities allowed for stated correlations among {listed(keys.covarying.rates)}."
    if _answered(model, "what_if", "lambda"):
        changes = model.tables["what_if"].dropna(subset="lambda").changes
        scenarios = "; ".join(each.replace("; ", " with ") for each in changes)
        yield f"We recomputed λ in {counted(len(changes), 'scenario')}: {scenarios}."
    if "solve" in model.tables:
        sought = model.tables["solve"].dropna(subset="target")
        if aims := [
            f"{rate} that gave λ = {target:g}" for rate, target in zip(sought.rate, sought.target, strict=True)
        ]:
            yield f"We searched for the level of {listed(aims)}."
    if "declines" in model.tables:
        yield "We traced λ as rates were lowered one at a time."
    if "truncation" in model.tables:
        ages = listed(f"{age:g}" for age in keys.truncate_ages)
        yield f"We recomputed λ with no breeding after {ages} years of age (McDonald and Caswell 1993)."
