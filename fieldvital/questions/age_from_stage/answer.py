"""The ages that each model implies, as tables and as values for results.json."""

import math
from dataclasses import dataclass
from typing import Any

import pandas as pd

from fieldvital.analysis.lifetimes.age_from_stage import AgeFromStage, age_from_stage
from fieldvital.findings.answer import Answer
from fieldvital.findings.model import FittedModel
from fieldvital.questions.age_from_stage.settings import AgeFromStageKeys
from fieldvital.questions.models import fitted_matrix
from fieldvital.questions.question import Circumstances


@dataclass(frozen=True, kw_only=True, eq=False)
class AgeFromStageAnswer(Answer):
    """The ages that one model implies.

    Attributes
    ----------
    implied
        All the tables, in steps.
    several_newborn_stages
        Whether offspring are born into more than one stage. If not, the tables by newborn add nothing.
    """

    implied: AgeFromStage
    several_newborn_stages: bool


def answer(keys: AgeFromStageKeys, model: FittedModel, circumstances: Circumstances) -> AgeFromStageAnswer | None:
    """Return the ages that the `model` implies, if the `keys` ask for them."""
    if not keys.age_from_stage:
        return None
    implied = age_from_stage(fitted_matrix(model), newborn_age=keys.newborn_age, oldest_age=keys.oldest_age)
    newborn_stages = len(implied.newborns) - 1  # The last row is of all newborns together.
    several_newborn_stages = newborn_stages > 1
    return AgeFromStageAnswer(
        tables=_tables(implied, several_newborn_stages),
        values={"age_from_stage": _values(implied, keys.newborn_age)},
        implied=implied,
        several_newborn_stages=several_newborn_stages,
    )


def _tables(implied: AgeFromStage, several_newborn_stages: bool) -> dict[str, pd.DataFrame]:
    tables = {
        "newborn_types": implied.newborns,
        "stage_ages": implied.stages,
        "age_schedule": implied.ages,
        "ages_within_stages": implied.ages_within_stages.add_prefix("in "),
    }
    if several_newborn_stages:
        tables["stage_ages_by_newborn"] = implied.stages_by_newborn
        tables["age_schedule_by_newborn"] = implied.ages_by_newborn
    return {name: table.reset_index() for name, table in tables.items()}


def _values(implied: AgeFromStage, newborn_age: float) -> dict[str, Any]:
    """Return the lifetime of all newborns together, with a reason beside each number that is undefined."""
    values: dict[str, Any] = {"newborn_age": newborn_age}
    all_newborns = implied.newborns.iloc[-1].drop("share")
    for name, value in all_newborns.items():
        values[name] = float(value)
        if not math.isfinite(value):
            values[f"{name}_reason"] = implied.reasons[name.removesuffix("_sd")]
    values["notes"] = list(implied.notes)
    values["reasons"] = implied.reasons
    return values
