"""The analyses that the study file asks for under [analysis], applied to each model."""

from dataclasses import dataclass, field, replace
from importlib import import_module
from typing import Any

import pandas as pd

from fieldvital.pipeline.result import ModelResult, Result
from fieldvital.problems import InputError, Problem
from fieldvital.uncertainty.bootstrap import Bootstrap

# Modules of this package, each with a `find(model, result, bootstrap)` that gives `Findings`.
_FINDERS = ("graph", "what_if", "age_from_stage", "projection")


@dataclass(frozen=True)
class Findings:
    """`tables` become CSV files beside the model's matrices, and `values` its `analyses` in results.json.

    `misnamed` holds, by key of [analysis], the error for naming a stage or year that this model lacks.
    """

    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    values: dict[str, Any] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    misnamed: dict[str, Problem] = field(default_factory=dict)


def with_findings(result: Result, bootstrap: Bootstrap, misnamed: list[dict[str, Problem]]) -> Result:
    """Add the analyses, and append each model's `Findings.misnamed` to `misnamed`."""
    if result.study.analysis is None:
        return result
    models, problems = dict(result.models), list(result.problems)
    lacking: dict[str, dict[str, Problem]] = {name: {} for name, model in models.items() if model.analysis}
    for finder in (import_module(f"fieldvital.questions.{name}.answer") for name in _FINDERS):
        for name, model in models.items():
            if model.analysis:
                found: Findings = finder.find(model, result, bootstrap)
                models[name] = _with(model, found)
                problems += found.problems
                lacking[name] |= found.misnamed
    misnamed += lacking.values()
    return replace(result, models=models, problems=tuple(dict.fromkeys(problems)))


def refuse_misnamed(misnamed: list[dict[str, Problem]]) -> None:
    """Sexes and groups can differ in their stages and years, so a name is a mistake only if it fits no model."""
    if misnamed and (errors := [error for key, error in misnamed[0].items() if all(key in each for each in misnamed)]):
        raise InputError(errors)


def _with(model: ModelResult, found: Findings) -> ModelResult:
    return replace(model, tables={**model.tables, **found.tables}, values={**model.values, **found.values})
