"""From a table of individuals to a model for each sex."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from fieldvital.arrays import BoolArray, FloatArray
from fieldvital.days import DAYS_PER_YEAR
from fieldvital.estimate.ages.rates import AgeRates, NotEstimableError
from fieldvital.estimate.dispersal import migration
from fieldvital.estimate.dispersal.estimator import DisperserEstimator
from fieldvital.estimate.individuals.assumptions import assumptions
from fieldvital.estimate.individuals.birth_dates import redraw_birth_dates
from fieldvital.estimate.individuals.births.season import choose_births
from fieldvital.estimate.individuals.counting import CountingRules, Counts
from fieldvital.estimate.individuals.estimator import SexEstimator
from fieldvital.estimate.individuals.histories import DEAD, SEXES, Histories
from fieldvital.findings.fit import HistoriesFit
from fieldvital.findings.model import AgeModel, FittedModel
from fieldvital.inputs.by_age.fit import age_model
from fieldvital.inputs.by_age.uncertainty import Resampling
from fieldvital.inputs.individuals.checks import Checks, check_model
from fieldvital.inputs.individuals.estimators import Estimator, estimators, observed_sexes
from fieldvital.inputs.individuals.ingest.facts import ReadingFacts
from fieldvital.inputs.individuals.ingest.study import Records
from fieldvital.inputs.individuals.periods import by_period
from fieldvital.inputs.individuals.settings import IndividualsSettings
from fieldvital.inputs.kind import FitContext
from fieldvital.matrix.leslie import Timing
from fieldvital.problems import InputError, Problem
from fieldvital.report.methods.phrases import codes_of
from fieldvital.uncertainty.bootstrap import Bootstrap

if TYPE_CHECKING:
    from fieldvital.estimate.smoothing.estimator import Smoothing

BIRTH_DATE_DRAWS = 30


@dataclass(frozen=True, kw_only=True, eq=False)
class IndividualsModel(AgeModel):
    smoothing: "Smoothing | None" = None


@dataclass(frozen=True, kw_only=True, eq=False)
class IndividualsFit(HistoriesFit):
    codes: frozenset[str]
    reading: ReadingFacts
    make_checks: Callable[[], Checks]

    @cached_property
    def checks(self) -> Checks:
        """Made on first use: they fit the model several times more, which a run with no report need not."""
        return self.make_checks()


def fit(records: Records, study: IndividualsSettings, context: FitContext) -> IndividualsFit:
    counts, timing, problems = count(records, study)
    problems += assumptions(counts)
    if study.dispersal:
        problems += migration.imbalance(records.histories, study.dispersal.sex, study.dispersal.age)
    else:
        problems += migration.unmodelled_dispersal(counts)
    models, found = _models(counts, timing, study, context.bootstrap)
    tables: dict[str, pd.DataFrame] = {}
    periods: dict[str, Mapping[str, FittedModel]] = {}
    if study.periods:
        plain = study.model_copy(update={"smoothing": None})
        tables, periods = by_period(counts, study.periods, lambda part: _models(part, timing, plain, Bootstrap(0))[0])
    return IndividualsFit(
        models=models,
        problems=(*problems, *found),
        histories=records.histories,
        known_deaths=_known_deaths(records.histories, study),
        periods=periods,
        cut_short_at=records.facts.cut_short_at,
        reading=records.facts,
        codes=codes_of([*problems, *found]),
        tables=tables,
        make_checks=partial(check_model, counts, timing, study),
    )


def _known_deaths(histories: Histories, study: IndividualsSettings) -> BoolArray:
    """Return which spells end in death. One of the dispersing sex that disappears when old enough may have left."""
    spells = histories.spells
    died = CountingRules(1, None, disappeared_is_dead=study.individuals.disappeared == "dead").died(spells)
    if study.dispersal:
        old_enough = histories.ages()[1] >= study.dispersal.age * DAYS_PER_YEAR
        died &= (spells.fate == DEAD) | ~(old_enough & (histories.sex[spells.animal] == SEXES[study.dispersal.sex]))
    return died


def _models(
    counts: Counts, timing: Timing, study: IndividualsSettings, bootstrap: Bootstrap
) -> tuple[dict[str, FittedModel], list[Problem]]:
    problems: list[Problem] = []
    redrawn = _with_other_birth_dates(counts, timing, study, bootstrap.seed)
    smoothings = _smooth(counts, study)
    smoothed = {sex: each.estimator for sex, each in smoothings.items() if each.estimator}
    models = {
        sex: FittedModel(name=sex, reason=f"No {sex} was observed.", step_years=timing.step_years) for sex in SEXES
    }
    for sex, estimator in estimators(counts, timing, study.model.estimator, study.dispersal, smoothed).items():
        resampling = Resampling(
            partial(_reweighted, estimator, counts), counts.ledger.units, bootstrap, redrawn.get(sex, ())
        )
        model, found = age_model(sex, estimator.estimate(), timing, study.model.estimator, resampling)
        dependence = estimator.dependence if isinstance(estimator, DisperserEstimator) else ""
        models[sex] = IndividualsModel(**vars(replace(model, dependence=dependence)), smoothing=smoothings.get(sex))
        problems += found
    problems += [problem for each in smoothings.values() for problem in each.problems]
    observed = counts.histories.sex[np.bincount(counts.histories.spells.animal).nonzero()]
    models = {sex: replace(model, animals=int(np.sum(observed == SEXES[sex]))) for sex, model in models.items()}
    if not counts.histories.sexed:
        models = {"all": replace(models["female"], name="all")}
        problems = [replace(p, message=p.message.replace("female ", "")) for p in problems]
    return models, problems


def count(records: Records, study: IndividualsSettings) -> tuple[Counts, Timing, list[Problem]]:
    model, step = study.model, study.model.step_years or 1.0
    season, problems = choose_births(records.histories, model.births, step)
    rules = CountingRules(
        step_years=step,
        season=season,
        alberts_altmann=model.estimator == "alberts-altmann",
        disappeared_is_dead=study.individuals.disappeared == "dead",
        allocate_unknown_mothers=study.individuals.unknown_mother == "allocate",
    )
    timing = Timing("pulse" if season else "flow", model.census, step, model.zero_fertility_classes)
    return Counts(records.histories, rules, records.mating), timing, problems


def _with_other_birth_dates(
    counts: Counts, timing: Timing, study: IndividualsSettings, seed: int
) -> dict[str, list[AgeRates]]:
    found: dict[str, list[AgeRates]] = {}
    random = np.random.default_rng(seed)
    # Kaplan-Meier moves with birth dates as the exposure estimator does, which is far quicker.
    method = "alberts-altmann" if counts.rules.alberts_altmann else "exposure"
    for _ in range(BIRTH_DATE_DRAWS if counts.histories.birth_range else 0):
        other = Counts(redraw_birth_dates(counts.histories, random), counts.rules, counts.mating)
        with suppress(InputError):
            for sex, estimator in estimators(other, timing, method, study.dispersal).items():
                with suppress(NotEstimableError):
                    found.setdefault(sex, []).append(estimator.rates(other.totals))
    return found


def _smooth(counts: Counts, study: IndividualsSettings) -> dict[str, "Smoothing"]:
    """Fit curves to each sex whose fates are trusted."""
    if not (settings := study.smoothing):
        return {}
    from fieldvital.estimate.smoothing.estimator import smooth

    sexes = [sex for sex in observed_sexes(counts) if not (study.dispersal and study.dispersal.sex == sex)]
    return {
        sex: smooth(SexEstimator(counts, sex, study.model.estimator), settings.curves, settings.use) for sex in sexes
    }


def _reweighted(estimator: Estimator, counts: Counts, weights: FloatArray) -> AgeRates:
    return estimator.rates(counts.ledger.totals(weights))
