"""From nest visits to daily survival and success: overall, by group and by stage."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fieldvital.arrays import FloatArray, sum_by
from fieldvital.days import DAYS_PER_YEAR
from fieldvital.estimate.marked.covariance import covariance_of, error_shares
from fieldvital.estimate.marked.estimates import Estimate
from fieldvital.estimate.marked.nests import daily_survival, exposure_days, failures, mayfield, success
from fieldvital.findings.estimates import FieldEstimates, RateMeaning
from fieldvital.findings.fit import EstimatesFit
from fieldvital.ingest.columns import code_key
from fieldvital.inputs.kind import FitContext, Reading, Source
from fieldvital.inputs.nests.ingest import VOCABULARY, read_nests
from fieldvital.inputs.nests.settings import NestsSettings
from fieldvital.inputs.subsets.fit import apart_from, name_of, subsets
from fieldvital.problems import Problem
from fieldvital.report.methods.phrases import codes_of

# An estimate, with its standard error split among the cells of group and stage.
Shared = tuple[Estimate, FloatArray]

_MEANINGS = {
    "nests.daily_survival": RateMeaning("Daily nest survival", span_years=1 / DAYS_PER_YEAR),
    "nests.mayfield_daily_survival": RateMeaning("Daily nest survival (Mayfield)", span_years=1 / DAYS_PER_YEAR),
    "nests.success": RateMeaning("Nest success"),
}


@dataclass(frozen=True)
class NestRecords:
    nests: pd.DataFrame
    window_applies: bool


@dataclass(frozen=True, kw_only=True, eq=False)
class NestsFit(EstimatesFit):
    window_applies: bool


def read(study: NestsSettings, source: Source) -> Reading[NestRecords]:
    nests, count, problems = read_nests(source.files.table(study.nests, VOCABULARY), study.nests, study.study)
    return Reading(NestRecords(nests, "window_unused" not in codes_of(problems)), count, problems)


def fit(records: NestRecords, study: NestsSettings, context: FitContext) -> NestsFit:
    nests = records.nests
    nests = nests.assign(group=apart_from(nests.group, nests.stage), cell=nests.groupby(["group", "stage"]).ngroup())
    parts = list(subsets(nests, "stage"))
    exposures = [sum_by(chosen.cell.to_numpy(), exposure_days(chosen), nests.cell.max() + 1) for _, chosen in parts]
    daily = {
        (levels["group"], levels["stage"]): _shared(daily_survival(chosen), exposure)
        for (levels, chosen), exposure in zip(parts, exposures, strict=True)
    }
    periods = _periods(study.nests.period_days, list(nests.stage.unique()))
    estimates, shares, rows = {}, {}, []
    for (levels, chosen), exposure in zip(parts, exposures, strict=True):
        group, stage = levels.values()
        found = {"daily_survival": daily[group, stage]}
        if stage in periods:
            found["success"] = _success(daily, group, periods[stage])
        found["mayfield_daily_survival"] = _shared(mayfield(chosen), exposure)
        row = {
            **levels,
            "nests": int(chosen["count"].sum()),
            "failed": failures(chosen),
            "exposure_days": exposure.sum(),
        }
        for rate, (each, share) in found.items():
            name = name_of(f"nests.{rate}", group, stage)
            estimates[name], shares[name] = each, share
            row |= {rate: each.value, f"{rate}_se": each.se, f"{rate}_low": each.low, f"{rate}_high": each.high}
        rows.append(row)
    problems = [
        Problem("warning", "nest_survival", f"{name}: {each.flag}")
        for name, each in estimates.items()
        if each.flag and name.startswith("nests.daily_survival")
    ]
    if not periods:
        problems.append(
            Problem("note", "no_period", "For nest success, give [nests] the period's length, period_days.")
        )
    return NestsFit(
        window_applies=records.window_applies,
        estimates=FieldEstimates(estimates, covariance_of(shares), _MEANINGS),
        tables={"nests_survival": pd.DataFrame(rows)},
        problems=tuple(problems),
    )


def _shared(estimate: Estimate, exposure: FloatArray) -> Shared:
    return estimate, error_shares(estimate, exposure)


def _periods(period_days: float | dict[str, float] | None, stages: list[str]) -> dict[str, dict[str, float]]:
    """Return, for the whole period ("") and each stage of known length, the days at each stage's daily rate."""
    if not isinstance(period_days, dict):
        return {"": {"": period_days}} if period_days else {}
    stated = {code_key(stage): days for stage, days in period_days.items()}
    lengths = {stage: stated[code_key(stage)] for stage in stages}
    return {"": lengths} | {stage: {stage: days} for stage, days in lengths.items()}


def _success(daily: Mapping[tuple[str, str], Shared], group: str, lengths: Mapping[str, float]) -> Shared:
    if unseen := [stage for stage in lengths if (group, stage) not in daily]:
        return Estimate(flag=f"No nest of this group was watched in the stage {unseen[0]}."), daily["", ""][1] * np.nan
    rates, shares = zip(*(daily[group, stage] for stage in lengths), strict=True)
    whole, slopes = success(rates, list(lengths.values()))
    return whole, slopes @ np.array(shares)
