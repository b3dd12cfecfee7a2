"""From a collar log to yearly survival: overall, by group and by year."""

import pandas as pd

from fieldvital.arrays import sum_by
from fieldvital.estimate.marked import telemetry
from fieldvital.estimate.marked.covariance import covariance_of, error_shares
from fieldvital.findings.estimates import FieldEstimates, RateMeaning
from fieldvital.findings.fit import EstimatesFit
from fieldvital.inputs.kind import FitContext, Reading, Source
from fieldvital.inputs.subsets.fit import apart_from, name_of, subsets
from fieldvital.inputs.telemetry.ingest import VOCABULARY, read_collars
from fieldvital.inputs.telemetry.settings import TelemetrySettings
from fieldvital.problems import Problem

_MEANINGS = {
    "telemetry.survival": RateMeaning("Yearly survival of tracked animals", span_years=1.0),
    "telemetry.kaplan_meier": RateMeaning("Yearly survival (Kaplan-Meier)", span_years=1.0),
}


def read(study: TelemetrySettings, source: Source) -> Reading[pd.DataFrame]:
    return Reading(*read_collars(source.files.table(study.telemetry, VOCABULARY), study.telemetry, study.study))


def fit(spells: pd.DataFrame, study: TelemetrySettings, context: FitContext) -> EstimatesFit:
    parts = telemetry.split_by_year(spells, *study.telemetry.first_day)
    parts = parts.assign(year=parts.year.astype(str))
    parts = parts.assign(group=apart_from(parts.group, parts.year), cell=parts.groupby(["group", "year"]).ngroup())
    estimates, shares, rows, curves = {}, {}, [], []
    for levels, chosen in subsets(parts, "year"):
        exposure = sum_by(chosen.cell.to_numpy(), chosen.end - chosen.start, parts.cell.max() + 1)
        deaths, covered = int(chosen.died.sum()), telemetry.days_covered(chosen)
        curve = telemetry.kaplan_meier_curve(chosen)
        found = {"survival": telemetry.exposure_survival(deaths, float(exposure.sum()))}
        found["kaplan_meier"] = telemetry.kaplan_meier_survival(chosen, curve, found["survival"])
        row = {**levels, "deaths": deaths, "exposure_days": int(exposure.sum()), "days_covered": int(covered)}
        for rate, each in found.items():
            name = name_of(f"telemetry.{rate}", *levels.values())
            estimates[name] = telemetry.with_coverage(each, covered)
            shares[name] = error_shares(each, exposure)
            row |= {rate: each.value, f"{rate}_se": each.se, f"{rate}_low": each.low, f"{rate}_high": each.high}
        rows.append(row)
        curves.append(curve.assign(**levels)[[*levels, *curve.columns.drop("variance")]])
    tables = {"telemetry_survival": pd.DataFrame(rows), "telemetry_curves": pd.concat(curves, ignore_index=True)}
    flag = estimates["telemetry.survival"].flag
    problems = (Problem("warning", "telemetry_survival", f"telemetry.survival: {flag}"),) if flag else ()
    return EstimatesFit(
        estimates=FieldEstimates(estimates, covariance_of(shares), _MEANINGS), tables=tables, problems=problems
    )
