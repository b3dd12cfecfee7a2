"""Results as tables in a notebook."""

from html import escape

import pandas as pd

from fieldvital.findings.model import AgeModel, FittedModel
from fieldvital.findings.study import Findings
from fieldvital.report.outputs.tables import stage_table
from fieldvital.report.wording import by_kind, figure, why_no_growth_rate


def result_html(result: Findings) -> str:
    tables = [_table(_summary(dict(result.models)))] if result.models else []
    tables += [_table(result.tables["estimates"])] if result.estimates.by_name else []
    warnings = by_kind(problem for problem in result.problems if problem.severity == "warning")
    items = "".join(f"<li>{escape(str(kind[0]))}</li>" for kind in warnings[:10])
    more = f"<p>{len(warnings) - 10} more kinds of warning are in <code>problems</code>.</p>" * (len(warnings) > 10)
    return f"<h4>{escape(result.name)}</h4>{''.join(tables)}<ul>{items}</ul>{more}"


def model_html(model: FittedModel) -> str:
    detail = (
        model.life_table if isinstance(model, AgeModel) else stage_table(model.analysis) if model.analysis else None
    )
    return _table(_summary({model.name: model})) + ("" if detail is None else _table(detail))


def _summary(models: dict[str, FittedModel]) -> pd.DataFrame:
    rows = [
        (
            name,
            model.growth_rate,
            *model.growth_rate_interval,
            model.verdict,
            why_no_growth_rate(model) or model.uncertainty.reason,
        )
        for name, model in models.items()
    ]
    return pd.DataFrame(rows, columns=["model", "λ", "95% from", "to", "verdict", "remark"])


def _table(table: pd.DataFrame) -> str:
    # The class keeps a notebook from reading $x^$ as mathematics.
    return table.to_html(
        index=False, float_format=figure, na_rep="no data", max_rows=60, classes="tex2jax_ignore mathjax_ignore"
    )
