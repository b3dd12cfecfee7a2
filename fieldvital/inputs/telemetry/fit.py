"""From a collar log to yearly survival: overall, by group and by year."""

import pandas as pd

from fieldvital.arrays import sum_by
from fieldvital.estimate.marked import telemetry
from fieldvital.estimate.marked.covariance import covariance_of, error_shares
from fieldvital.estimate.marked.estimates import FieldEstimates
from fieldvital.inputs.subsets.fit import apart_from, name_of, subsets
from fieldvital.inputs.telemetry.ingest import read_collars
from fieldvital.pipeline.source import Source
from fieldvital.pipeline.study import Study
from fieldvital.problems import Problem
from fieldvital.record_count import RecordCount


def read(source: Source) -> tuple[pd.DataFrame, RecordCount, list[Problem]]:
    assert source.study.telemetry
    return read_collars(source.table_of("telemetry"), source.study.telemetry, source.study.study)


def estimate(spells: pd.DataFrame, study: Study) -> FieldEstimates:
    assert study.telemetry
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
    return FieldEstimates(estimates, covariance_of(shares), tables, problems)
