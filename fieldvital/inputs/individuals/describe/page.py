"""The parts of the page for a study of individuals."""

from fieldvital.findings.model import AgeModel
from fieldvital.inputs.by_age.dispersal_figure import dispersal_sections
from fieldvital.inputs.by_age.rate_figures import rates_by_age
from fieldvital.inputs.individuals.describe import checks, observed, periods, smoothing
from fieldvital.inputs.individuals.fit import IndividualsFit
from fieldvital.inputs.individuals.settings import IndividualsSettings
from fieldvital.report.description import Description


def sections(study: IndividualsSettings, fit: IndividualsFit) -> Description:
    tabled = [model for model in fit.models.values() if isinstance(model, AgeModel)]
    return Description(
        rates=[
            *rates_by_age(tabled),
            *observed.sections(fit.histories, tabled),
            *dispersal_sections(fit.models, study.dispersal),
            *smoothing.sections(fit),
        ],
        certainty=[checks.between_years(fit)],
        through_time=periods.blocks(fit, study.periods),
        checks=checks.sections(fit),
    )
