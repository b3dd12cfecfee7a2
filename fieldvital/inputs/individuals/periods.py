"""Estimates by calendar period."""

from collections.abc import Callable, Iterator, Mapping

import pandas as pd

from fieldvital.days import date_of
from fieldvital.estimate.individuals.counting import Counts
from fieldvital.estimate.individuals.histories import Histories
from fieldvital.estimate.individuals.mating import Mating
from fieldvital.estimate.individuals.periods import during, mating_during, period_edges
from fieldvital.findings.model import AgeModel, FittedModel
from fieldvital.inputs.individuals.settings import Periods
from fieldvital.problems import InputError

_RATES = ["age", "exposure_years", "deaths", "births", "hazard", "birth_rate", "survivorship"]


def by_period(
    counts: Counts, settings: Periods, fit: Callable[[Counts], Mapping[str, FittedModel]]
) -> tuple[dict[str, pd.DataFrame], dict[str, Mapping[str, FittedModel]]]:
    """Return λ and the life table of each period and sex. The birth season is the whole study's."""
    summaries, tables, fitted = [], [], {}
    for histories, mating, labels in _periods(counts, settings):
        try:
            models = fit(Counts(histories, counts.rules, mating))
        except InputError as error:
            models = {"all": FittedModel(name="all", reason=str(error))}
        fitted[labels["start"]] = models
        for name, model in models.items():
            summaries.append({"model": name, **labels, **_summary(model)})
            if isinstance(model, AgeModel):
                tables.append(model.life_table[_RATES].assign(model=name, **labels)[["model", *labels, *_RATES]])
    rates = {"period_rates": pd.concat(tables)} if tables else {}
    return {"periods": pd.DataFrame(summaries)} | rates, fitted


def _periods(counts: Counts, settings: Periods) -> Iterator[tuple[Histories, Mating | None, dict[str, str]]]:
    histories = counts.histories
    edges = period_edges(histories, settings.years, settings.every or settings.years, *settings.first_day)
    for start, stop in edges:
        part = during(histories, start, stop)
        if len(part.spells.animal):
            labels = {"start": str(date_of(part.start)), "end": str(date_of(min(stop - 1, histories.end)))}
            yield part, mating_during(counts.mating, histories, start, stop), labels


def _summary(model: FittedModel) -> dict[str, object]:
    table, (low, high) = model.life_table if isinstance(model, AgeModel) else None, model.growth_rate_interval
    totals = {} if table is None else table[["exposure_years", "deaths", "births"]].sum(min_count=1).to_dict()
    estimate = {"lambda": model.growth_rate, "lambda_se": model.growth_rate_se, "lambda_low": low, "lambda_high": high}
    return {**totals, **estimate, "reason": model.reason or model.uncertainty.reason}
