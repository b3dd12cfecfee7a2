"""From a counted life table to its model."""

from dataclasses import dataclass

from fieldvital.estimate.ages.counted_table import CountedTable
from fieldvital.estimate.ages.from_life_table import choose_births, estimate_life_table
from fieldvital.findings.fit import Fit
from fieldvital.findings.model import AgeModel
from fieldvital.inputs.by_age.fit import age_model
from fieldvital.inputs.kind import FitContext
from fieldvital.inputs.life_table.settings import LifeTableSettings
from fieldvital.matrix.leslie import Timing


@dataclass(frozen=True, kw_only=True, eq=False)
class LifeTableFit(Fit):
    """What a counted life table gives: one `model`, of the sex that the table describes."""

    model: AgeModel


def fit(table: CountedTable, settings: LifeTableSettings, context: FitContext) -> LifeTableFit:
    """Estimate the rates, and build and analyse the matrix.

    Parameters
    ----------
    table
        The validated table.
    settings
        The study's settings.
    context
        It is not used. A counted table has no animals to resample, so intervals come from the delta method.
    """
    sex = settings.life_table.sex
    section = settings.model
    dispersal_age = None
    if settings.dispersal is not None:
        dispersal_age = settings.dispersal.age

    births, birth_problems = choose_births(table, section.births)
    timing = Timing(births, section.census, table.step_years, section.zero_fertility_classes)
    estimate = estimate_life_table(table, sex, section.estimator, births, dispersal_age)
    model, model_problems = age_model(sex, estimate, timing, section.estimator)
    return LifeTableFit(
        models={sex: model},
        problems=(*birth_problems, *model_problems),
        model=model,
    )
