"""How sure λ is, and where more data would help."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from fieldvital.findings.estimates import FieldEstimates
from fieldvital.findings.model import FittedModel
from fieldvital.findings.study import Findings
from fieldvital.report.blocks import Chart, Listing, Section
from fieldvital.report.drawing import bars_by_age
from fieldvital.report.wording import decline_test, least_known, short_name, title

SAMPLING_ONLY = (
    "The interval is sampling error alone: how well these records fix the average rates of the study period. "
    "It leaves out variation between years, so it is no forecast for the next year."
)


def sections(result: Findings, remarks: Sequence[str]) -> list[Section]:
    models = [model for model in result.models.values() if math.isfinite(model.growth_rate_se)]
    if not models:
        return []
    lines = [f"{title(model)}: {_method(model)} {decline_test(model)}" for model in models]
    shares = [(m, m.uncertainty.contributions) for m in models if m.uncertainty.contributions is not None]
    advice = [f"{title(model)}: {_advice(table, result.estimates)}" for model, table in shares]
    charts = [
        Chart(f"variance_{m.name}", f"{title(m)}: each rate's share of the variance of λ.", partial(_bars, table))
        for m, table in shares
    ]
    listings = [
        Listing(f"{title(m)}: contributions to the variance of λ", t.sort_values("share", ascending=False), folded=True)
        for m, t in shares
    ]
    sure = Section("How sure", [lines, SAMPLING_ONLY, *remarks])
    return [sure, Section("Where to collect more", [advice, *charts, *listings])] if shares else [sure]


def _method(model: FittedModel) -> str:
    uncertainty = model.uncertainty
    error = f"the standard error of λ is {uncertainty.standard_error:.2g}"
    if uncertainty.method != "bootstrap":
        return f"{error}, by the delta method."
    return f"{error}, from {uncertainty.replicates:,} bootstrap replicates, of which {uncertainty.failed:,} failed."


def _advice(table: pd.DataFrame, estimates: FieldEstimates) -> str:
    rate, share = least_known(table, estimates)
    advice = f"the largest share of the variance, {share:.0%}, comes from {rate}."
    if "age" not in table:
        return advice
    survival, births = (table.share[table.rate == rate].sum() for rate in ("survival", "birth rate"))
    return f"{advice} Survival as a whole gives {survival:.0%}, and birth rates {births:.0%}."


def _bars(table: pd.DataFrame, axes: Axes) -> None:
    words = "Share of the variance of λ (%)"
    if "age" not in table:
        largest = table.nlargest(12, "share")[::-1]
        names = ["\n(".join(map(short_name, rate.split(" (", 1))) for rate in largest.rate]
        axes.barh(np.arange(len(largest)), 100 * largest.share, tick_label=names)
        axes.set(xlabel="Share of the variance (%)")
        axes.tick_params(axis="y", labelsize=8)
        return
    bars_by_age(axes, table, 100 * table.share, words)
