"""`age_from_stage = true`: the ages that each model implies, as tables and values."""

from typing import Any

from fieldvital.analysis.lifetimes.age_from_stage import age_from_stage
from fieldvital.findings.answer import Answer
from fieldvital.findings.model import FittedModel
from fieldvital.questions.age_from_stage.settings import AgeFromStageKeys
from fieldvital.questions.question import Circumstances


def answer(keys: AgeFromStageKeys, model: FittedModel, circumstances: Circumstances) -> Answer | None:
    if not (keys.age_from_stage and model.matrix):
        return None
    found = age_from_stage(model.matrix, newborn_age=keys.newborn_age, oldest_age=keys.oldest_age)
    tables = {
        "newborn_types": found.newborns,
        "stage_ages": found.stages,
        "age_schedule": found.ages,
        "ages_within_stages": found.ages_within_stages.add_prefix("in "),
    }
    if len(found.newborns) > 2:
        tables |= {"stage_ages_by_newborn": found.stages_by_newborn, "age_schedule_by_newborn": found.ages_by_newborn}
    values: dict[str, Any] = {"newborn_age": keys.newborn_age}
    for name, value in found.newborns.iloc[-1].drop("share").items():
        values[name] = float(value)
        if not abs(value) < float("inf"):
            values[f"{name}_reason"] = found.reasons[name.removesuffix("_sd")]
    values |= {"notes": list(found.notes), "reasons": found.reasons}
    return Answer(
        tables={name: table.reset_index() for name, table in tables.items()}, values={"age_from_stage": values}
    )
