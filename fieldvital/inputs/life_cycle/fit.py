"""From a written life cycle, and any field estimates that it names, to its model."""

import pandas as pd

from fieldvital.findings.estimates import FieldEstimates
from fieldvital.findings.fit import Fit
from fieldvital.inputs.kind import FitContext
from fieldvital.inputs.life_cycle.boundary import with_boundary_interval
from fieldvital.inputs.life_cycle.checks import estimate_warnings, span_warnings
from fieldvital.inputs.life_cycle.cycle import cycle_of
from fieldvital.inputs.life_cycle.model import LifeCycleModel, model_of
from fieldvital.inputs.life_cycle.settings import LifeCycleSettings


def fit(records: None, settings: LifeCycleSettings, context: FitContext) -> Fit:
    """Return the model "all". There are no animals to resample, so its intervals come from the delta method."""
    if context.estimates is not None:
        return _fit_with_estimates(settings, context.estimates)
    # `read` built the same model, and has reported its problems.
    model, _ = model_of(settings, estimates={}, covariance=pd.DataFrame())
    return Fit(models={model.name: model})


def _fit_with_estimates(settings: LifeCycleSettings, estimates: FieldEstimates) -> Fit:
    section = settings.life_cycle
    values = {name: estimate.value for name, estimate in estimates.by_name.items()}
    model, problems = model_of(settings, values, estimates.covariance)
    if isinstance(model, LifeCycleModel):
        by_parameter = {name: estimates.by_name[source] for name, source in section.estimates.items()}
        model = with_boundary_interval(model, by_parameter)
        problems += span_warnings(section, cycle_of(settings), model, estimates)
    problems += estimate_warnings(section, estimates)
    return Fit(models={model.name: model}, problems=tuple(problems))
