"""Checks on an age model: the same records under other choices, and the model beside what was observed."""

from dataclasses import dataclass, replace
from typing import get_args

import numpy as np
import pandas as pd

from fieldvital.estimate.ages import thin
from fieldvital.estimate.ages.rates import NotEstimableError
from fieldvital.estimate.individuals import calendar
from fieldvital.estimate.individuals.counting import Counts
from fieldvital.estimate.individuals.histories import DISAPPEARED, SEXES
from fieldvital.inputs.individuals.estimators import Estimator, estimators, growth_rate
from fieldvital.inputs.individuals.settings import IndividualsSettings
from fieldvital.inputs.settings import EstimatorName
from fieldvital.matrix.leslie import Timing


@dataclass(frozen=True, kw_only=True, eq=False)
class Checks:
    """An age model beside what was observed, and λ by sex under other settings."""

    years: pd.DataFrame
    variation: calendar.YearlyVariation | None
    alternatives: pd.DataFrame
    age_structures: dict[str, pd.DataFrame]


def check_model(counts: Counts, timing: Timing, study: IndividualsSettings) -> Checks:
    choices = [("estimator", name, name, counts.rules.disappeared_is_dead) for name in get_args(EstimatorName)]
    if (counts.histories.spells.fate == DISAPPEARED).any():
        choices += [("disappeared", m, study.model.estimator, m == "dead") for m in ("dead", "censored")]
    rows = []
    for setting, value, estimator, dead in choices:
        rules = replace(counts.rules, alberts_altmann=estimator == "alberts-altmann", disappeared_is_dead=dead)
        other = counts if rules == counts.rules else Counts(counts.histories, rules, counts.mating)
        found = estimators(other, timing, estimator, study.dispersal)
        rates = {sex: float(growth_rate(each, timing, other.totals)) for sex, each in found.items()}
        rows.append({"setting": setting, "value": value} | rates)
    plain = estimators(counts, timing, study.model.estimator, study.dispersal)
    structures = {sex: _age_structure(sex, each, counts, timing) for sex, each in plain.items()}
    years = calendar.by_year(counts.histories, counts.died)
    return Checks(
        years=years,
        variation=calendar.yearly_variation(years),
        alternatives=pd.DataFrame(rows),
        age_structures={sex: table for sex, table in structures.items() if table is not None},
    )


def _age_structure(sex: str, estimator: Estimator, counts: Counts, timing: Timing) -> pd.DataFrame | None:
    """Return each class's share of the exposure observed, and its share L_i λ^-i in the stable population."""
    try:
        rates = estimator.rates(counts.totals)
    except NotEstimableError:
        return None
    growth, steps = float(growth_rate(estimator, timing, counts.totals)), np.arange(rates.classes)
    staying = rates.survival[-1] * rates.open
    if not growth > staying:
        return None
    stable = rates.survivorship * rates.lived * growth**-steps
    stable[-1] /= 1 - staying / growth
    observed = thin.pool_classes(
        counts.by_age(SEXES[sex], counts.totals).class_exposure, thin.Ending(rates.classes, True)
    )
    return pd.DataFrame(
        {"age": steps * timing.step_years, "observed": observed / observed.sum(), "stable": stable / stable.sum()}
    )
