"""Rates from a life table that is already counted."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from fieldvital.arrays import FloatArray, ratio
from fieldvital.estimate.ages import survival, thin
from fieldvital.estimate.ages.counted_table import CountedTable
from fieldvital.estimate.ages.from_survivorship import estimate_from_survivorship, reach_of_hazards
from fieldvital.estimate.ages.rates import (
    AgeCounts,
    AgeEstimate,
    BirthPattern,
    ClassSurvival,
    NotEstimableError,
    RateVariances,
)
from fieldvital.estimate.ages.schedule import Schedule
from fieldvital.estimate.ages.thin import Ending
from fieldvital.estimate.ages.thin_warnings import lifespan_not_seen, thin_data_problems
from fieldvital.problems import Problem, refusal


def choose_births(table: CountedTable, asked: str) -> tuple[BirthPattern, list[Problem]]:
    """Return the birth pattern. With no dates to judge by, a cohort is a pulse and exposure a flow."""
    if asked != "auto":
        pattern: BirthPattern = "pulse" if asked == "pulse" else "flow"
        return pattern, [Problem("note", "birth_pattern", f"A birth-{asked} model was used, as the study file asks.")]
    pattern = "pulse" if table.cohort else "flow"
    message = (
        f"A life table has no dates to show a season, so a birth-{pattern} model was assumed. "
        'Set births = "flow" or "pulse" in [model].'
    )
    return pattern, [Problem("warning", "birth_pattern", message)]


def estimate_life_table(
    table: CountedTable, sex: str, method: str, births: BirthPattern, dispersal_age: float | None = None
) -> AgeEstimate:
    if method == "kaplan-meier" and not table.cohort:
        message = 'Kaplan-Meier needs individual histories. For a counted life table use estimator = "exposure".'
        raise refusal("bad_setting", message)
    alberts_altmann = method == "alberts-altmann"
    schedule = Schedule(_survival_formula(table, alberts_altmann), table.step_years, births, alberts_altmann)
    counts, problems = _counts(table, schedule)
    if (reach := reach_of_hazards(table.classes, table.step_years, dispersal_age)) is not None:
        estimate = estimate_from_survivorship(table.classes, counts, schedule, reach, sex)
        return replace(estimate, problems=(*problems, *estimate.problems))
    life_table = schedule.life_table(counts)
    given = table.classes.iloc[: len(life_table)]
    life_table[["deaths", "births"]] = given[["deaths", "births"]].to_numpy()
    life_table["fewest_at_risk"] = given.entered.to_numpy()
    try:
        ending = _ending(schedule, counts, table)
    except NotEstimableError as reason:
        problems += thin_data_problems(sex, counts, None, schedule)
        return AgeEstimate(life_table, None, None, str(reason), tuple(problems))
    pooled = thin.pool(counts, ending)
    poisson = thin.bridge(ratio(pooled.births, pooled.birth_denominator**2), pooled.birth_denominator)
    problems += thin_data_problems(sex, counts, ending, schedule)
    variances = RateVariances(schedule.survival(pooled).variance, poisson)
    rates = schedule.rates(counts, ending)
    unseen = lifespan_not_seen(counts, ending, schedule)
    return AgeEstimate(life_table, rates, variances, "", tuple(problems), lifespan_not_seen=unseen)


def _survival_formula(table: CountedTable, alberts_altmann: bool) -> Callable[[AgeCounts], ClassSurvival]:
    if table.cohort:
        return survival.of_cohort
    return survival.one_minus_hazard if alberts_altmann else survival.constant_hazard


def _ending(schedule: Schedule, counts: AgeCounts, table: CountedTable) -> Ending:
    ending, size = schedule.ending(counts), thin.observed_classes(counts)
    died_out = table.cohort and schedule.survive(counts).survival[size - 1] == 0
    return Ending(size, open=False) if died_out else ending


def _counts(table: CountedTable, schedule: Schedule) -> tuple[AgeCounts, list[Problem]]:
    classes = table.classes
    deaths = classes.deaths.fillna(0).to_numpy()
    if table.cohort:
        exposure, unlived = classes.entered.fillna(0).to_numpy() - deaths / 2, deaths / 2
    else:
        exposure, unlived = (
            classes.exposure_years.fillna(0).to_numpy() / table.step_years,
            np.zeros_like(deaths),
        )
    lives = AgeCounts(exposure[:, None], deaths[:, None], unlived[:, None], deaths * 0, exposure)
    denominator, problems = _denominator(classes, lives, schedule)
    births = np.where(
        classes.birth_rate.notna() & classes.births.isna(), classes.birth_rate * denominator, classes.births
    )
    births = np.nan_to_num(births)
    if (stranded := (births > 0) & (denominator == 0)).any():
        raise refusal(
            "births_without_survivors",
            f"There are births at ages {thin.name_ages(stranded, table.step_years)}, but nobody lived to that class's "
            "end, when a birth pulse falls. Move them to the row above, give a birth_denominator, "
            'or set births = "flow".',
        )
    return replace(lives, births=births, birth_denominator=denominator), problems


def _denominator(classes: pd.DataFrame, lives: AgeCounts, schedule: Schedule) -> tuple[FloatArray, list[Problem]]:
    """Return what births are divided by: exposure in a flow, and those who end the class in a pulse."""
    given, exposure = classes.birth_denominator.to_numpy(), lives.class_exposure
    if schedule.births == "flow" and not schedule.alberts_altmann:
        message = 'In a birth flow, births are divided by exposure. Only "alberts-altmann" uses birth_denominator.'
        unused = [Problem("note", "unused_column", message)] if classes.birth_denominator.notna().any() else []
        return np.where(exposure > 0, exposure, np.nan_to_num(given)), unused
    estimate = schedule.survive(lives)
    ending = np.nan_to_num(exposure * ratio(estimate.survival.clip(0), estimate.lived))
    derived, words = (
        (ending, "the number that lived to its end") if schedule.births == "pulse" else (exposure, "exposure")
    )
    missing = np.isnan(given) & (classes.births > 0).to_numpy()
    message = f"Where a class has no birth_denominator, its births were divided by {words}."
    notes = [Problem("note", "birth_denominator", message)] if missing.any() else []
    return np.where(np.isnan(given), derived, given), notes
