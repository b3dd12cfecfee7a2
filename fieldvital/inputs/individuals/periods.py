"""Estimates by calendar period."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from fieldvital.days import date_of
from fieldvital.estimate.individuals.counting import Counts
from fieldvital.estimate.individuals.histories import Histories
from fieldvital.estimate.individuals.mating import Mating
from fieldvital.estimate.individuals.periods import during, mating_during, period_edges
from fieldvital.findings.model import AgeModel, FittedModel
from fieldvital.inputs.individuals.models import fit_models
from fieldvital.inputs.individuals.settings import IndividualsSettings
from fieldvital.matrix.leslie import Timing
from fieldvital.problems import InputError
from fieldvital.uncertainty.bootstrap import Bootstrap

_SUMMED_COLUMNS = ["exposure_years", "deaths", "births"]
_RATE_COLUMNS = ["age", *_SUMMED_COLUMNS, "hazard", "birth_rate", "survivorship"]


@dataclass(frozen=True, eq=False)
class PeriodFits:
    """The estimates of each period.

    Attributes
    ----------
    growth
        A row for each period and sex, with its counts and its λ.
    tables
        The tables to write: `growth`, and the life tables if there are any.
    models
        The models, by the period's first date and then by sex.
    """

    growth: pd.DataFrame = field(default_factory=pd.DataFrame)
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    models: Mapping[str, Mapping[str, FittedModel]] = field(default_factory=dict)


def by_period(counts: Counts, timing: Timing, settings: IndividualsSettings) -> PeriodFits:
    """Fit each period in which an animal was observed, with no smoothing and no bootstrap.

    Parameters
    ----------
    counts
        The whole study's counted histories. Every period is counted by its rules, and so has its birth season.
    timing
        The time step, and the timing of births and of the census.
    settings
        The study's settings. Without [periods], the result is empty.
    """
    section = settings.periods
    if section is None:
        return PeriodFits()
    whole = counts.histories
    month, day = section.first_day
    summaries = []
    life_tables = []
    fitted = {}
    for start, stop in period_edges(whole, section.years, section.years_apart, month, day):
        histories = during(whole, start, stop)
        if len(histories.spells.animal) == 0:
            continue
        mating = mating_during(counts.mating, whole, start, stop)
        models = _fit_period(histories, mating, counts, timing, settings)
        first_date = str(date_of(histories.start))
        last_date = str(date_of(min(stop - 1, whole.end)))
        fitted[first_date] = models
        for name, model in models.items():
            labels = {"model": name, "start": first_date, "end": last_date}
            summaries.append(labels | _summary(model))
            if isinstance(model, AgeModel):
                labelled = model.life_table.assign(**labels)
                life_tables.append(labelled[[*labels, *_RATE_COLUMNS]])

    growth = pd.DataFrame(summaries)
    tables = {"periods": growth}
    if life_tables:
        tables["period_rates"] = pd.concat(life_tables)
    return PeriodFits(growth, tables, fitted)


def _fit_period(
    histories: Histories, mating: Mating | None, whole: Counts, timing: Timing, settings: IndividualsSettings
) -> Mapping[str, FittedModel]:
    """Return one period's models. A period that is refused gives one model, "all", with the reason."""
    unsmoothed = settings.model_copy(update={"smoothing": None})
    try:
        counts = Counts(histories, whole.rules, mating)
        models, _ = fit_models(counts, timing, unsmoothed, Bootstrap(0))
    except InputError as error:
        return {"all": FittedModel(name="all", reason=str(error))}
    return models


def _summary(model: FittedModel) -> dict[str, object]:
    """Return a model's counts, its λ with the interval, and the reason if either is missing."""
    summary: dict[str, object] = {}
    if isinstance(model, AgeModel):
        totals = model.life_table[_SUMMED_COLUMNS].sum(min_count=1)
        summary.update(totals.to_dict())
    low, high = model.growth_rate_interval
    summary["lambda"] = model.growth_rate
    summary["lambda_se"] = model.growth_rate_se
    summary["lambda_low"] = low
    summary["lambda_high"] = high
    summary["reason"] = model.reason or model.uncertainty.reason
    return summary
