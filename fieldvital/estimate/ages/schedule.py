"""From one sex's counts to its life table and the rates of its matrix, whatever the counts came from."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fieldvital.arrays import FloatArray, ratio
from fieldvital.estimate.ages import thin
from fieldvital.estimate.ages.rates import (
    AgeCounts,
    AgeRates,
    BirthPattern,
    ClassSurvival,
    NotEstimableError,
    survivorship_at_start,
)
from fieldvital.estimate.ages.survival import hazard, trapezoid
from fieldvital.estimate.ages.thin import Ending


@dataclass(frozen=True)
class Schedule:
    """How counts become rates. It is fixed from the data once, and every replicate then follows it."""

    survive: Callable[[AgeCounts], ClassSurvival]
    step_years: float
    births: BirthPattern
    alberts_altmann: bool

    def survival(self, counts: AgeCounts) -> ClassSurvival:
        """Return survival by class, bridged over classes with no data, and NaN if the first has none."""
        estimate, weights = self.survive(counts), (counts.class_exposure + 1e-9) * counts.observed
        unknown = np.where(weights[..., :1] > 0, 0, np.nan)
        survival, lived, variance = (
            thin.bridge(values, weights) + unknown for values in (estimate.survival, estimate.lived, estimate.variance)
        )
        return ClassSurvival(survival, lived, variance)

    def ending(self, counts: AgeCounts) -> Ending:
        """Return how the matrix ends, or raise `NotEstimableError` if these counts cannot give one."""
        size = thin.observed_classes(counts)
        exposure, deaths, births = (
            counts.class_exposure[:size],
            counts.class_deaths[:size],
            counts.births[:size],
        )
        if not deaths.any():
            raise NotEstimableError("No death was recorded, so nothing says how long these animals live.")
        if not (births > 0).any():
            raise NotEstimableError("No birth of this sex was counted, so fertility cannot be estimated.")
        ending = thin.choose_ending(exposure, deaths, births)
        if self.alberts_altmann:
            ending = self._chapter_ending(self.survive(counts).survival[:size], births, ending)
        thin.require_coverage(thin.pool(counts, ending).observed, self.step_years)
        return ending

    def _chapter_ending(self, survival: FloatArray, births: FloatArray, usual: Ending) -> Ending:
        """Close the table where H first reaches 1, if that is among the oldest: thin, or with under 1% of births."""
        failed = np.flatnonzero(survival <= 0)
        if (
            len(failed)
            and failed[0] < min(usual.classes, len(survival)) - 1
            and births[failed[0] :].sum() > births.sum() / 100
        ):
            raise NotEstimableError(
                f"The hazard H is {1 - survival[failed[0]]:.3g} at age {failed[0] * self.step_years:g}. The "
                "alberts-altmann estimator takes 1 - H as survival, so it fails where H reaches 1. Use estimator = "
                '"exposure", or a shorter step_years.'
            )
        return Ending(int(failed[0]) + 1 if len(failed) else len(survival), open=False)

    def rates(self, counts: AgeCounts, ending: Ending) -> AgeRates:
        pooled = thin.pool(counts, ending)
        estimate = self.survival(pooled)
        if self.alberts_altmann:
            estimate = self._close_as_chapter(estimate)
        return AgeRates(
            estimate.survival, estimate.lived, birth_rates(pooled, ending), ending.open, self.alberts_altmann
        )

    def _close_as_chapter(self, estimate: ClassSurvival) -> ClassSurvival:
        """Let nobody outlive the last class; in a pulse its survivors still breed once."""
        survival = estimate.survival.copy()
        survival[..., -1] = survival[..., -1].clip(0) if self.births == "pulse" else 0
        # A replicate may pass H = 1 in a thin class. Its table ends there, as the estimate's would.
        return trapezoid(survival.clip(0), estimate.variance)

    def life_table(self, counts: AgeCounts, size: int | None = None) -> pd.DataFrame:
        """Return a row for each class up to the oldest observed, before any pooling. NaN is no data."""
        counts = thin.pool(counts, Ending(size or max(thin.observed_classes(counts), 1), open=False))
        estimate = self.survival(counts)
        survival = np.where(estimate.survival >= 0, estimate.survival, np.nan)
        seen = np.where(counts.observed, 1, np.nan)
        survivorship = survivorship_at_start(survival)
        rate = hazard(counts)
        return pd.DataFrame(
            {
                "age": np.round(np.arange(len(survival)) * self.step_years, 10),
                "exposure_years": counts.class_exposure * self.step_years,
                "deaths": counts.class_deaths,
                "births": counts.births,
                "birth_denominator": counts.birth_denominator,
                "hazard": np.where(np.isinf(rate), np.nan, rate) * seen / self.step_years,
                "survival": survival * seen,
                "survival_se": np.sqrt(estimate.variance) * seen,
                "survivorship": survivorship,
                "end_survivorship": survivorship * survival,
                "birth_rate": ratio(counts.births, counts.birth_denominator),
                "fewest_at_risk": fewest_at_risk(counts),
            }
        )


def birth_rates(counts: AgeCounts, ending: Ending) -> FloatArray:
    """Return m_i = births / denominator, bridged over classes with no data that lie between ages of breeding."""
    rates = thin.bridge(ratio(counts.births, counts.birth_denominator), counts.birth_denominator)
    before, after = np.cumsum(counts.births, axis=-1) == 0, thin.from_oldest(counts.births) == 0
    return np.where(before | (after & (not ending.open)), 0, rates)


def fewest_at_risk(counts: AgeCounts) -> FloatArray:
    """Return the smallest number at risk when a death happened in each class, or NaN if none did."""
    return np.fmin.reduce(np.where(counts.deaths > 0, counts.at_risk, np.nan), axis=-1)


def with_survival(table: pd.DataFrame, survival: FloatArray, reach: int, step_years: float) -> pd.DataFrame:
    """Return the life table with survival from another source than hazards, from class `reach` on."""
    older = np.arange(len(table)) >= reach
    through = np.where(older, survival, table.survival)
    survivorship = np.where(older, survivorship_at_start(survival), table.survivorship)
    survivorship[reach] = table.survivorship.iloc[reach]
    implied = -np.log(np.where(through > 0, through, np.nan)) / step_years + 0.0
    return table.assign(
        hazard=np.where(older, implied, table.hazard),
        survival=through,
        survival_se=table.survival_se.mask(older),
        survivorship=survivorship,
        end_survivorship=np.where(older, survivorship * through, table.end_survivorship),
        fewest_at_risk=table.fewest_at_risk.mask(older),
    )
