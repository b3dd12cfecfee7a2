"""Parametric survival curves: their comparison by AIC, and each drawn over the Kaplan-Meier curve."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from matplotlib.axes import Axes

from fieldvital.inputs.by_age.rate_figures import SURVIVORSHIP, finish
from fieldvital.inputs.individuals.models import IndividualsModel
from fieldvital.report.blocks import Block, Chart, Listing, Section
from fieldvital.report.drawing import GREY, PALETTE
from fieldvital.report.wording import title

if TYPE_CHECKING:
    from fieldvital.estimate.smoothing.comparison import Smoothing

_HOW_TO_READ = (
    "The lowest AIC marks the curve that the data favour, and curves within 2 of it do about as well. The best "
    "curve may still fit badly, so hold it against the Kaplan-Meier curve. Parameters are for ages in years."
)
# The colour and the dashes of each curve.
_LINES = {
    "gompertz": (PALETTE[0], "--"),
    "weibull": (PALETTE[2], "-."),
    "siler": (PALETTE[1], "-"),
}


def sections(models: Sequence[IndividualsModel]) -> list[Section]:
    """Return the section "Smoothed survival", or nothing if no curve was fitted to any of the `models`."""
    blocks: list[Block] = []
    for model in models:
        if model.smoothing is not None:
            blocks += _blocks(model, model.smoothing)
    if not blocks:
        return []
    return [Section("Smoothed survival", [_HOW_TO_READ, *blocks])]


def _blocks(model: IndividualsModel, smoothing: "Smoothing") -> list[Block]:
    """Return one sex's paragraph, its table of curves and their chart."""
    source = "is not smoothed"
    if smoothing.estimator is not None:
        source = f"comes from the {smoothing.estimator.curve.name.capitalize()} curve"
    sentences = [f"{model.name.capitalize()} survival {source}."]
    sentences += [problem.message for problem in smoothing.problems]

    names = smoothing.table.curve.str.capitalize()
    table = smoothing.table.assign(curve=names)
    table = table.rename(columns={"aic": "AIC", "delta_aic": "ΔAIC"})
    caption = f"{title(model)}: fitted curves over the Kaplan-Meier curve."
    return [
        " ".join(sentences),
        Listing(f"{title(model)}: survival curves compared", table),
        Chart(f"smoothing_{model.name}", caption, partial(_draw_curves, smoothing)),
    ]


def _draw_curves(smoothing: "Smoothing", axes: Axes) -> None:
    """Draw the Kaplan-Meier curve, and over it each curve that converged."""
    table = smoothing.survivorship
    axes.step(table.age, table.kaplan_meier, where="post", color=GREY, linewidth=2.5, alpha=0.6, label="Kaplan-Meier")
    for name, (colour, dashes) in _LINES.items():
        if name in table:
            axes.plot(table.age, table[name], color=colour, linestyle=dashes, linewidth=1.3, label=name.capitalize())
    finish(axes, SURVIVORSHIP)
