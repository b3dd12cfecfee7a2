"""Each sex's estimator. The dispersing sex's needs the other's λ, which joins estimation to analysis."""

from collections.abc import Mapping
from functools import partial
from typing import Protocol

import numpy as np

from fieldvital.analysis.asymptotic import euler_lotka
from fieldvital.arrays import FloatArray
from fieldvital.estimate.ages.rates import AgeEstimate, AgeRates, NotEstimableError
from fieldvital.estimate.dispersal.estimator import DisperserEstimator, reach_of
from fieldvital.estimate.individuals.counting import Counts
from fieldvital.estimate.individuals.estimator import SexEstimator
from fieldvital.estimate.individuals.histories import SEXES
from fieldvital.estimate.individuals.ledger import Totals
from fieldvital.inputs.by_age.settings import Dispersal
from fieldvital.matrix.leslie import Timing, leslie_entries


class Estimator(Protocol):
    def estimate(self) -> AgeEstimate: ...

    def rates(self, totals: Totals) -> AgeRates: ...


def observed_sexes(counts: Counts) -> list[str]:
    present = counts.histories.sex[counts.histories.spells.animal]
    return [sex for sex, code in SEXES.items() if (present == code).any()]


def estimators(
    counts: Counts,
    timing: Timing,
    method: str,
    dispersal: Dispersal | None,
    smoothed: Mapping[str, Estimator] | None = None,
) -> dict[str, Estimator]:
    """Return the estimator of each sex that was observed. Those in `smoothed` take the plain ones' place."""
    plain = {sex: SexEstimator(counts, sex, method) for sex in SEXES}
    chosen: dict[str, Estimator] = {**{sex: plain[sex] for sex in observed_sexes(counts)}, **(smoothed or {})}
    if dispersal:
        own, resident = plain[dispersal.sex], plain["male" if dispersal.sex == "female" else "female"]
        growth = partial(growth_rate, chosen.get(resident.sex, resident), timing)
        known = growth(counts.totals) > 0
        reach = reach_of(own, dispersal.age)
        chosen[own.sex] = DisperserEstimator(own, resident, growth if known else None, reach, dispersal.method)
    return chosen


def growth_rate(estimator: Estimator, timing: Timing, totals: Totals) -> FloatArray:
    """Return λ for these totals, or NaN if the estimator can give no matrix."""
    try:
        return euler_lotka.growth_rate(leslie_entries(estimator.rates(totals), timing))
    except NotEstimableError:
        return np.array(np.nan)
