"""One sex's life table and rates from individual histories, by any of the three estimators."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from fieldvital.arrays import FloatArray, ratio
from fieldvital.estimate import lifelines_adapter
from fieldvital.estimate.ages import survival, thin
from fieldvital.estimate.ages.rates import (
    AgeCounts,
    AgeEstimate,
    AgeRates,
    ClassSurvival,
    NotEstimableError,
    RateVariances,
)
from fieldvital.estimate.ages.schedule import Schedule
from fieldvital.estimate.ages.thin import Ending
from fieldvital.estimate.ages.thin_warnings import thin_data_problems
from fieldvital.estimate.individuals.counting import Counts
from fieldvital.estimate.individuals.exposure import ending_in
from fieldvital.estimate.individuals.fertility import variance_between_mothers
from fieldvital.estimate.individuals.histories import FEMALE, SEXES, UNSEXED
from fieldvital.estimate.individuals.ledger import Totals

# The name by which the checks on a model ask for the Kaplan-Meier estimator.
KAPLAN_MEIER_CHECK = "kaplan-meier"


@dataclass(frozen=True)
class SexEstimator:
    """The estimator for one sex. `rates` gives the estimate, or replicates of it for other totals."""

    counts: Counts
    sex: str
    method: str

    @cached_property
    def by_age(self) -> AgeCounts:
        return self.counts.by_age(SEXES[self.sex], self.counts.totals)

    @cached_property
    def schedule(self) -> Schedule:
        rules = self.counts.rules
        survive = {
            "exposure": survival.from_intervals,
            "kaplan-meier": self._kaplan_meier,
            "alberts-altmann": survival.one_minus_hazard,
        }
        return Schedule(
            survive[self.method], rules.step_years, "pulse" if rules.season else "flow", rules.alberts_altmann
        )

    @cached_property
    def ending(self) -> Ending:
        self.require_births()
        return self.schedule.ending(self.by_age)

    def rates(self, totals: Totals) -> AgeRates:
        return self.schedule.rates(self.counts.by_age(SEXES[self.sex], totals), self.ending)

    def estimate(self) -> AgeEstimate:
        table = self.schedule.life_table(self.by_age)
        try:
            rates = self.rates(self.counts.totals)
        except NotEstimableError as reason:
            problems = thin_data_problems(self.sex, self.by_age, None, self.schedule)
            return AgeEstimate(table, None, None, str(reason), tuple(problems))
        problems = thin_data_problems(self.sex, self.by_age, self.ending, self.schedule)
        # Sons are shared out, so male birth rates are not independent and have no variances of their own.
        variances = self._variances() if SEXES[self.sex] == FEMALE else None
        return AgeEstimate(table, rates, variances, "", tuple(problems))

    def require_births(self) -> None:
        if not np.isnan(self.by_age.births).any():
            return
        if not self.counts.histories.sexed:
            raise NotEstimableError("The table has no sex column, so it gives a life table but no birth rates.")
        if SEXES[self.sex] != FEMALE:
            raise NotEstimableError(self.counts.no_paternities or "No male was observed at an age with mating success.")
        raise NotEstimableError(
            "No birth is linked to an observed mother, so fertility by age is unknown. It needs a mother_id column."
        )

    def _variances(self) -> RateVariances:
        pooled = thin.pool(self.by_age, self.ending)
        weights = pooled.birth_denominator
        birth_rate = thin.bridge(ratio(self._variance_of_births(pooled), weights**2), weights)
        return RateVariances(self.schedule.survival(pooled).variance, birth_rate)

    def _variance_of_births(self, pooled: AgeCounts) -> FloatArray:
        counts, histories = self.counts, self.counts.histories
        young = self._weights[histories.births.sex[histories.births.mother >= 0]]
        mothers = self._weights[histories.sex]
        known = variance_between_mothers(counts.mothers, young, mothers, counts.grid.classes, self.ending)
        # The births that were shared out belong to no mother, and are taken as Poisson.
        return known + pooled.births - thin.pool_classes(counts.known_daughters(counts.totals), self.ending)

    @cached_property
    def _weights(self) -> FloatArray:
        """How much a female, a male and an unsexed animal count for this sex."""
        weights = np.zeros(3)
        weights[SEXES[self.sex]] = 1
        weights[UNSEXED] = self.counts.unsexed_share(SEXES[self.sex], self.counts.totals)[0]
        return weights

    def weighted_spells(self) -> pd.DataFrame:
        histories = self.counts.histories
        weight = self._weights[histories.sex[histories.spells.animal]]
        return lifelines_adapter.distinct_spells(*histories.ages(), self.counts.died, weight)

    @cached_property
    def _kaplan_meier_risk(self) -> FloatArray:
        grid = self.counts.grid
        ages, chances = lifelines_adapter.kaplan_meier_steps(self.weighted_spells())
        surviving = np.ones(grid.classes * grid.intervals)
        np.multiply.at(surviving, ending_in(grid.position(ages)), chances)
        empty = self.by_age.exposure + self.by_age.deaths == 0
        return survival.complete_risk(np.where(empty, np.nan, 1 - surviving.reshape(empty.shape)), self.by_age)

    def _kaplan_meier(self, counts: AgeCounts) -> ClassSurvival:
        """Take l(x) from lifelines. It has no pooled class and no replicates, so those use the intervals."""
        risk = survival.interval_risk(counts)
        if risk.ndim == 2:
            own = len(risk) - (not np.array_equal(counts.exposure[-1], self.by_age.exposure[len(risk) - 1]))
            risk[:own] = self._kaplan_meier_risk[:own]
        return survival.product_limit(counts, risk)
