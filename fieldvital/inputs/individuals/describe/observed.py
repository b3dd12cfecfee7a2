"""The records themselves: each animal's line by age and calendar time, and the numbers at risk."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from fieldvital.days import DAYS_PER_YEAR, EPOCH_YEAR
from fieldvital.estimate.individuals.histories import DEAD, DISAPPEARED, FEMALE, MALE, UNSEXED, Histories, Spells
from fieldvital.findings.model import AgeModel
from fieldvital.inputs.by_age.rate_figures import AGE, at_risk_chart
from fieldvital.report.blocks import Chart, Section
from fieldvital.report.drawing import COLOURS, GREY, SEX_DASHES

# The lines of more animals than this would merge.
MOST_ANIMALS_DRAWN = 400
# With more spells than this, the lines are thin.
_MOST_THICK_LINES = 60
# The age axis is made this much taller, to leave room for the legend.
_HEADROOM = 1.16


@dataclass(frozen=True)
class _LexisLine:
    """How the animals of one sex are drawn."""

    label: str
    colour: str
    dashes: str


_LINES_BY_SEX = {
    FEMALE: _LexisLine("Females", COLOURS["female"], SEX_DASHES["female"]),
    MALE: _LexisLine("Males", COLOURS["male"], SEX_DASHES["male"]),
    UNSEXED: _LexisLine("Unsexed", GREY, ":"),
}
# With no column for sex, every animal is held as a female.
_LINES_WITHOUT_SEX = {FEMALE: _LexisLine("Animals", COLOURS["all"], SEX_DASHES["all"])}
# The label and the marker of each fate that is marked.
_EXITS = {DEAD: ("Died", "."), DISAPPEARED: ("Disappeared", "x")}


def sections(histories: Histories, models: Sequence[AgeModel]) -> list[Section]:
    """Return the section "What was observed".

    Parameters
    ----------
    histories
        The study's animals.
    models
        The models that have a life table.
    """
    animals = len(histories.observed_animals())
    caption = "Lexis diagram: each line is one animal's time under observation"
    if animals > MOST_ANIMALS_DRAWN:
        caption += f", for {MOST_ANIMALS_DRAWN} of the {animals:,} animals, taken at random"
    charts = [Chart("lexis", f"{caption}.", partial(_draw_lexis, histories))]
    if models:
        charts.append(at_risk_chart(models))
    return [Section("What was observed", charts)]


def _sample(histories: Histories) -> Spells:
    """Return the spells of the first animals. Animals are in the order of their ids' hashes, so that is random."""
    drawn = histories.observed_animals()[:MOST_ANIMALS_DRAWN]
    spells = histories.spells
    return spells.take(spells.animal <= drawn[-1])


def _draw_lexis(histories: Histories, axes: Axes) -> None:
    """Draw each spell as a line from its entry to its exit, and mark the deaths and the disappearances."""
    spells = _sample(histories)
    entry_age, exit_age = histories.ages(spells)
    # A NaN after each spell breaks the line, so that one call draws all the spells of a sex.
    gap = np.full(len(spells.animal), np.nan)
    years = EPOCH_YEAR + np.column_stack([spells.entry, spells.exit, gap]) / DAYS_PER_YEAR
    ages = np.column_stack([entry_age, exit_age, gap]) / DAYS_PER_YEAR

    lines = _LINES_BY_SEX
    if not histories.sexed:
        lines = _LINES_WITHOUT_SEX
    width = 1.3
    if len(spells.animal) > _MOST_THICK_LINES:
        width = 0.6
    for sex, line in lines.items():
        of_sex = histories.sex[spells.animal] == sex
        if of_sex.any():
            x = years[of_sex].ravel()
            y = ages[of_sex].ravel()
            axes.plot(x, y, line.dashes, color=line.colour, linewidth=width, alpha=0.8, label=line.label)
    for fate, (label, marker) in _EXITS.items():
        ended = spells.fate == fate
        if ended.any():
            x = years[ended, 1]
            y = ages[ended, 1]
            axes.plot(x, y, marker, color="black", markersize=3, markeredgewidth=0.6, label=label)
    _label_lexis(axes)


def _label_lexis(axes: Axes) -> None:
    """Label the axes, and put the legend in one row above the lines."""
    axes.set(xlabel="Year", ylabel=AGE)
    _, top = axes.get_ylim()
    axes.set_ylim(0, _HEADROOM * top)
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.legend(
        loc="upper center",
        ncols=5,
        fontsize=8,
        columnspacing=0.8,
        handlelength=1.5,
        handletextpad=0.4,
        borderaxespad=0,
    )
