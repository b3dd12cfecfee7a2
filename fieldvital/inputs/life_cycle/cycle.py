"""The stages and arcs that a study describes, before its parameters have values."""

from fieldvital.inputs.life_cycle.settings import Birds, LifeCycleSettings
from fieldvital.matrix.arcs import Arc
from fieldvital.matrix.birds import bird_cycle
from fieldvital.matrix.life_cycle import LifeCycle
from fieldvital.problems import SettingError, refusal


def cycle_of(study: LifeCycleSettings) -> LifeCycle:
    """Return the life cycle of a study, or raise `InputError` if its stages and arcs make none."""
    settings = study.life_cycle
    if settings.birds:
        return _bird_cycle(study, settings.birds)
    arcs = []
    for written in settings.arcs:
        for rate, expression in written.rates.items():
            arcs.append(Arc(written.origin, written.to, rate, expression, steps=written.steps, when=written.when))
    return LifeCycle(
        stages=settings.stages,
        arcs=arcs,
        durations=settings.durations,
        formulas=settings.formulas,
        step_years=study.model.step_or_one_year,
        census=study.model.stated_census,
    )


def _bird_cycle(study: LifeCycleSettings, birds: Birds) -> LifeCycle:
    if study.model.step_or_one_year != 1:
        message = "The bird models have a step of one year. Remove step_years from [model]."
        raise refusal("bad_setting", message, error=SettingError)
    census = birds.census
    if census is None:
        census = study.model.census
    elif study.model.stated_census not in (None, census):
        message = "[model] and [life_cycle.birds] each give a `census`. Keep one."
        raise refusal("bad_setting", message, error=SettingError)
    return bird_cycle(
        study.life_cycle.parameters,
        first_breeding_age=birds.first_breeding_age,
        last_breeding_age=birds.last_breeding_age,
        census=census,
        formulas=study.life_cycle.formulas,
    )
