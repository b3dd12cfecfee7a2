"""What the report says of a counted life table."""

from collections.abc import Sequence

import numpy as np

from fieldvital.findings.model import AgeModel
from fieldvital.inputs.by_age import methods as by_age
from fieldvital.inputs.by_age.dispersal_figure import dispersal_sections
from fieldvital.inputs.by_age.rate_figures import at_risk_chart, rates_by_age
from fieldvital.inputs.life_table.fit import LifeTableFit
from fieldvital.inputs.life_table.settings import LifeTableSettings
from fieldvital.report.blocks import Section
from fieldvital.report.description import Description
from fieldvital.report.methods.text import MethodsText


def sections(study: LifeTableSettings, fit: LifeTableFit) -> Description:
    observed = Section("What was observed", [at_risk_chart([fit.model])])
    return Description(rates=[*rates_by_age([fit.model]), observed, *dispersal_sections(fit.models, study.dispersal)])


def introduction(study: LifeTableSettings, fits: Sequence[LifeTableFit]) -> list[str]:
    whose = "all animals" if study.life_table.sex == "all" else f"{study.life_table.sex}s"
    return [f"We analysed a life table of {whose}, counted by age class."]


def methods(study: LifeTableSettings, fit: LifeTableFit) -> MethodsText:
    model = fit.model
    if _is_cohort(model):
        survival = "Survival through each age class was the share of the cohort entering it that did not die."
    elif model.estimator == "exposure":
        survival = "Survival through each age class was exp(−deaths / exposure), which takes its hazard as constant."
    else:
        survival = by_age.survival_sentence(model)
    sentences = [
        survival,
        *by_age.older_survival(study.dispersal, [model]),
        *by_age.matrices([model], False),
    ]
    return MethodsText(
        estimation=[*sentences, *by_age.last_classes(fit.models)],
        estimation_among_groups=[*sentences, *by_age.last_classes(fit.models, sizes=False)],
        assumptions=[by_age.ESTIMATORS[model.estimator]],
    )


def _is_cohort(model: AgeModel) -> bool:
    """A cohort's exposure is entered - deaths / 2, so its survival alone is (2 - H) / (2 + H)."""
    assert model.life_table is not None
    first = model.life_table[model.life_table.deaths > 0].head(1)
    hazard = first.deaths * model.step_years / first.exposure_years
    return bool(np.isclose(first.survival, (2 - hazard) / (2 + hazard), rtol=0, atol=1e-13).any())
