"""The tables of a comparison: each model's difference in λ from a reference, and each rate's contribution to it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from fieldvital.analysis.asymptotic.explanation import BEYOND_PRECISION
from fieldvital.analysis.changes.comparison import contributions, contributions_by_age
from fieldvital.findings.answer import Answer
from fieldvital.findings.model import AgeModel, FittedModel
from fieldvital.problems import InputError
from fieldvital.questions.models import fitted_matrix
from fieldvital.report.sentences.growth import why_no_growth_rate

# What is compared. It names the tables and one of their columns.
ComparedUnit = Literal["group", "period", "year"]
ModelsBySex = Mapping[str, FittedModel]

_NEGLIGIBLE_REMAINDER = 1e-8  # Contributions that miss the difference in λ by less do so by rounding error.


@dataclass(frozen=True, kw_only=True, eq=False)
class ComparisonAnswer(Answer):
    """Groups, periods or years, each against one reference.

    Attributes
    ----------
    unit
        Which of the three is compared.
    reference
        The name of the reference.
    differences
        A row for each model but those of the reference, with its difference in λ. None if there is no such model.
    contributions
        A row for each rate of each model, with its contribution to that difference. None if there is no such rate.
    """

    unit: ComparedUnit
    reference: str
    differences: pd.DataFrame | None
    contributions: pd.DataFrame | None


def compare(
    unit: ComparedUnit,
    compared: Mapping[str, ModelsBySex],
    reference: str,
    reference_models: ModelsBySex,
) -> ComparisonAnswer:
    """Compare each model with the reference's model of the same sex.

    Parameters
    ----------
    unit
        Whether groups, periods or years are compared.
    compared
        The models of each group, period or year, by its name. The reference is skipped if it is among them.
    reference
        The name of the reference.
    reference_models
        Its models.
    """
    rows = []
    contribution_tables = []
    for name, models in compared.items():
        if name == reference:
            continue
        for sex, model in models.items():
            baseline = reference_models.get(sex)
            if baseline is None:
                baseline = FittedModel(name=sex, reason="It has no model of this sex.")
            labels = {"model": sex, unit: name, "reference": reference}
            table, reason = _contributions_or_reason(baseline, model)
            rows.append({**labels, **_difference(baseline, model, unit), "reason": reason})
            if len(table) > 0:
                contribution_tables.append(_labelled(table, labels))

    tables = {}
    if rows:
        tables[f"{unit}_differences"] = pd.DataFrame(rows)
    if contribution_tables:
        tables[f"{unit}_contributions"] = pd.concat(contribution_tables, ignore_index=True)
    return ComparisonAnswer(
        tables=tables,
        unit=unit,
        reference=reference,
        differences=tables.get(f"{unit}_differences"),
        contributions=tables.get(f"{unit}_contributions"),
    )


def _difference(baseline: FittedModel, model: FittedModel, unit: ComparedUnit) -> dict[str, float]:
    difference = math.nan
    if baseline.step_years == model.step_years:
        difference = model.growth_rate - baseline.growth_rate
    row = {
        "lambda": model.growth_rate,
        "reference_lambda": baseline.growth_rate,
        "difference": difference,
    }
    # Only groups are independent samples, so that the variance of their difference is the sum of the two.
    if unit == "group":
        row["difference_se"] = math.hypot(model.growth_rate_se, baseline.growth_rate_se)
    return row


def _labelled(table: pd.DataFrame, labels: dict[str, str]) -> pd.DataFrame:
    """Put the `labels` of a model in front of its contributions, as columns."""
    table = table.rename(columns={"before": "reference_value", "after": "value"})
    columns = [*labels, *table.columns]
    return table.assign(**labels)[columns]


def _contributions_or_reason(baseline: FittedModel, model: FittedModel) -> tuple[pd.DataFrame, str]:
    """Return the contributions and "", or an empty table and the reason that there are none."""
    none = pd.DataFrame()
    if math.isnan(baseline.growth_rate):
        return none, f"The reference has no λ. {why_no_growth_rate(baseline)}"
    if math.isnan(model.growth_rate):
        return none, f"There is no λ. {why_no_growth_rate(model)}"

    if isinstance(baseline, AgeModel) and isinstance(model, AgeModel):
        if baseline.timing != model.timing:
            return none, "The two differ in the timing of births. Set `births` in [model] to compare their rates."
        if baseline.age_rates and model.age_rates and model.timing:
            by_age = contributions_by_age(baseline.age_rates, model.age_rates, model.timing)
            return _with_remainder(by_age, model.growth_rate - baseline.growth_rate), ""

    try:
        return contributions(fitted_matrix(baseline), fitted_matrix(model)), ""
    except InputError as error:
        return none, str(error)
    except np.linalg.LinAlgError:
        return none, BEYOND_PRECISION


def _with_remainder(by_age: pd.DataFrame, difference: float) -> pd.DataFrame:
    """Add a row for what is left of the `difference`, if putting two life tables into the same classes moves a λ."""
    remainder = difference - by_age.contribution.sum()
    if abs(remainder) < _NEGLIGIBLE_REMAINDER:
        return by_age
    last_row = pd.DataFrame({"rate": ["other age classes"], "contribution": remainder})
    return pd.concat([by_age, last_row], ignore_index=True)
