"""Rates from a counted table in which `end_survivorship` takes over where the hazards stop."""

import numpy as np
import pandas as pd

from fieldvital.arrays import FloatArray, ratio
from fieldvital.estimate.ages import thin
from fieldvital.estimate.ages.age_distribution import join, trapezoid_curve
from fieldvital.estimate.ages.rates import AgeCounts, AgeEstimate, AgeRates, ClassSurvival
from fieldvital.estimate.ages.schedule import Schedule, with_survival
from fieldvital.problems import Problem, refusal


def reach_of_hazards(classes: pd.DataFrame, step_years: float, dispersal_age: float | None) -> int | None:
    """Return the number of classes that take hazards, or None if `end_survivorship` is not needed."""
    hazards = ((classes.exposure_years.fillna(classes.entered) > 0) & classes.deaths.notna()).to_numpy()
    if dispersal_age is not None:
        hazards = hazards & (np.arange(len(classes)) < int(dispersal_age / step_years + 1e-9))
        if hazards.all():
            message = f"[dispersal] age = {dispersal_age:g} is past the table's last class. Set an earlier age."
            raise refusal("dispersal_age_past_data", message)
    elif not (~hazards & classes.end_survivorship.notna()).any():
        return None
    reach = int(np.argmin(hazards))
    missing = classes.end_survivorship.isna().to_numpy() & (np.arange(len(classes)) >= reach)
    if missing.any():
        raise refusal(
            "missing_survivorship",
            f"Hazards stop at age {reach * step_years:g}, so each later class needs an end_survivorship. "
            f"Add it for ages {thin.name_ages(missing, step_years)}.",
        )
    return reach


def estimate_from_survivorship(
    classes: pd.DataFrame, counts: AgeCounts, schedule: Schedule, reach: int, sex: str
) -> AgeEstimate:
    young, step = schedule.survive(counts), schedule.step_years
    table = schedule.life_table(counts, len(classes))
    birth_rate = classes.birth_rate.fillna(table.birth_rate).mask(classes.births == 0, 0.0).to_numpy()
    table = table.assign(deaths=classes.deaths, births=classes.births, birth_rate=birth_rate, fewest_at_risk=np.nan)
    table["exposure_years"] = table.exposure_years.where(table.exposure_years > 0, classes.exposure_years)
    table["birth_denominator"] = table.birth_denominator.where(table.birth_denominator > 0)
    if not (young.survival[:reach] > 0).all():
        reason = 'A hazard reaches 1, so survival 1 - H fails. Use estimator = "exposure".'
        return AgeEstimate(table, None, None, reason, ())
    joined = join(young, trapezoid_curve(_carried_back(classes, young, reach)), reach, schedule.births)
    table = with_survival(table, joined.survival, reach, step)
    if not birth_rate.any():
        return AgeEstimate(table, None, None, "No class has any births.", ())
    message = f"From age {reach * step:g} on, {sex} survival comes from end_survivorship. Each P comes from one curve."
    problems = [Problem("note", "end_survivorship", message)]
    unseen = bool(joined.survival[-1] > 0)
    if unseen:
        message = (
            f"end_survivorship stops above 0 at age {len(classes) * step:g}. Nobody lives on, so λ may be too low."
        )
        problems.append(Problem("warning", "lifespan_not_seen", message))
    rates = AgeRates(joined.survival, joined.lived, np.nan_to_num(birth_rate), False, schedule.alberts_altmann)
    return AgeEstimate(table, rates, None, "", tuple(problems), lifespan_not_seen=unseen, from_given_survivorship=True)


def _carried_back(classes: pd.DataFrame, young: ClassSurvival, reach: int) -> FloatArray:
    """Return end_survivorship, with its missing early values from the hazards, on its own scale if they overlap."""
    given, by_hazard = classes.end_survivorship.to_numpy(), np.cumprod(young.survival)
    overlap = np.flatnonzero(~np.isnan(given[:reach]))
    scale = ratio(given[overlap[0]], by_hazard[overlap[0]]) if len(overlap) else 1
    return np.where(np.isnan(given), scale * by_hazard, given)
