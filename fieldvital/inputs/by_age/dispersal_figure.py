"""The report's section on what the dispersal correction does to survivorship."""

from collections.abc import Mapping
from functools import partial

import pandas as pd
from matplotlib.axes import Axes

from fieldvital.findings.model import AgeModel, FittedModel
from fieldvital.inputs.by_age.rate_figures import SURVIVORSHIP, finish
from fieldvital.inputs.by_age.settings import Dispersal
from fieldvital.report.blocks import Chart, Section
from fieldvital.report.drawing import COLOURS, GREY
from fieldvital.report.wording import title


def dispersal_sections(models: Mapping[str, FittedModel], dispersal: Dispersal | None) -> list[Section]:
    """Return the section "Dispersal", or nothing if no life table has the curves to compare.

    Parameters
    ----------
    models
        The models, by "female", "male" or "all".
    dispersal
        The study's [dispersal], if it has one.
    """
    if dispersal is None:
        return []
    model = models.get(dispersal.sex)
    if not isinstance(model, AgeModel) or "survivorship_if_dead" not in model.life_table:
        return []
    explanation = (
        f"A {model.name} that disappears from age {dispersal.age:g} on may have died or left. Counting all as dead "
        "understates survival, and counting none overstates it. The corrected curve uses the numbers present at "
        "each age, natal and immigrant together."
    )
    caption = f"{title(model)}: survivorship under three readings of a disappearance."
    draw = partial(_draw_curves, model.life_table, dispersal.age, COLOURS[model.name])
    chart = Chart("dispersal", caption, draw)
    return [Section("Dispersal", [explanation, model.dependence, chart])]


def _draw_curves(table: pd.DataFrame, dispersal_age: float, colour: str, axes: Axes) -> None:
    """Draw the corrected survivorship between the two uncorrected curves."""
    age = table.age
    axes.plot(age, table.survivorship_if_censored, color=GREY, linestyle=":", label="Disappearances as censored")
    axes.plot(age, table.survivorship, color=colour, linewidth=2, label="Corrected")
    axes.plot(age, table.survivorship_if_dead, color=GREY, linestyle="--", label="Disappearances as deaths")
    axes.axvline(dispersal_age, color=GREY, linewidth=0.5)
    finish(axes, SURVIVORSHIP)
