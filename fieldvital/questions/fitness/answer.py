"""The individual fitness of each animal whose whole life was seen."""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd

from fieldvital.arrays import BoolArray
from fieldvital.days import DAYS_PER_YEAR
from fieldvital.estimate.individuals.histories import SEXES, UNSEXED, Histories
from fieldvital.findings.answer import Answer
from fieldvital.findings.model import FittedModel
from fieldvital.problems import Problem, SettingError, Severity, refusal
from fieldvital.questions.fitness.lives import fitness_table, known_parents, whole_lives
from fieldvital.questions.fitness.settings import FitnessKeys
from fieldvital.questions.question import Circumstances

# If a smaller share of births has a known parent, the note on the rest becomes a warning.
_LEAST_SHARE_LINKED = 0.95


@dataclass(frozen=True, kw_only=True)
class FitnessSummary:
    """Whose fitness is known. The fields are also the keys in results.json.

    Attributes
    ----------
    animals, bred
        The number of lives that were seen whole, and the number of those that had offspring.
    left_out, left_out_by_reason
        The number of the model's other animals, in all and by the first test that each fails.
    unsexed
        The number of animals of unknown sex, which belong to neither sex's model.
    share_of_births_with_parent
        The share of births that have a known parent of the model's sex.
    median_of_breeders
        The median λ per time step of those that bred, or NaN if none did.
    """

    animals: int
    bred: int
    left_out: int
    left_out_by_reason: dict[str, int]
    unsexed: int
    share_of_births_with_parent: float
    median_of_breeders: float


@dataclass(frozen=True, kw_only=True, eq=False)
class FitnessAnswer(Answer):
    """The table of `lives` that were seen whole in one model, with each one's fitness, and its `summary`."""

    lives: pd.DataFrame
    summary: FitnessSummary


def answer(keys: FitnessKeys, model: FittedModel, circumstances: Circumstances) -> Answer | None:
    """Return the fitness of the animals of this `model`, if the `keys` ask for it.

    If no birth names a parent of the model's sex, the answer holds only a warning.

    Raises
    ------
    SettingError
        If the findings in the `circumstances` do not rest on individual histories.
    """
    if not keys.individual_fitness:
        return None
    fit = circumstances.findings.histories_fit
    if fit is None:
        message = "individual_fitness needs [individuals], with each animal's births and death."
        raise refusal("bad_setting", message, error=SettingError)
    histories = fit.histories
    parents = known_parents(histories, fathers=model.name == "male")
    if len(parents.parent) == 0:
        message = f'There is no individual fitness for the "{model.name}" model: no birth names such a parent.'
        return Answer(problems=(Problem("warning", "no_fitness", message),))

    in_model = _animals_of_model(histories, model.name)
    lives = whole_lives(
        histories,
        fit.known_deaths,
        candidates=in_model,
        youngest_parent_age=float(parents.parent_age.min()),
        step_days=model.step_years * DAYS_PER_YEAR,
    )
    table = fitness_table(histories, lives, parents, model.step_years)
    fitness_of_breeders = table.fitness[table.offspring > 0]
    summary = FitnessSummary(
        animals=len(table),
        bred=len(fitness_of_breeders),
        left_out=sum(lives.left_out.values()),
        left_out_by_reason=lives.left_out,
        unsexed=int(np.count_nonzero(~in_model & (histories.sex == UNSEXED))),
        share_of_births_with_parent=parents.share_linked,
        median_of_breeders=_median(fitness_of_breeders),
    )
    return FitnessAnswer(
        tables={"individual_fitness": table},
        values={"individual_fitness": asdict(summary)},
        problems=(*_lives_left_out(summary, model.name), *_unknown_parents(summary, model.name)),
        lives=table,
        summary=summary,
    )


def _animals_of_model(histories: Histories, model_name: str) -> BoolArray:
    """Return the animals of the model's sex, or all of them if the records or the model have no sexes."""
    if histories.sexed and model_name in SEXES:
        return histories.sex == SEXES[model_name]
    return np.ones(len(histories.sex), dtype=bool)


def _median(values: pd.Series) -> float:
    if values.empty:
        return math.nan
    return float(values.median())


def _lives_left_out(summary: FitnessSummary, model_name: str) -> Iterator[Problem]:
    if summary.left_out == 0:
        return
    severity: Severity = "note"
    if summary.animals == 0:
        severity = "warning"
    message = (
        f'Individual fitness in the "{model_name}" model is for the {summary.animals:,} lives seen whole, and leaves '
        f"out {summary.left_out:,}. Short lives are the likeliest to be seen whole, so these are no fair sample."
    )
    yield Problem(severity, "fitness_left_out", message)


def _unknown_parents(summary: FitnessSummary, model_name: str) -> Iterator[Problem]:
    share_linked = summary.share_of_births_with_parent
    if share_linked == 1:
        return
    severity: Severity = "note"
    if share_linked < _LEAST_SHARE_LINKED:
        severity = "warning"
    parent = "mother"
    if model_name == "male":
        parent = "father"
    message = (
        f"{1 - share_linked:.1%} of births have no known {parent} under observation. "
        "They count for nobody, so individual fitness may be too low."
    )
    yield Problem(severity, "fitness_unknown_parents", message)
