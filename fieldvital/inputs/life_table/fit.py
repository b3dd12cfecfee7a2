"""From a counted life table to its model."""

from dataclasses import dataclass

from fieldvital.estimate.ages.counted_table import CountedTable
from fieldvital.estimate.ages.from_life_table import choose_births, estimate_life_table
from fieldvital.findings.fit import Fit
from fieldvital.findings.model import AgeModel
from fieldvital.inputs.by_age.fit import age_model
from fieldvital.inputs.kind import FitContext, Reading, Source
from fieldvital.inputs.life_table.ingest import VOCABULARY, read_life_table
from fieldvital.inputs.life_table.settings import LifeTableSettings
from fieldvital.matrix.leslie import Timing


@dataclass(frozen=True, kw_only=True, eq=False)
class LifeTableFit(Fit):
    model: AgeModel


def read(study: LifeTableSettings, source: Source) -> Reading[CountedTable]:
    settings = study.life_table
    table = source.files.table(study.life_table, VOCABULARY)
    return Reading(*read_life_table(table, settings, study.model.step_years))


def fit(table: CountedTable, study: LifeTableSettings, context: FitContext) -> LifeTableFit:
    """A counted table has no animals to resample, so the delta method's interval stands."""
    settings, model = study.life_table, study.model
    births, problems = choose_births(table, model.births)
    timing = Timing(births, model.census, table.step_years, model.zero_fertility_classes)
    estimate = estimate_life_table(
        table, settings.sex, model.estimator, births, study.dispersal.age if study.dispersal else None
    )
    result, found = age_model(settings.sex, estimate, timing, model.estimator)
    return LifeTableFit(models={settings.sex: result}, problems=(*problems, *found), model=result)
