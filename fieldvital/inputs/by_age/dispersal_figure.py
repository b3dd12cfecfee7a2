"""What the dispersal correction does to survivorship."""

from collections.abc import Mapping
from functools import partial

import pandas as pd
from matplotlib.axes import Axes

from fieldvital.findings.model import AgeModel, FittedModel
from fieldvital.inputs.by_age.rate_figures import finish
from fieldvital.inputs.by_age.settings import Dispersal
from fieldvital.report.blocks import Chart, Section
from fieldvital.report.drawing import COLOURS, GREY
from fieldvital.report.wording import title


def dispersal_sections(models: Mapping[str, FittedModel], dispersal: Dispersal | None) -> list[Section]:
    model = models.get(dispersal.sex) if dispersal else None
    if dispersal is None or not isinstance(model, AgeModel) or "survivorship_if_dead" not in model.life_table:
        return []
    reading = (
        f"A {model.name} that disappears from age {dispersal.age:g} on may have died or left. Counting all as dead "
        "understates survival, and counting none overstates it. The corrected curve uses the numbers present at "
        "each age, natal and immigrant together."
    )
    draw = partial(_curves, model.life_table, dispersal.age, COLOURS[model.name])
    chart = Chart("dispersal", f"{title(model)}: survivorship under three readings of a disappearance.", draw)
    return [Section("Dispersal", [reading, model.dependence, chart])]


def _curves(table: pd.DataFrame, age: float, colour: str, axes: Axes) -> None:
    axes.plot(table.age, table.survivorship_if_censored, color=GREY, linestyle=":", label="Disappearances as censored")
    axes.plot(table.age, table.survivorship, color=colour, linewidth=2, label="Corrected")
    axes.plot(table.age, table.survivorship_if_dead, color=GREY, linestyle="--", label="Disappearances as deaths")
    axes.axvline(age, color=GREY, linewidth=0.5)
    finish(axes, "Survivorship (share of newborns)")
