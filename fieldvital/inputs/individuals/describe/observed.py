"""The data themselves: lifelines by age and calendar time, and the numbers at risk."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from fieldvital.days import DAYS_PER_YEAR
from fieldvital.estimate.individuals.histories import DEAD, DISAPPEARED, FEMALE, MALE, UNSEXED, Histories
from fieldvital.inputs.by_age.rate_figures import AGE, finish
from fieldvital.pipeline.result import ModelResult, Result
from fieldvital.report.blocks import Chart, Section
from fieldvital.report.drawing import COLOURS, GREY, SEX_DASHES
from fieldvital.report.wording import title

MOST_LIFELINES = 400


def sections(result: Result) -> list[Section]:
    tabled = [model for model in result.models.values() if model.life_table is not None]
    charts = []
    if histories := result.histories:
        animals = np.count_nonzero(np.diff(histories.spells.animal, prepend=-1))
        sample = f", for {MOST_LIFELINES} of the {animals:,} animals, taken at random" * bool(animals > MOST_LIFELINES)
        caption = f"Lexis diagram: each line is one animal's time under observation{sample}."
        charts.append(Chart("lexis", caption, partial(_lexis, histories)))
    if tabled:
        caption = "The mean number of animals at risk in each class. Where it is small, rates are uncertain."
        charts.append(Chart("at_risk", caption, partial(_at_risk, tabled)))
    return [Section("What was observed", charts)] if charts else []


def _lexis(histories: Histories, axes: Axes) -> None:
    # Animals are in the order of their ids' hashes, so the first are a random sample.
    spells = histories.spells.take(np.cumsum(np.diff(histories.spells.animal, prepend=-1) > 0) <= MOST_LIFELINES)
    gap = np.full(len(spells.animal), np.nan)
    years = 1970 + np.c_[spells.entry, spells.exit, gap] / DAYS_PER_YEAR
    ages = np.column_stack([*histories.ages(spells), gap]) / DAYS_PER_YEAR
    kinds = {FEMALE: ("Females", "female"), MALE: ("Males", "male"), UNSEXED: ("Unsexed", "")}
    width = 0.6 if len(gap) > 60 else 1.3
    for sex, (label, name) in (kinds if histories.sexed else {FEMALE: ("Animals", "all")}).items():
        if (chosen := histories.sex[spells.animal] == sex).any():
            x, y, colour = years[chosen].ravel(), ages[chosen].ravel(), COLOURS.get(name, GREY)
            axes.plot(x, y, SEX_DASHES.get(name, ":"), color=colour, linewidth=width, alpha=0.8, label=label)
    for fate, label, marker in ((DEAD, "Died", "."), (DISAPPEARED, "Disappeared", "x")):
        if (chosen := spells.fate == fate).any():
            axes.plot(years[chosen, 1], ages[chosen, 1], marker, color="black", markersize=3, mew=0.6, label=label)
    axes.set(xlabel="Year", ylabel=AGE)
    axes.set_ylim(0, 1.16 * axes.get_ylim()[1])
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.legend(
        loc="upper center", ncols=5, fontsize=8, columnspacing=0.8, handlelength=1.5, handletextpad=0.4, borderaxespad=0
    )


def _at_risk(models: list[ModelResult], axes: Axes) -> None:
    for model in models:
        table = model.life_table
        assert table is not None
        edges, at_risk = np.arange(len(table) + 1) * model.step_years, table.exposure_years / model.step_years
        colour, dashes = COLOURS[model.name], SEX_DASHES[model.name]
        axes.stairs(at_risk, edges, baseline=None, color=colour, linestyle=dashes, linewidth=1.5, label=title(model))
    finish(axes, "Animals at risk")
