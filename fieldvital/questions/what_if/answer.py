"""The changes of rates that [analysis] asks for, applied to one model."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from typing import Any, TypeVar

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
from fieldvital.pipeline.findings import Findings
from fieldvital.pipeline.result import ModelResult, Result
from fieldvital.problems import InputError, Problem, refusal
from fieldvital.questions.comparison.answer import between_years
from fieldvital.questions.what_if.settings import Covarying, RateChange, UnknownRate
from fieldvital.uncertainty.bootstrap import Bootstrap

Choice = TypeVar("Choice")

_EMPTY: dict[str, dict[str, Any]] = {
    "elasticity_groups": {"arcs": math.nan, "elasticity": math.nan},
    "what_if": {"changes": "", "lambda": math.nan, "change": math.nan},
    "solve": {"rate": "", "target": math.nan, "present": math.nan, "value": math.nan, "factor": math.nan, "note": ""},
}


@dataclass
class _Answers:
    """What one model gives. A question that fits the study but not this model gets a warning, and stops nothing."""

    model: ModelResult
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    misnamed: dict[str, Problem] = field(default_factory=dict)

    @contextmanager
    def trying(self, key: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            fault = error.problems[0]
            if fault.code in ("bad_setting", "unknown_parameter"):
                raise refusal(fault.code, f"analysis.{key}: {error}") from None
            if fault.code in ("unknown_stage", "unknown_reference"):
                self.misnamed[key] = Problem("error", fault.code, f"analysis.{key}: {error}")
            message = f'analysis.{key} has no answer for the model "{self.model.name}". {error}'
            self.problems.append(Problem("warning", "analysis_skipped", message))

    def rows(self, key: str, choices: Mapping[str, Choice], answer: Callable[[Choice], Mapping[Any, Any]]) -> None:
        rows = []
        for name, choice in choices.items():
            row = None
            with self.trying(f"{key}.{name}"):
                row = answer(choice)
            rows.append({"name": name, **_EMPTY[key], **(row or {"reason": self.problems[-1].message})})
        if rows:
            self.tables[key] = pd.DataFrame(rows)


def find(model: ModelResult, result: Result, bootstrap: Bootstrap) -> Findings:
    keys, matrix = result.study.analysis, model.matrix
    assert keys and matrix
    subject, found = model.parameters or matrix, _Answers(model)
    found.rows(
        "elasticity_groups",
        keys.elasticity_groups,
        lambda group: summed_elasticities(matrix, {"": [each.arcs for each in group]}).iloc[0, 1:].to_dict(),
    )
    found.rows("what_if", keys.what_if, lambda changes: _scenario(subject, changes, model.growth_rate))
    found.rows("solve", keys.solve, lambda unknown: _solution(subject, unknown))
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
    if keys.compare_years is not False:
        with found.trying("compare_years"):
            if len(model.yearly) < 2:
                raise refusal("too_few_years", "It needs a matrix for each of two years or more.")
            found.tables |= between_years(model, keys.compare_years)
    values = {name: _records(table) for name, table in found.tables.items() if name != "year_contributions"}
    return Findings(found.tables, values, found.problems, found.misnamed)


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


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Return the rows for results.json, with each row's reason beside its undefined numbers."""
    records = []
    for row in table.to_dict("records"):
        record = {str(key): value for key, value in row.items() if value != ""}
        undefined = [key for key, value in record.items() if isinstance(value, float) and math.isnan(value)]
        reason = row["reason"] or "Several arcs have no one value, and a rate of 0 has no factor."
        records.append(record | {f"{key}_reason": reason for key in undefined})
    return records
