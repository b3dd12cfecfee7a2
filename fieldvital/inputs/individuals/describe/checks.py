"""The model beside what was observed, and λ under other choices. Each disagreement gets a sentence on why."""

import math
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from fieldvital.findings.model import FittedModel
from fieldvital.inputs.by_age.rate_figures import finish
from fieldvital.inputs.individuals.fit import IndividualsFit
from fieldvital.report.blocks import Block, Chart, Listing, Section
from fieldvital.report.drawing import COLOURS, SEX_DASHES, SEX_MARKERS, band
from fieldvital.report.wording import TITLES

# An age structure is far from the stable one if over this share of the animals would have to change class.
FAR_FROM_STABLE = 0.1
# A setting that moves λ by no more than this is not remarked on, however small the standard error is.
NEGLIGIBLE_CHANGE = 0.002
# With fewer years than this in which animals were alive, no trend is given.
FEWEST_TREND_YEARS = 3
# The axis of numbers ends at this multiple of the highest count, to leave room for the legend.
_HEADROOM = 1.5
_YEAR_COLUMNS = ["year", "alive", "exposure_years", "births", "deaths"]
_WHY_IT_MATTERS = {
    "estimator": (
        "The estimators disagree. alberts-altmann takes a rate as a probability and closes the table, which lowers λ "
        "most where mortality is high; the other two differ only where few animals are at risk."
    ),
    "disappeared": (
        'λ depends on what a disappearance means. The truth lies between the two rows, nearer to "censored" if '
        "most who vanished only left."
    ),
}


def sections(fit: IndividualsFit) -> list[Section]:
    """Return the section "Checks on the model", or only the numbers observed if the `fit` has no λ."""
    checks = fit.checks
    years = checks.years
    models = [model for model in fit.models.values() if math.isfinite(model.growth_rate)]
    caption = "Animals of both sexes under observation at each year's end."
    numbers = Chart("numbers", caption, partial(_draw_numbers, years, models))
    by_year = Listing("By calendar year", years[_YEAR_COLUMNS], folded=True)
    if not models:
        return [Section("Numbers observed", [numbers, by_year])]

    sexes = [model.name for model in models]
    alternatives = checks.alternatives[["setting", "value", *sexes]]
    remarks = _trend(years, models[0])
    for sex, structure in checks.age_structures.items():
        remarks.append(_distance_from_stable(sex, structure))
    remarks += _disagreements(alternatives, models)

    blocks: list[Block] = [remarks, numbers]
    if checks.age_structures:
        caption = "Age structure: each class's share of the time observed, and of the stable population."
        blocks.append(Chart("age_structure", caption, partial(_draw_structures, checks.age_structures)))
    shown = alternatives.rename(columns=TITLES).map(_alternative_cell)
    blocks += [Listing("λ under other choices", shown), by_year]
    return [Section("Checks on the model", blocks)]


def between_years(fit: IndividualsFit) -> str:
    """Say how much the years of the `fit` differ beyond chance. With too few years, the text is empty."""
    variation = fit.checks.variation
    if variation is None:
        return ""
    rest = "explains all of it"
    if variation.between_years != 0:
        rest = f"leaves {variation.between_years:.3f} between years"
    return (
        f"From year to year, births less deaths per animal varied with a standard deviation of {variation.total:.3f}. "
        f"Chance alone gives {variation.chance:.3f}, which {rest}."
    )


def _alternative_cell(value: str | float) -> str:
    """Return a cell of the table of λ under other choices as text."""
    if isinstance(value, str):
        return value
    if np.isnan(value):
        return "fails"
    return f"{value:.4f}"


def _trend(years: pd.DataFrame, model: FittedModel) -> list[str]:
    """Set the yearly factor by which numbers changed, from the first count to the last, beside the model's λ."""
    seen = years[years.alive > 0]
    if len(seen) < FEWEST_TREND_YEARS:
        return []
    first = seen.iloc[0]
    last = seen.iloc[-1]
    elapsed = last.year - first.year
    observed = (last.alive / first.alive) ** (1 / elapsed)
    remark = (
        f"The number observed went from {first.alive:,} in {first.year} to {last.alive:,} in {last.year}: a factor of "
        f"{observed:.3f} a year, beside the {model.name} model's {model.growth_rate_per_year:.3f}."
    )
    low, high = model.growth_rate_interval
    steps_a_year = 1 / model.step_years
    within_interval = low**steps_a_year <= observed <= high**steps_a_year
    if not within_interval:
        remark += " They may differ, since numbers also follow migration, removals, field effort and age structure."
    return [remark]


def _distance_from_stable(sex: str, structure: pd.DataFrame) -> str:
    """Give ½ Σ |observed share - stable share|, which is the share of animals that would have to change class."""
    distance = (structure.observed - structure.stable).abs().sum() / 2
    to_move = f"{distance:.0%} of animals would have to change class"
    if distance > FAR_FROM_STABLE:
        return (
            f"The {sex} age structure is far from the stable one: {to_move}. "
            "Rates may have changed, or some ages are watched more, so numbers need not follow λ for now."
        )
    return f"The {sex} age structure is near the stable one: {to_move}."


def _disagreements(alternatives: pd.DataFrame, models: Sequence[FittedModel]) -> list[str]:
    """Explain each setting that matters to some model."""
    remarks = []
    for setting, rows in alternatives.groupby("setting", sort=False):
        if not all(_agree(rows[model.name], model) for model in models):
            remarks.append(_WHY_IT_MATTERS[str(setting)])
    return remarks


def _agree(growth_rates: pd.Series, model: FittedModel) -> bool:
    """Return whether every choice gives a λ, and all lie within one of the model's standard errors of each other."""
    span = np.ptp(growth_rates.to_numpy())
    tolerance = np.fmax(model.growth_rate_se, NEGLIGIBLE_CHANGE)
    return bool(span <= tolerance)


def _draw_numbers(years: pd.DataFrame, models: Sequence[FittedModel], axes: Axes) -> None:
    """Draw the numbers observed, and the first count as it would grow at the first model's λ."""
    axes.plot(years.year, years.alive, color="black", marker=".", label="Observed")
    seen = years[years.alive > 0]
    if models and not seen.empty:
        _draw_growth(seen, models[0], axes)
    highest = max(years.alive.max(), 1)
    axes.set(xlabel="Year", ylabel="Animals", ylim=(0, _HEADROOM * highest))
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.legend(loc="upper left")


def _draw_growth(years: pd.DataFrame, model: FittedModel, axes: Axes) -> None:
    """Draw N(0) λ^t over these years, with a band from the interval of λ."""
    first_count = years.alive.iloc[0]
    steps = (years.year - years.year.iloc[0]) / model.step_years
    expected = first_count * model.growth_rate**steps
    colour = COLOURS[model.name]
    axes.plot(years.year, expected, SEX_DASHES[model.name], color=colour, label=f"At the {model.name} λ")
    low, high = model.growth_rate_interval
    fewest = first_count * low**steps
    most = first_count * high**steps
    band(axes, years.year, fewest, most, colour)


def _draw_structures(structures: Mapping[str, pd.DataFrame], axes: Axes) -> None:
    """Draw each sex's observed age structure as points, and its stable one as a line."""
    for sex, table in structures.items():
        colour = COLOURS[sex]
        name = TITLES[sex]
        axes.plot(table.age, table.observed, SEX_MARKERS[sex], markersize=3, color=colour, label=f"{name}, observed")
        axes.plot(table.age, table.stable, SEX_DASHES[sex], color=colour, label=f"{name}, stable")
    finish(axes, "Share of animals")
