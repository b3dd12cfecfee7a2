"""From a collar log to yearly survival: overall, by group and by year."""

from dataclasses import asdict, dataclass, field

import pandas as pd

from fieldvital.estimate.marked import telemetry
from fieldvital.estimate.marked.covariance import covariance_of, error_shares
from fieldvital.estimate.marked.group_comparison import GroupTest, compare_groups
from fieldvital.findings.estimates import FieldEstimates, RateMeaning
from fieldvital.findings.fit import EstimatesFit
from fieldvital.inputs.kind import FitContext
from fieldvital.inputs.subsets.fit import Subset, estimate_columns, subsets
from fieldvital.inputs.telemetry.settings import TelemetrySettings
from fieldvital.problems import Problem

_MEANINGS = {
    "telemetry.survival": RateMeaning("Yearly survival of tracked animals", span_years=1.0),
    "telemetry.kaplan_meier": RateMeaning("Yearly survival (Kaplan-Meier)", span_years=1.0),
}


@dataclass(frozen=True, kw_only=True, eq=False)
class TelemetryFit(EstimatesFit):
    """The survival of tracked animals.

    Attributes
    ----------
    survival
        A row for each subset of group and year, with its deaths, exposure and estimates. The first is of all animals.
    curves
        The steps of each subset's Kaplan-Meier curve.
    group_test
        The test of whether the groups differ in survival, or None if there are fewer than two groups.
    """

    survival: pd.DataFrame = field(repr=False)
    curves: pd.DataFrame = field(repr=False)
    group_test: GroupTest | None


def fit(spells: pd.DataFrame, settings: TelemetrySettings, context: FitContext) -> TelemetryFit:
    """Estimate yearly survival from exposure and by Kaplan-Meier, and test for a difference between groups.

    Parameters
    ----------
    spells
        A row for each spell of tracking, with its `start` and `end` in days since 1970, `died` and `group`.
    settings
        The study's settings.
    context
        It is not used, since these intervals need no bootstrap.
    """
    month, day = settings.telemetry.first_day
    parts = telemetry.split_by_year(spells, month, day)
    parts["year"] = parts.year.astype(str)

    estimates = {}
    shares = {}
    rows = []
    curves = []
    for subset in subsets(parts, "year"):
        tracked = subset.rows
        exposure_by_cell = subset.sum_by_cell(tracked.end - tracked.start)
        exposure_days = float(exposure_by_cell.sum())
        deaths = int(tracked.died.sum())
        days_covered = telemetry.days_covered(tracked)
        curve = telemetry.kaplan_meier_curve(tracked)
        by_exposure = telemetry.exposure_survival(deaths, exposure_days)
        by_curve = telemetry.kaplan_meier_survival(tracked, curve, by_exposure)

        row = {
            "group": subset.group,
            "year": subset.level,
            "deaths": deaths,
            "exposure_days": int(exposure_days),
            "days_covered": int(days_covered),
        }
        rates = {"survival": by_exposure, "kaplan_meier": by_curve}
        for rate, estimate in rates.items():
            name = subset.name_of(f"telemetry.{rate}")
            estimates[name] = telemetry.with_coverage(estimate, days_covered)
            shares[name] = error_shares(estimate, exposure_by_cell)
            row.update(estimate_columns(rate, estimate))
        rows.append(row)
        curves.append(_labelled(curve, subset))

    survival = pd.DataFrame(rows)
    all_curves = pd.concat(curves, ignore_index=True)
    tables = {"telemetry_survival": survival, "telemetry_curves": all_curves}
    # An animal that was tracked before the study began is at risk on its first day.
    group_test = compare_groups(spells.assign(start=spells.uncut_start))
    if group_test is not None:
        tables["telemetry_group_test"] = pd.DataFrame([asdict(group_test)])

    problems = []
    flag = estimates["telemetry.survival"].flag
    if flag:
        problems.append(Problem("warning", "telemetry_survival", f"telemetry.survival: {flag}"))
    return TelemetryFit(
        estimates=FieldEstimates(estimates, covariance_of(shares), _MEANINGS),
        tables=tables,
        problems=tuple(problems),
        survival=survival,
        curves=all_curves,
        group_test=group_test,
    )


def _labelled(curve: pd.DataFrame, subset: Subset) -> pd.DataFrame:
    """Return a subset's rows of telemetry_curves.csv."""
    steps = curve.drop(columns="variance")
    steps.insert(0, "group", subset.group)
    steps.insert(1, "year", subset.level)
    return steps
