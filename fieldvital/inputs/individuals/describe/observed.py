"""The data themselves: lifelines by age and calendar time, and the numbers at risk."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from fieldvital.days import DAYS_PER_YEAR
from fieldvital.estimate.individuals.histories import DEAD, DISAPPEARED, FEMALE, MALE, UNSEXED, Histories
from fieldvital.findings.model import AgeModel
from fieldvital.inputs.by_age.rate_figures import AGE, at_risk_chart
from fieldvital.report.blocks import Chart, Section
from fieldvital.report.drawing import COLOURS, GREY, SEX_DASHES

MOST_LIFELINES = 400


def sections(histories: Histories, tabled: list[AgeModel]) -> list[Section]:
    animals = np.count_nonzero(np.diff(histories.spells.animal, prepend=-1))
    sample = f", for {MOST_LIFELINES} of the {animals:,} animals, taken at random" * bool(animals > MOST_LIFELINES)
    caption = f"Lexis diagram: each line is one animal's time under observation{sample}."
    charts = [Chart("lexis", caption, partial(_lexis, histories))]
    if tabled:
        charts.append(at_risk_chart(tabled))
    return [Section("What was observed", charts)]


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
