"""The changes of rates that [analysis] asks for, applied to one model."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from fieldvital.analysis.changes.joint_perturbation import integrated_sensitivities, summed_elasticities
from fieldvital.analysis.changes.target import solve_rate
from fieldvital.analysis.changes.truncation import truncate_ages
from fieldvital.analysis.changes.what_if import (
    Change,
    Perturbable,
    decline_curves,
    growth_or_reason,
    label,
    value_of,
    what_if,
)
from fieldvital.findings.answer import Answer
from fieldvital.findings.model import FittedModel
from fieldvital.questions.attempts import Attempts, json_rows, perturbable
from fieldvital.questions.question import Circumstances
from fieldvital.questions.what_if.settings import Covarying, RateChange, UnknownRate, WhatIfKeys

_EMPTY: dict[str, dict[str, Any]] = {
    "elasticity_groups": {"arcs": math.nan, "elasticity": math.nan},
    "what_if": {"changes": "", "lambda": math.nan, "change": math.nan},
    "solve": {"rate": "", "target": math.nan, "present": math.nan, "value": math.nan, "factor": math.nan, "note": ""},
}


def answer(keys: WhatIfKeys, model: FittedModel, circumstances: Circumstances) -> Answer | None:
    matrix = model.matrix
    assert matrix
    subject, found = perturbable(model), Attempts(model)
    found.rows(
        "elasticity_groups",
        _EMPTY["elasticity_groups"],
        keys.elasticity_groups,
        lambda group: summed_elasticities(matrix, {"": [each.arcs for each in group]}).iloc[0, 1:].to_dict(),
    )
    found.rows(
        "what_if", _EMPTY["what_if"], keys.what_if, lambda changes: _scenario(subject, changes, model.growth_rate)
    )
    found.rows("solve", _EMPTY["solve"], keys.solve, lambda unknown: _solution(subject, unknown))
    if keys.covarying:
        with found.trying("covarying"):
            found.tables["integrated_sensitivities"] = _integrated(subject, keys.covarying)
    if keys.declines is not None:
        curves = [] if keys.declines else [decline_curves(subject)]
        for name, rate in keys.declines.items():
            with found.trying(f"declines.{name}"):
                curves.append(decline_curves(subject, {name: rate.chosen}))
        if curves:
            found.tables["declines"] = pd.concat(curves, ignore_index=True)
    if keys.truncate_ages:
        with found.trying("truncate_ages"):
            found.tables["truncation"] = truncate_ages(matrix, keys.truncate_ages)
    values = {name: json_rows(table) for name, table in found.tables.items()}
    return Answer(tables=found.tables, values=values, problems=tuple(found.problems), misnamed=found.misnamed)


def _scenario(model: Perturbable, changes: tuple[RateChange, ...], before: float) -> dict[str, Any]:
    changed = what_if(model, [Change(each.chosen, each.multiply, each.add, each.value) for each in changes])
    rate, reason = growth_or_reason(changed)
    return {"changes": "; ".join(map(_in_words, changes)), "lambda": rate, "change": rate - before, "reason": reason}


def _in_words(change: RateChange) -> str:
    amounts = {"times": change.multiply, "plus": change.add, "set to": change.value}
    return next(f"{label(change.chosen)} {verb} {amount:g}" for verb, amount in amounts.items() if amount is not None)


def _solution(model: Perturbable, unknown: UnknownRate) -> dict[str, Any]:
    rate = unknown.chosen
    solution = solve_rate(model, rate, unknown.target, unknown.between)
    return {"rate": label(rate), "target": unknown.target, "present": value_of(model, rate), **asdict(solution)}


def _integrated(model: Perturbable, settings: Covarying) -> pd.DataFrame:
    names, correlations = list(settings.rates), np.eye(len(settings.rates))
    for first, second, correlation in settings.correlations:
        i, j = names.index(first), names.index(second)
        correlations[i, j] = correlations[j, i] = correlation
    rates = {name: rate.chosen for name, rate in settings.rates.items()}
    return integrated_sensitivities(model, rates, [rate.cv for rate in settings.rates.values()], correlations)
