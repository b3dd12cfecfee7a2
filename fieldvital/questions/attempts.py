"""Questions put to one model, of which some may have no answer."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, TypeVar

import pandas as pd

from fieldvital.findings.model import FittedModel, ParameterModel, YearlyModel
from fieldvital.matrix.model import MatrixModel
from fieldvital.matrix.parameters import Parameters
from fieldvital.problems import InputError, Problem, refusal

Choice = TypeVar("Choice")


@dataclass
class Attempts:
    """What one model gives. A question that fits the study but not this model gets a warning, and stops nothing."""

    model: FittedModel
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

    def rows(
        self,
        key: str,
        empty: Mapping[str, Any],
        choices: Mapping[str, Choice],
        answer: Callable[[Choice], Mapping[Any, Any]],
    ) -> None:
        rows = []
        for name, choice in choices.items():
            row = None
            with self.trying(f"{key}.{name}"):
                row = answer(choice)
            rows.append({"name": name, **empty, **(row or {"reason": self.problems[-1].message})})
        if rows:
            self.tables[key] = pd.DataFrame(rows)


def json_rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Return the rows for results.json, with each row's reason beside its undefined numbers."""
    records = []
    for row in table.to_dict("records"):
        record = {str(key): value for key, value in row.items() if value != ""}
        undefined = [key for key, value in record.items() if isinstance(value, float) and math.isnan(value)]
        reason = row["reason"] or "Several arcs have no one value, and a rate of 0 has no factor."
        records.append(record | {f"{key}_reason": reason for key in undefined})
    return records


def perturbable(model: FittedModel) -> MatrixModel | Parameters:
    if isinstance(model, ParameterModel):
        return model.parameters
    assert model.matrix
    return model.matrix


def yearly_matrices(model: FittedModel) -> Mapping[str, MatrixModel]:
    return model.yearly if isinstance(model, YearlyModel) else {}
