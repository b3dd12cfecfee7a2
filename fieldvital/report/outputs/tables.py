"""A result's tables, and how a table is written as CSV."""

from collections.abc import Iterable
from dataclasses import fields
from pathlib import Path

import pandas as pd

from fieldvital.analysis.asymptotic.summary import Analysis
from fieldvital.findings.model import AgeModel, FittedModel
from fieldvital.findings.study import Findings
from fieldvital.problems import Problem
from fieldvital.report.wording import UNPRINTABLE

# A spreadsheet runs text that starts like this as a formula, unless it is a plain number.
_FORMULA = r"^(?![+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?\Z)(?=\s*[=+\-@]|\t)"


def problems_table(problems: Iterable[Problem]) -> pd.DataFrame:
    names = [field.name for field in fields(Problem)]
    table = pd.DataFrame([[getattr(problem, name) for name in names] for problem in problems], columns=names)
    return table.astype({"line": "Int64"})[["severity", "code", "file", "line", "id", "message"]]


def study_tables(result: Findings) -> dict[str, pd.DataFrame]:
    """Return the tables that belong to no one model, by file name."""
    tables = {"problems": problems_table(result.problems), **result.tables}
    if changes := result.changes:
        tables |= {"changed_records": changes.records, "change_contributions": changes.contributions}
    return {name: table for name, table in tables.items() if table is not None}


def model_tables(model: FittedModel) -> dict[str, pd.DataFrame]:
    """Return the model's tables by file name, less those that it does not have."""
    tables = {
        **({"life_table": model.life_table, "rates": model.rates} if isinstance(model, AgeModel) else {}),
        "variance_contributions": model.uncertainty.contributions,
        **model.tables,
    }
    if model.analysis:
        tables |= {name: square.reset_index() for name, square in matrices(model).items()}
        tables["stages"] = stage_table(model.analysis)
    return {name: table for name, table in tables.items() if table is not None}


def matrices(result: FittedModel) -> dict[str, pd.DataFrame]:
    analysis = result.analysis
    assert analysis
    model = analysis.model
    parts = {"matrix": model.projection}
    if result.split:
        parts |= {"survival": model.survival, "fertility": model.fertility}
    if model.fission.any():
        parts["fission"] = model.fission
    parts |= {"sensitivity": analysis.sensitivity.to_numpy(), "elasticity": analysis.elasticity.to_numpy()}
    stages = pd.Index(model.stages, name="to \\ from")
    return {name: pd.DataFrame(values, stages, model.stages) for name, values in parts.items()}


def stage_table(analysis: Analysis) -> pd.DataFrame:
    names = ("stable_distribution", "reproductive_value", "life_expectancy", "lifespan_variance")
    return pd.DataFrame({name: getattr(analysis, name) for name in names}).reset_index()


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Write UTF-8, with an empty cell for no data, and an apostrophe before text that looks like a formula."""
    safe = table.copy()
    for position, dtype in enumerate(table.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            safe.isetitem(position, _as_text(table.iloc[:, position]))
    safe.columns = _as_text(pd.Series(table.columns))
    path.parent.mkdir(parents=True, exist_ok=True)
    safe.to_csv(path, index=False, float_format="%.12g", lineterminator="\n", encoding="utf-8")


def _as_text(column: pd.Series) -> pd.Series:
    text = column.astype("string[python]").str.replace(UNPRINTABLE, "?", regex=True)
    return text.str.replace(_FORMULA, "'", regex=True)
