"""One model's projection and stochastic growth rate, and what happens if it can have neither."""

from dataclasses import dataclass

from fieldvital.analysis.future.environment import Environment
from fieldvital.findings.answer import Answer
from fieldvital.findings.model import FittedModel
from fieldvital.problems import InputError, Problem, UnknownNameError, UnsuitableRatesError
from fieldvital.questions.models import fitted_matrix
from fieldvital.questions.projection.numbers_ahead import NumbersAhead, numbers_ahead
from fieldvital.questions.projection.settings import ProjectionKeys
from fieldvital.questions.projection.varying_years import GrowthInVaryingYears, environment_of, growth_in_varying_years
from fieldvital.questions.question import Circumstances

_TRIAL_SEED = 1  # A trial of another model shows only whether it can answer, so any seed will do.


@dataclass(frozen=True, kw_only=True, eq=False)
class ProjectionAnswer(Answer):
    """What lies ahead for one model.

    Attributes
    ----------
    numbers
        Its numbers through time, if the key `projection` is set.
    stochastic
        Its growth rate when years differ, if the key `stochastic` is set.
    """

    numbers: NumbersAhead | None
    stochastic: GrowthInVaryingYears | None


def answer(keys: ProjectionKeys, model: FittedModel, circumstances: Circumstances) -> Answer | None:
    """Return the projection and the stochastic growth rate of the `model`, if the `keys` ask for either.

    A refusal becomes a warning where the fault may lie in this model alone. That is so if the keys name a stage that
    it lacks, if its rates are unsuitable and it is of one of several groups, or if another model in the
    `circumstances` can answer. Any other refusal stops the run.
    """
    if keys.projection is None and keys.stochastic is None:
        return None
    try:
        return _look_ahead(keys, model, circumstances.seed)
    except UnknownNameError as error:
        return Answer(problems=(_no_projection(model, error),), misnamed={"projection": error.problems[0]})
    except InputError as error:
        of_this_group = isinstance(error, UnsuitableRatesError) and circumstances.one_of_several_groups
        if of_this_group or _another_model_can_answer(keys, model, circumstances):
            return Answer(problems=(_no_projection(model, error),))
        raise


def _look_ahead(keys: ProjectionKeys, model: FittedModel, seed: int) -> ProjectionAnswer:
    if keys.stochastic is None:
        environment = Environment(fitted_matrix(model))
    else:
        environment = environment_of(keys.stochastic, model)

    tables = {}
    values = {}
    problems: list[Problem] = []
    numbers = None
    if keys.projection is not None:
        numbers = numbers_ahead(keys.projection, model, environment, seed)
        tables["projection"] = numbers.totals
        tables["projection_stages"] = numbers.stages
        values["projection"] = numbers.json_values()
        problems += numbers.problems
    stochastic = None
    if keys.stochastic is not None:
        stochastic = growth_in_varying_years(keys.stochastic, model, environment, seed)
        tables["yearly_variation"] = stochastic.rates
        values["stochastic"] = stochastic.json_values()
        problems += stochastic.problems
    return ProjectionAnswer(
        tables=tables,
        values=values,
        problems=tuple(problems),
        numbers=numbers,
        stochastic=stochastic,
    )


def _another_model_can_answer(keys: ProjectionKeys, model: FittedModel, circumstances: Circumstances) -> bool:
    for other in circumstances.findings.models.values():
        if other.analysis is None or other.name == model.name:
            continue
        try:
            _look_ahead(keys, other, _TRIAL_SEED)
        except InputError:
            continue
        return True
    return False


def _no_projection(model: FittedModel, error: InputError) -> Problem:
    message = f'There is no projection or stochastic growth rate for the "{model.name}" model. {error}'
    return Problem("warning", "no_projection", message)
