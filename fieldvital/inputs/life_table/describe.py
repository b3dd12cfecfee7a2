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

# Two values of survival that are this close differ only by rounding.
_ROUNDING = 1e-13


def sections(settings: LifeTableSettings, fit: LifeTableFit) -> Description:
    """Return the report's sections on the rates by age, the numbers at risk and any dispersal."""
    rates = list(rates_by_age([fit.model]))
    rates.append(Section("What was observed", [at_risk_chart([fit.model])]))
    rates += dispersal_sections(fit.models, settings.dispersal)
    return Description(rates=rates)


def introduction(settings: LifeTableSettings, fits: Sequence[LifeTableFit]) -> list[str]:
    """Return the sentence that opens the methods paragraph."""
    sex = settings.life_table.sex
    animals = f"{sex}s"
    if sex == "all":
        animals = "all animals"
    return [f"We analysed a life table of {animals}, counted by age class."]


def methods(settings: LifeTableSettings, fit: LifeTableFit) -> MethodsText:
    """Return the sentences that say how the rates and the matrix were estimated."""
    model = fit.model
    sentences = [_survival_sentence(model)]
    sentences += by_age.older_survival(settings.dispersal, [model])
    sentences += by_age.matrices([model], pulse_was_detected=False)
    return MethodsText(
        estimation=[*sentences, *by_age.last_classes(fit.models)],
        estimation_among_groups=[*sentences, *by_age.last_classes(fit.models, sizes=False)],
        assumptions=[by_age.ASSUMPTIONS[model.estimator]],
    )


def _survival_sentence(model: AgeModel) -> str:
    if _has_cohort_survival(model):
        return "Survival through each age class was the share of the cohort entering it that did not die."
    if model.estimator == "exposure":
        return "Survival through each age class was exp(−deaths / exposure), which takes its hazard as constant."
    return by_age.survival_sentence(model)


def _has_cohort_survival(model: AgeModel) -> bool:
    """Return whether survival in the first class with a death is that of a cohort.

    A cohort's exposure is the number that entered less half of the deaths, so its survival is (2 - H) / (2 + H).
    """
    table = model.life_table
    first = table[table.deaths > 0].head(1)
    hazard = first.deaths * model.step_years / first.exposure_years
    of_cohort = (2 - hazard) / (2 + hazard)
    agrees = np.isclose(first.survival, of_cohort, rtol=0, atol=_ROUNDING)
    return bool(agrees.any())
