"""Checks on an age model: the same records under other choices, and the model beside what was observed."""

from dataclasses import dataclass, replace
from typing import get_args

import numpy as np
import pandas as pd

from fieldvital.estimate.ages import thin
from fieldvital.estimate.ages.rates import NotEstimableError
from fieldvital.estimate.individuals import calendar
from fieldvital.estimate.individuals.counting import Counts
from fieldvital.estimate.individuals.histories import SEXES
from fieldvital.inputs.by_age.settings import Dispersal
from fieldvital.inputs.individuals.estimators import Estimator, estimators, growth_rate
from fieldvital.inputs.individuals.settings import IndividualsSettings
from fieldvital.inputs.settings import EstimatorName
from fieldvital.matrix.leslie import Timing


@dataclass(frozen=True, kw_only=True, eq=False)
class Checks:
    """An age model beside what was observed, and λ under other settings.

    Attributes
    ----------
    years
        The numbers observed, the births and the deaths in each calendar year.
    variation
        How much the years differ, or None if there are too few.
    alternatives
        A row for each `value` of a `setting`, with a column of λ for each sex.
    age_structures
        For each sex that has one, the `observed` and the `stable` share of each `age`.
    """

    years: pd.DataFrame
    variation: calendar.YearlyVariation | None
    alternatives: pd.DataFrame
    age_structures: dict[str, pd.DataFrame]


def check_model(counts: Counts, timing: Timing, settings: IndividualsSettings) -> Checks:
    """Make the checks. None of them uses smoothed survival.

    Parameters
    ----------
    counts
        The counted histories.
    timing
        The time step, and the timing of births and of the census.
    settings
        The study's settings.
    """
    alternatives = _alternatives(counts, timing, settings)
    structures = {}
    for sex, estimator in estimators(counts, timing, settings.model.estimator, settings.dispersal).items():
        structure = _age_structure(sex, estimator, counts, timing)
        if structure is not None:
            structures[sex] = structure
    years = calendar.by_year(counts.histories, counts.died)
    return Checks(
        years=years,
        variation=calendar.yearly_variation(years),
        alternatives=alternatives,
        age_structures=structures,
    )


def _alternatives(counts: Counts, timing: Timing, settings: IndividualsSettings) -> pd.DataFrame:
    """Return λ by each estimator and, if any animal disappeared, under each meaning of a disappearance."""
    rows = []
    for method in get_args(EstimatorName):
        rates = _growth_rates(counts, timing, settings.dispersal, method, counts.rules.disappeared_is_dead)
        rows.append({"setting": "estimator", "value": method, **rates})
    if counts.disappearances:
        for meaning in ("dead", "censored"):
            rates = _growth_rates(counts, timing, settings.dispersal, settings.model.estimator, meaning == "dead")
            rows.append({"setting": "disappeared", "value": meaning, **rates})
    return pd.DataFrame(rows)


def _growth_rates(
    counts: Counts, timing: Timing, dispersal: Dispersal | None, method: str, disappeared_is_dead: bool
) -> dict[str, float]:
    """Return each sex's λ under these choices. The histories are counted again only if the rules differ."""
    alberts_altmann = method == "alberts-altmann"
    rules = replace(counts.rules, alberts_altmann=alberts_altmann, disappeared_is_dead=disappeared_is_dead)
    if rules != counts.rules:
        counts = Counts(counts.histories, rules, counts.mating)
    rates = {}
    for sex, estimator in estimators(counts, timing, method, dispersal).items():
        rates[sex] = float(growth_rate(estimator, timing, counts.totals))
    return rates


def _age_structure(sex: str, estimator: Estimator, counts: Counts, timing: Timing) -> pd.DataFrame | None:
    """Return each class's share of the exposure observed, and its share of the stable population.

    The stable share of class i, counted from 0, is proportional to L_i λ^-i, where L_i is the time that a newborn
    lives in it. An open last class with survival p holds 1 / (1 - p / λ) times that. The result is None if there
    is no matrix, or if λ is not above p.
    """
    try:
        rates = estimator.rates(counts.totals)
    except NotEstimableError:
        return None
    growth = float(growth_rate(estimator, timing, counts.totals))
    staying = 0.0
    if rates.open:
        staying = rates.survival[-1]
    if not growth > staying:
        return None
    steps = np.arange(rates.classes)
    time_lived = rates.survivorship * rates.lived
    stable = time_lived * growth**-steps
    stable[-1] /= 1 - staying / growth

    exposure = counts.by_age(SEXES[sex], counts.totals).class_exposure
    observed = thin.pool_classes(exposure, thin.Ending(rates.classes, open=True))
    return pd.DataFrame(
        {
            "age": steps * timing.step_years,
            "observed": observed / observed.sum(),
            "stable": stable / stable.sum(),
        }
    )
