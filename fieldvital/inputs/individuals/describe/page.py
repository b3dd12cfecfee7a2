"""The parts of the page for a study of individuals."""

from fieldvital.inputs.by_age.dispersal_figure import dispersal_sections
from fieldvital.inputs.by_age.rate_figures import rates_by_age
from fieldvital.inputs.individuals.describe import checks, observed, periods, smoothing
from fieldvital.inputs.individuals.fit import IndividualsFit
from fieldvital.inputs.individuals.settings import IndividualsSettings
from fieldvital.report.description import Description


def sections(settings: IndividualsSettings, fit: IndividualsFit) -> Description:
    """Return the sections on the rates, the records, the periods and the checks, for a study's `fit`."""
    models = fit.models_with_life_table
    return Description(
        rates=[
            *rates_by_age(models),
            *observed.sections(fit.histories, models),
            *dispersal_sections(fit.models, settings.dispersal),
            *smoothing.sections(models),
        ],
        certainty=[checks.between_years(fit)],
        through_time=periods.blocks(fit, settings.periods),
        checks=checks.sections(fit),
    )
