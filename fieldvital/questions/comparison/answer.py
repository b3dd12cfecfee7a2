"""Groups, periods or years against a reference, with each rate's contribution to the difference in λ."""

import math
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from fieldvital.analysis.asymptotic.explanation import BEYOND_PRECISION
from fieldvital.analysis.asymptotic.summary import analyze
from fieldvital.analysis.changes.comparison import contributions, contributions_by_age
from fieldvital.ingest.columns import code_key
from fieldvital.pipeline.result import ModelResult, Result
from fieldvital.pipeline.study import Study
from fieldvital.problems import InputError, refusal, suggestion

Tables = dict[str, pd.DataFrame]
# Each group's, period's or year's models, by sex.
Compared = Mapping[str, Mapping[str, ModelResult]]


def between_groups(groups: Mapping[str, Result], study: Study) -> Tables:
    if not study.analysis or (wanted := study.analysis.compare_groups) is None:
        return {}
    reference = _named(wanted, groups, "compare_groups")
    compared = {name: group.models for name, group in groups.items()}
    return _tables("group", compared, reference, compared[reference], independent=True)


def between_periods(periods: Compared, wanted: bool | str) -> Tables:
    """`periods` are keyed by their first date. The reference is the first, or the one that starts at `wanted`."""
    if wanted is False or not periods:
        return {}
    try:
        reference = next(iter(periods)) if wanted is True else _named(wanted, periods, "compare_periods")
    except InputError as error:
        # A group or an earlier date may lack the period, and must not lose its own λ for that.
        missing = {sex: ModelResult(name=sex, reason=str(error)) for models in periods.values() for sex in models}
        return _tables("period", periods, str(wanted), missing)
    return _tables("period", periods, reference, periods[reference])


def between_years(model: ModelResult, wanted: bool | str) -> Tables:
    """The reference is the pooled matrix, or the year `wanted`."""
    years = {
        year: {model.name: ModelResult(name=model.name, analysis=analyze(matrix))}
        for year, matrix in model.yearly.items()
    }
    if isinstance(wanted, bool):
        return _tables("year", years, "pooled", {model.name: model})
    reference = _named(wanted, years, "compare_years")
    return _tables("year", years, reference, years[reference])


def _named(wanted: str, names: Iterable[str], key: str) -> str:
    """Return the name that is meant. A date or an interval of years may be named by its first year."""
    names = list(names)
    found = [name for name in names if code_key(name) == code_key(wanted)]
    if key != "compare_groups":
        found = found or [name for name in names if name.startswith((f"{wanted}-", f"{wanted} "))]
    if len(found) == 1:
        return found[0]
    remedy = (key == "compare_groups" and suggestion(wanted, names)) or f" Choose from {', '.join(names[:30])}."
    raise refusal("unknown_reference", f'{key} names "{wanted}", which is not among those estimated.{remedy}')


def _tables(
    kind: str, compared: Compared, reference: str, baseline: Mapping[str, ModelResult], independent: bool = False
) -> Tables:
    """Only `independent` samples give a difference whose variance is the sum of the two."""
    rows, parts = [], []
    for name, models in compared.items():
        for sex, model in models.items() if name != reference else ():
            base = baseline.get(sex) or ModelResult(name=sex, reason="It has no model of this sex.")
            labels = {"model": sex, kind: name, "reference": reference}
            table, reason = _split(base, model)
            difference = model.growth_rate - base.growth_rate if base.step_years == model.step_years else math.nan
            row = {"lambda": model.growth_rate, "reference_lambda": base.growth_rate, "difference": difference}
            if independent:
                row["difference_se"] = math.hypot(model.growth_rate_se, base.growth_rate_se)
            rows.append({**labels, **row, "reason": reason})
            if table is not None and len(table):
                table = table.rename(columns={"before": "reference_value", "after": "value"})
                parts.append(table.assign(**labels)[[*labels, *table.columns]])
    tables = {f"{kind}_differences": pd.DataFrame(rows)} if rows else {}
    return tables | ({f"{kind}_contributions": pd.concat(parts, ignore_index=True)} if parts else {})


def _split(base: ModelResult, model: ModelResult) -> tuple[pd.DataFrame | None, str]:
    """Return the contributions, or the reason that there are none."""
    for each, opening in ((base, "The reference has no λ."), (model, "There is no λ.")):
        if math.isnan(each.growth_rate):
            why = each.analysis.reasons.get("growth_rate", "") if each.analysis else each.reason
            return None, f"{opening} {why}"
    if base.timing != model.timing:
        return None, "The two differ in the timing of births. Set `births` in [model] to compare their rates."
    if base.age_rates and model.age_rates and model.timing:
        return _with_rest(contributions_by_age(base.age_rates, model.age_rates, model.timing), base, model), ""
    assert base.matrix and model.matrix
    try:
        return contributions(base.matrix, model.matrix), ""
    except InputError as error:
        return None, str(error)
    except np.linalg.LinAlgError:
        return None, BEYOND_PRECISION


def _with_rest(table: pd.DataFrame, base: ModelResult, model: ModelResult) -> pd.DataFrame:
    """Show what is left if putting two life tables into the same classes moves either λ."""
    rest = model.growth_rate - base.growth_rate - table.contribution.sum()
    if abs(rest) < 1e-8:
        return table
    return pd.concat([table, pd.DataFrame({"rate": ["other age classes"], "contribution": rest})], ignore_index=True)
