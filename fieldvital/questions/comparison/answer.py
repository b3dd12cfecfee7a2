"""Groups, periods or years against a reference, with each rate's contribution to the difference in λ."""

import math
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from fieldvital.analysis.asymptotic.explanation import BEYOND_PRECISION
from fieldvital.analysis.asymptotic.summary import analyze
from fieldvital.analysis.changes.comparison import contributions, contributions_by_age
from fieldvital.findings.answer import Answer
from fieldvital.findings.model import AgeModel, FittedModel
from fieldvital.findings.study import Findings
from fieldvital.ingest.columns import code_key
from fieldvital.problems import InputError, refusal, suggestion
from fieldvital.questions.attempts import Attempts, json_rows, yearly_matrices
from fieldvital.questions.comparison.settings import ComparisonKeys
from fieldvital.questions.question import Circumstances, StudyOutline

Tables = dict[str, pd.DataFrame]
# Each group's, period's or year's models, by sex.
Compared = Mapping[str, Mapping[str, FittedModel]]


def check(keys: ComparisonKeys, study: StudyOutline) -> None:
    if keys.compare_groups is not None and not study.grouped:
        raise refusal("bad_setting", "compare_groups in [analysis] needs groups. Add `by` to the input's section.")
    if keys.compare_periods is not False and "periods" not in study.sections:
        raise refusal("bad_setting", "analysis.compare_periods needs a [periods] section. Add one.")


def compare_groups(keys: ComparisonKeys, findings: Findings) -> Answer | None:
    if keys.compare_groups is None:
        return None
    reference = _named(keys.compare_groups, findings.groups, "compare_groups")
    compared = {name: group.models for name, group in findings.groups.items()}
    return Answer(tables=_tables("group", compared, reference, compared[reference], independent=True))


def compare_periods(keys: ComparisonKeys, findings: Findings) -> Answer | None:
    fit = findings.histories_fit
    return Answer(tables=between_periods(fit.periods, keys.compare_periods)) if fit else None


def compare_years(keys: ComparisonKeys, model: FittedModel, circumstances: Circumstances) -> Answer | None:
    if keys.compare_years is False:
        return None
    found = Attempts(model)
    with found.trying("compare_years"):
        if len(yearly_matrices(model)) < 2:
            raise refusal("too_few_years", "It needs a matrix for each of two years or more.")
        found.tables |= between_years(model, keys.compare_years)
    values = {name: json_rows(table) for name, table in found.tables.items() if name != "year_contributions"}
    return Answer(tables=found.tables, values=values, problems=tuple(found.problems), misnamed=found.misnamed)


def between_periods(periods: Compared, wanted: bool | str) -> Tables:
    """`periods` are keyed by their first date. The reference is the first, or the one that starts at `wanted`."""
    if wanted is False or not periods:
        return {}
    try:
        reference = next(iter(periods)) if wanted is True else _named(wanted, periods, "compare_periods")
    except InputError as error:
        # A group or an earlier date may lack the period, and must not lose its own λ for that.
        missing = {sex: FittedModel(name=sex, reason=str(error)) for models in periods.values() for sex in models}
        return _tables("period", periods, str(wanted), missing)
    return _tables("period", periods, reference, periods[reference])


def between_years(model: FittedModel, wanted: bool | str) -> Tables:
    """The reference is the pooled matrix, or the year `wanted`."""
    years = {
        year: {model.name: FittedModel(name=model.name, analysis=analyze(matrix))}
        for year, matrix in yearly_matrices(model).items()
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
    kind: str, compared: Compared, reference: str, baseline: Mapping[str, FittedModel], independent: bool = False
) -> Tables:
    """Only `independent` samples give a difference whose variance is the sum of the two."""
    rows, parts = [], []
    for name, models in compared.items():
        for sex, model in models.items() if name != reference else ():
            base = baseline.get(sex) or FittedModel(name=sex, reason="It has no model of this sex.")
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


def _split(base: FittedModel, model: FittedModel) -> tuple[pd.DataFrame | None, str]:
    """Return the contributions, or the reason that there are none."""
    for each, opening in ((base, "The reference has no λ."), (model, "There is no λ.")):
        if math.isnan(each.growth_rate):
            why = each.analysis.reasons.get("growth_rate", "") if each.analysis else each.reason
            return None, f"{opening} {why}"
    if isinstance(base, AgeModel) and isinstance(model, AgeModel) and base.timing != model.timing:
        return None, "The two differ in the timing of births. Set `births` in [model] to compare their rates."
    if (
        isinstance(base, AgeModel)
        and isinstance(model, AgeModel)
        and base.age_rates
        and model.age_rates
        and model.timing
    ):
        return _with_rest(contributions_by_age(base.age_rates, model.age_rates, model.timing), base, model), ""
    assert base.matrix and model.matrix
    try:
        return contributions(base.matrix, model.matrix), ""
    except InputError as error:
        return None, str(error)
    except np.linalg.LinAlgError:
        return None, BEYOND_PRECISION


def _with_rest(table: pd.DataFrame, base: FittedModel, model: FittedModel) -> pd.DataFrame:
    """Show what is left if putting two life tables into the same classes moves either λ."""
    rest = model.growth_rate - base.growth_rate - table.contribution.sum()
    if abs(rest) < 1e-8:
        return table
    return pd.concat([table, pd.DataFrame({"rate": ["other age classes"], "contribution": rest})], ignore_index=True)
