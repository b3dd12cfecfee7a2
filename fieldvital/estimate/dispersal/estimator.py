"""The estimator for the sex that disperses, whose fates are not trusted from some age on."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from fieldvital.arrays import FloatArray
from fieldvital.estimate.ages import age_distribution, thin
from fieldvital.estimate.ages.rates import AgeCounts, AgeEstimate, AgeRates, ClassSurvival, NotEstimableError
from fieldvital.estimate.ages.schedule import birth_rates, with_survival
from fieldvital.estimate.ages.thin import Ending
from fieldvital.estimate.ages.thin_warnings import risk_set_problems
from fieldvital.estimate.individuals.counting import Counts
from fieldvital.estimate.individuals.estimator import SexEstimator
from fieldvital.estimate.individuals.histories import SEXES
from fieldvital.estimate.individuals.ledger import Totals
from fieldvital.problems import Problem, refusal

# The age distribution has no deaths to count, so its open class is set by exposure alone.
OPEN_CLASS_EXPOSURE = 20


def reach_of(own: SexEstimator, age: float) -> int:
    """Return the number of classes that lie wholly below the dispersal age."""
    step, oldest = own.schedule.step_years, thin.observed_classes(own.by_age)
    reach = int(age / step + 1e-9)
    if reach < 1:
        message = f"[dispersal] age = {age:g} lies in the first class. Set a later age, or a shorter step_years."
        raise refusal("bad_setting", message)
    if reach >= oldest:
        raise refusal(
            "dispersal_age_past_data",
            f"[dispersal] age = {age:g} is past the data: no {own.sex} was observed beyond age {oldest * step:g}. "
            "Set the age, in years, at which they begin to leave.",
        )
    return reach


@dataclass(frozen=True)
class DisperserEstimator:
    """Hazards for the first `reach` classes, and then the age distribution, corrected for growth.

    `resident_growth` gives the other sex's λ, or None if it has no matrix.
    """

    own: SexEstimator
    resident: SexEstimator
    resident_growth: Callable[[Totals], FloatArray] | None
    reach: int
    method: str

    def _survival(self, counts: AgeCounts, totals: Totals) -> ClassSurvival:
        schedule = self.own.schedule
        young = schedule.survival(counts)
        if young.survival.ndim == 1 and not (young.survival[: self.reach] > 0).all():
            raise NotEstimableError("Survival up to the dispersal age cannot be estimated from these hazards.")
        young = replace(young, survival=young.survival.clip(0))
        return age_distribution.join(young, self._curve(counts, totals), self.reach, schedule.births)

    def _curve(self, counts: AgeCounts, totals: Totals) -> age_distribution.SurvivorshipCurve:
        other = self.resident
        if self.method == "regression":
            size = thin.observed_classes(other.by_age)
            if size < 3:
                raise NotEstimableError(f"The regression needs {other.sex}s of at least three age classes.")
            residents = other.counts.by_age(SEXES[other.sex], totals)
            survival = other.schedule.survival(residents).survival[..., :size].clip(0)
            return age_distribution.regression(counts, residents, survival, self.reach)
        if self.resident_growth is None:
            raise NotEstimableError(
                f'The "stable-age" correction needs the {other.sex} λ, and there is none. Supply what that lacks, '
                'or set method = "regression" in [dispersal].'
            )
        growth = self.resident_growth(totals)
        return age_distribution.stable_age(
            counts, np.where(growth > 0, growth, np.nan), self.reach, other.schedule.births
        )

    @cached_property
    def ending(self) -> Ending:
        counts, size = self.own.by_age, thin.observed_classes(self.own.by_age)
        self.own.require_births()
        if not counts.births.any():
            raise NotEstimableError("No birth of this sex was counted, so fertility cannot be estimated.")
        thin.require_coverage(counts.class_exposure[: self.reach] > 0, self.own.schedule.step_years)
        enough = np.flatnonzero(thin.from_oldest(counts.class_exposure) >= OPEN_CLASS_EXPOSURE).max(initial=0)
        start = max(int(enough), int(np.argmax(counts.births > 0)) + 1, self.reach)
        return (
            Ending(size, open=False)
            if self.own.schedule.alberts_altmann or start >= size - 1
            else Ending(start + 1, True)
        )

    def rates(self, totals: Totals) -> AgeRates:
        schedule, ending = self.own.schedule, self.ending
        counts = self.own.counts.by_age(SEXES[self.own.sex], totals)
        survival, lived = age_distribution.pool_curve(self._survival(counts, totals), ending, schedule.births)
        return AgeRates(
            survival, lived, birth_rates(thin.pool(counts, ending), ending), ending.open, schedule.alberts_altmann
        )

    def estimate(self) -> AgeEstimate:
        own, totals = self.own, self.own.counts.totals
        table = own.schedule.life_table(own.by_age).assign(**self._uncorrected())
        problems = risk_set_problems(own.sex, own.by_age, self.reach, own.schedule.step_years)
        try:
            # Until the correction is made, nothing is known of survival at the older ages.
            table = self._corrected(table, np.full(len(table), np.nan))
            table = self._corrected(table, self._survival(own.by_age, totals).survival[: len(table)])
            rates = self.rates(totals)
        except NotEstimableError as reason:
            return AgeEstimate(table, None, None, str(reason), tuple(problems))
        return AgeEstimate(table, rates, None, "", (*problems, self._note()), corrected_for_dispersal=True)

    def _corrected(self, table: pd.DataFrame, survival: FloatArray) -> pd.DataFrame:
        return with_survival(table, survival, self.reach, self.own.schedule.step_years)

    def _uncorrected(self) -> dict[str, pd.Series]:
        """Return survivorship from hazards alone, under each reading of a disappearance."""
        counts, curves = self.own.counts, {}
        for meaning in ("dead", "censored"):
            rules = replace(counts.rules, disappeared_is_dead=meaning == "dead")
            plain = (
                self.own
                if rules == counts.rules
                else replace(self.own, counts=Counts(counts.histories, rules, counts.mating))
            )
            curves[f"survivorship_if_{meaning}"] = plain.schedule.life_table(plain.by_age).survivorship
        return curves

    def _note(self) -> Problem:
        step = self.own.schedule.step_years
        message = (
            f"From age {self.reach * step:.4g} on, {self.own.sex} survival comes from the age distribution, by the "
            f'"{self.method}" method. That assumes a stable age structure, and as many immigrants as emigrants.'
        )
        if self.ending.open:
            message += f" Ages from {(self.ending.classes - 1) * step:.4g} on are pooled into one open class."
        return Problem("note", "dispersal", message)

    @property
    def dependence(self) -> str:
        """Say which figures rest on the other sex."""
        own, other, age = self.own.sex, self.resident.sex, self.reach * self.own.schedule.step_years
        figures = (
            f"{own.capitalize()} survival from age {age:.4g} on rests on the {other} {{}}, and so do the {own} λ, R0, "
            "generation time, life expectancy, reproductive value and elasticities."
        )
        if self.method == "regression":
            return figures.format("life table")
        return figures.format("λ") + " Agreement between the sexes' λ is built in, and proves nothing."
