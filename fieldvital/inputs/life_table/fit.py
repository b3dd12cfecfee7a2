"""From a counted life table to its model."""

from fieldvital.estimate.ages.counted_table import CountedTable
from fieldvital.estimate.ages.from_life_table import choose_births, estimate_life_table
from fieldvital.inputs.by_age.fit import age_model
from fieldvital.inputs.life_table.ingest import read_life_table
from fieldvital.matrix.leslie import Timing
from fieldvital.pipeline.result import Result
from fieldvital.pipeline.source import Source
from fieldvital.pipeline.study import Study
from fieldvital.problems import Problem
from fieldvital.record_count import RecordCount
from fieldvital.uncertainty.bootstrap import Bootstrap


def read(source: Source) -> tuple[CountedTable, RecordCount, list[Problem]]:
    settings = source.study.life_table
    assert settings
    table = source.table_of("life_table")
    return read_life_table(table, settings, source.study.model.step_years)


def fit(table: CountedTable, study: Study, bootstrap: Bootstrap) -> Result:
    """A counted table has no animals to resample, so the delta method's interval stands."""
    settings, model = study.life_table, study.model
    assert settings
    births, problems = choose_births(table, model.births)
    timing = Timing(births, model.census, table.step_years, model.zero_fertility_classes)
    estimate = estimate_life_table(
        table, settings.sex, model.estimator, births, study.dispersal.age if study.dispersal else None
    )
    result, found = age_model(settings.sex, estimate, timing, model.estimator)
    return Result(models={settings.sex: result}, problems=(*problems, *found), study=study)
