"""From a table of individuals to a model for each sex."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from fieldvital.arrays import FloatArray
from fieldvital.estimate.ages.rates import AgeRates, NotEstimableError
from fieldvital.estimate.dispersal import migration
from fieldvital.estimate.dispersal.estimator import DisperserEstimator
from fieldvital.estimate.individuals import unwatched
from fieldvital.estimate.individuals.assumptions import assumptions
from fieldvital.estimate.individuals.birth_dates import redraw_birth_dates
from fieldvital.estimate.individuals.counting import CountingRules, Counts
from fieldvital.estimate.individuals.estimator import SexEstimator
from fieldvital.estimate.individuals.histories import SEXES, Histories
from fieldvital.estimate.individuals.mating import Mating
from fieldvital.estimate.individuals.season import choose_births
from fieldvital.ingest.columns import find_header
from fieldvital.ingest.settings import DatedTableSection
from fieldvital.ingest.table import Table
from fieldvital.inputs.by_age.fit import age_model
from fieldvital.inputs.by_age.uncertainty import Resampling
from fieldvital.inputs.individuals.checks import check_model
from fieldvital.inputs.individuals.estimators import Estimator, estimators, observed_sexes
from fieldvital.inputs.individuals.ingest.animals import read_individuals
from fieldvital.inputs.individuals.ingest.fertility_windows import read_windows
from fieldvital.inputs.individuals.ingest.mating import read_mating
from fieldvital.inputs.individuals.periods import by_period
from fieldvital.inputs.individuals.settings import Individuals
from fieldvital.matrix.leslie import Timing
from fieldvital.pipeline.result import ModelResult, Result
from fieldvital.pipeline.source import Source
from fieldvital.pipeline.study import Study
from fieldvital.problems import InputError, Problem, refusal
from fieldvital.record_count import RecordCount
from fieldvital.uncertainty.bootstrap import Bootstrap

if TYPE_CHECKING:
    from fieldvital.estimate.smoothing.estimator import Smoothing

BIRTH_DATE_DRAWS = 30
Section = TypeVar("Section", bound=DatedTableSection)


@dataclass(frozen=True)
class Records:
    histories: Histories
    mating: Mating | None


def read(source: Source) -> tuple[Records, RecordCount, list[Problem]]:
    study = source.study
    assert study.individuals
    births = None
    if study.births:
        table = source.table_of("births")
        births = table, _same_rows(study.births, table, study.individuals)
        if study.individuals.where and not births[1].where:
            message = "The individuals are chosen by `where` or `by`. Add that column to this table of births."
            raise refusal("missing_column", message, table.file, table.header_line)
    histories, count, problems = read_individuals(
        source.table_of("individuals"), study.individuals, study.study, births, source.as_of
    )
    if section := study.fertility_windows:
        table = source.table_of("fertility_windows")
        watched, more, found = read_windows(table, _same_rows(section, table, study.individuals), histories)
        # Windows say when births were recorded, so a table of births need not be complete.
        problems = [problem for problem in problems if problem.code != "births_missing"]
        histories, count, problems = replace(histories, watched=watched), count + more, problems + found
    success = None
    if section := study.mating_success:
        table, step = source.table_of("mating_success"), study.model.step_years or 1.0
        section = _same_rows(section, table, study.individuals)
        success, more, found = read_mating(table, section, histories, step, cut_short=source.as_of is not None)
        count, problems = count + more, problems + found
    return Records(histories, success), count, problems


def _same_rows(section: Section, table: Table, individuals: Individuals) -> Section:
    """Filter a table also by the columns that it shares with the individuals' `where`: ids can repeat."""
    shared = {name: values for name, values in individuals.where.items() if find_header(table, name)}
    return section.model_copy(update={"where": shared | section.where})


def fit(records: Records, study: Study, bootstrap: Bootstrap) -> Result:
    counts, timing, problems = count(records, study)
    problems += assumptions(counts) + unwatched.describe(
        counts.histories, counts.mating, counts.motherless_share, counts.no_paternities
    )
    if study.dispersal:
        problems += migration.imbalance(records.histories, study.dispersal.sex, study.dispersal.age)
    else:
        problems += migration.unmodelled_dispersal(counts)
    models, found = _models(counts, timing, study, bootstrap)
    tables = {}
    if study.periods:
        plain = study.model_copy(update={"smoothing": None})
        reference = study.analysis.compare_periods if study.analysis else False
        tables = by_period(counts, study.periods, lambda part: _models(part, timing, plain, Bootstrap(0))[0], reference)
    return Result(
        models=models,
        problems=(*problems, *found),
        study=study,
        histories=records.histories,
        tables=tables,
        make_checks=partial(check_model, counts, timing, study),
    )


def _models(
    counts: Counts, timing: Timing, study: Study, bootstrap: Bootstrap
) -> tuple[dict[str, ModelResult], list[Problem]]:
    problems: list[Problem] = []
    redrawn = _with_other_birth_dates(counts, timing, study, bootstrap.seed)
    smoothings = _smooth(counts, study)
    smoothed = {sex: each.estimator for sex, each in smoothings.items() if each.estimator}
    models = {
        sex: ModelResult(name=sex, reason=f"No {sex} was observed.", step_years=timing.step_years) for sex in SEXES
    }
    for sex, estimator in estimators(counts, timing, study.model.estimator, study.dispersal, smoothed).items():
        resampling = Resampling(
            partial(_reweighted, estimator, counts), counts.ledger.units, bootstrap, redrawn.get(sex, ())
        )
        model, found = age_model(sex, estimator.estimate(), timing, study.model.estimator, resampling)
        dependence = estimator.dependence if isinstance(estimator, DisperserEstimator) else ""
        models[sex] = replace(model, dependence=dependence, smoothing=smoothings.get(sex))
        problems += found
    problems += [problem for each in smoothings.values() for problem in each.problems]
    observed = counts.histories.sex[np.bincount(counts.histories.spells.animal).nonzero()]
    models = {sex: replace(model, animals=int(np.sum(observed == SEXES[sex]))) for sex, model in models.items()}
    if not counts.histories.sexed:
        models = {"all": replace(models["female"], name="all")}
        problems = [replace(p, message=p.message.replace("female ", "")) for p in problems]
    return models, problems


def count(records: Records, study: Study) -> tuple[Counts, Timing, list[Problem]]:
    assert study.individuals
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


def _with_other_birth_dates(counts: Counts, timing: Timing, study: Study, seed: int) -> dict[str, list[AgeRates]]:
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


def _smooth(counts: Counts, study: Study) -> dict[str, "Smoothing"]:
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
