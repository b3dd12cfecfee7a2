"""Parametric survival curves: their comparison by AIC, and each drawn over the Kaplan-Meier curve."""

from functools import partial

from matplotlib.axes import Axes

from fieldvital.estimate.smoothing.estimator import Smoothing
from fieldvital.inputs.by_age.rate_figures import finish
from fieldvital.inputs.individuals.fit import IndividualsFit, IndividualsModel
from fieldvital.report.blocks import Chart, Listing, Section
from fieldvital.report.drawing import GREY, PALETTE
from fieldvital.report.wording import title

_READING = (
    "The lowest AIC marks the curve that the data favour, and curves within 2 of it do about as well. The best "
    "curve may still fit badly, so hold it against the Kaplan-Meier curve. Parameters are for ages in years."
)
_LINES = {"gompertz": (PALETTE[0], "--"), "weibull": (PALETTE[2], "-."), "siler": (PALETTE[1], "-")}


def sections(result: IndividualsFit) -> list[Section]:
    blocks = [
        block for model in result.models.values() if isinstance(model, IndividualsModel) for block in _blocks(model)
    ]
    return [Section("Smoothed survival", [_READING, *blocks])] if blocks else []


def _blocks(model: IndividualsModel) -> list[str | Chart | Listing]:
    smoothing = model.smoothing
    if smoothing is None:
        return []
    used = smoothing.estimator
    source = f"comes from the {used.curve.name.capitalize()} curve" if used else "is not smoothed"
    sentences = [f"{model.name.capitalize()} survival {source}.", *(problem.message for problem in smoothing.problems)]
    table = smoothing.table.assign(curve=smoothing.table.curve.str.capitalize())
    table = table.rename(columns={"aic": "AIC", "delta_aic": "ΔAIC"})
    caption = f"{title(model)}: fitted curves over the Kaplan-Meier curve."
    return [
        " ".join(sentences),
        Listing(f"{title(model)}: survival curves compared", table),
        Chart(f"smoothing_{model.name}", caption, partial(_curves, smoothing)),
    ]


def _curves(smoothing: Smoothing, axes: Axes) -> None:
    table = smoothing.survivorship
    axes.step(table.age, table.kaplan_meier, where="post", color=GREY, linewidth=2.5, alpha=0.6, label="Kaplan-Meier")
    for name, (colour, dashes) in _LINES.items():
        if name in table:
            axes.plot(table.age, table[name], color=colour, linestyle=dashes, linewidth=1.3, label=name.capitalize())
    finish(axes, "Survivorship (share of newborns)")
