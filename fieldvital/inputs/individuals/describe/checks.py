"""The model beside what was observed, and λ under other choices. Each disagreement gets a sentence on why."""

import math
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from fieldvital.findings.model import FittedModel
from fieldvital.inputs.by_age.rate_figures import finish
from fieldvital.inputs.individuals.fit import IndividualsFit
from fieldvital.report.blocks import Chart, Listing, Section
from fieldvital.report.drawing import COLOURS, GREY, SEX_DASHES, SEX_MARKERS, band
from fieldvital.report.wording import TITLES

FAR_FROM_STABLE = 0.1
WHY = {
    "estimator": (
        "The estimators disagree. alberts-altmann takes a rate as a probability and closes the table, which lowers λ "
        "most where mortality is high; the other two differ only where few animals are at risk."
    ),
    "disappeared": (
        'λ depends on what a disappearance means. The truth lies between the two rows, nearer to "censored" if '
        "most who vanished only left."
    ),
}


def sections(result: IndividualsFit) -> list[Section]:
    checks = result.checks
    models = [model for model in result.models.values() if math.isfinite(model.growth_rate)]
    years = checks.years
    chart = Chart(
        "numbers", "Animals of both sexes under observation at each year's end.", partial(_numbers, years, models[:1])
    )
    listing = Listing("By calendar year", years[["year", "alive", "exposure_years", "births", "deaths"]], folded=True)
    if not models:
        return [Section("Numbers observed", [chart, listing])]
    alternatives = checks.alternatives[["setting", "value", *(model.name for model in models)]]
    remarks = [
        _trend(years, models[0]),
        *_structure_remarks(checks.age_structures),
        *_disagreements(alternatives, models),
    ]
    caption = "Age structure: each class's share of the time observed, and of the stable population."
    structure = Chart("age_structure", caption, partial(_structures, checks.age_structures))
    shown = alternatives.rename(columns=TITLES).map(
        lambda v: v if isinstance(v, str) else "fails" if np.isnan(v) else f"{v:.4f}"
    )
    charts = [chart, structure] if checks.age_structures else [chart]
    return [
        Section(
            "Checks on the model",
            [list(filter(None, remarks)), *charts, Listing("λ under other choices", shown), listing],
        )
    ]


def _trend(years: pd.DataFrame, model: FittedModel) -> str:
    seen = years[years.alive > 0]
    if len(seen) < 3:
        return ""
    first, last = seen.iloc[0], seen.iloc[-1]
    observed = (last.alive / first.alive) ** (1 / (last.year - first.year))
    low, high = (limit ** (1 / model.step_years) for limit in model.growth_rate_interval)
    sentence = (
        f"The number observed went from {first.alive:,} in {first.year} to {last.alive:,} in {last.year}: a factor of "
        f"{observed:.3f} a year, beside the {model.name} model's {model.growth_rate_per_year:.3f}."
    )
    why = " They may differ, since numbers also follow migration, removals, field effort and age structure."
    return sentence + ("" if low <= observed <= high else why)


def _structure_remarks(structures: dict[str, pd.DataFrame]) -> list[str]:
    distances = {sex: (table.observed - table.stable).abs().sum() / 2 for sex, table in structures.items()}
    return [
        f"The {sex} age structure is far from the stable one: {distance:.0%} of animals would have to change class. "
        "Rates may have changed, or some ages are watched more, so numbers need not follow λ for now."
        if distance > FAR_FROM_STABLE
        else f"The {sex} age structure is near the stable one: {distance:.0%} of animals would have to change class."
        for sex, distance in distances.items()
    ]


def _disagreements(alternatives: pd.DataFrame, models: list[FittedModel]) -> list[str]:
    """Explain each setting that moves λ by more than its standard error, or under which there is none."""
    return [
        WHY[str(setting)]
        for setting, rows in alternatives.groupby("setting", sort=False)
        if any(not np.ptp(rows[m.name].to_numpy()) <= np.fmax(m.growth_rate_se, 0.002) for m in models)
    ]


def _numbers(years: pd.DataFrame, models: list[FittedModel], axes: Axes) -> None:
    axes.plot(years.year, years.alive, color="black", marker=".", label="Observed")
    seen = years[years.alive > 0]
    for model in models if len(seen) else []:
        since, start = (seen.year - seen.year.iloc[0]) / model.step_years, seen.alive.iloc[0]
        colour = COLOURS[model.name]
        axes.plot(
            seen.year,
            start * model.growth_rate**since,
            SEX_DASHES[model.name],
            color=colour,
            label=f"At the {model.name} λ",
        )
        low, high = (start * limit**since for limit in model.growth_rate_interval)
        band(axes, seen.year, low, high, colour)
    axes.set(xlabel="Year", ylabel="Animals", ylim=(0, 1.5 * max(years.alive.max(), 1)))
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.legend(loc="upper left")


def _structures(structures: dict[str, pd.DataFrame], axes: Axes) -> None:
    for sex, table in structures.items():
        colour = COLOURS.get(sex, GREY)
        axes.plot(table.age, table.observed, SEX_MARKERS[sex], ms=3, color=colour, label=f"{TITLES[sex]}, observed")
        axes.plot(table.age, table.stable, SEX_DASHES[sex], color=colour, label=f"{TITLES[sex]}, stable")
    finish(axes, "Share of animals")


def between_years(result: IndividualsFit) -> str:
    variation = result.checks.variation
    if variation is None:
        return ""
    rest = f"leaves {variation.between_years:.3f} between years" if variation.between_years else "explains all of it"
    return (
        f"From year to year, births less deaths per animal varied with a standard deviation of {variation.total:.3f}. "
        f"Chance alone gives {variation.chance:.3f}, which {rest}."
    )
