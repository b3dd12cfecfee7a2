"""When a cohort is in a stage, and when it first gets there. Cochran and Ellner (1992), appendix 2.

Times are in steps since the start, which is step 0. A cohort is a column of numbers by stage.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csgraph, csr_matrix

from fieldvital.analysis.asymptotic.life_history import immortal_stages
from fieldvital.arrays import BoolArray, FloatArray, ratio


@dataclass(frozen=True)
class Times:
    """How often something happens to a cohort, and the mean and variance of the step at which it does.

    A row for each event and a column for each cohort. Mean and variance are NaN for what never happens,
    and all three are infinite for what never stops.
    """

    total: FloatArray
    mean: FloatArray
    variance: FloatArray


def visits(moves: FloatArray, cohorts: FloatArray, weights: FloatArray) -> Times:
    """Return the total, mean and variance over t of `weights` M^t `cohorts`, where M is `moves`.

    With N = (I - M)^-1, the sums of M^t, t M^t and t (t - 1) M^t are N, M N² and 2 M² N³.
    """
    leads = np.isfinite(csgraph.shortest_path(csr_matrix(moves.T > 0), unweighted=True)).T.astype(float)
    endless = immortal_stages(moves)
    unbounded = (weights @ leads[:, endless]) @ (leads[endless] @ cohorts) > 0
    # Any other sum has no path through an endless loop, and so is the same without it.
    moves = moves * ~endless
    # The mask keeps rounding error out of stages that are never reached.
    fundamental = np.abs(np.linalg.inv(np.eye(len(moves)) - moves)) * leads
    stay = fundamental @ cohorts
    once = fundamental @ (moves @ stay)
    twice = fundamental @ (moves @ once)
    total = weights @ stay
    mean = ratio(weights @ once, total)
    variance = _difference(ratio(2 * weights @ twice, total) + mean, mean**2)
    return Times(*(np.where(unbounded, np.inf, values) for values in (total, mean, variance)))


def first_entry(moves: FloatArray, cohorts: FloatArray, stages: BoolArray) -> Times:
    """Return, as one row, the first entries into any of `stages`: visits when nobody leaves them alive."""
    return visits(moves * ~stages, cohorts, stages[None].astype(float))


def first_arrivals(survival: FloatArray, cohorts: FloatArray) -> Times:
    """Return the first entries into each stage in turn (their equations 8 to 10).

    A visit is a first entry and then an independent return, so the mean and variance of returns are taken
    from those of visits. That needs one inverse for all stages.
    """
    stages = np.eye(len(survival))
    every, returns = visits(survival, cohorts, stages), visits(survival, stages, stages)
    count, mean, variance = (values.diagonal()[:, None] for values in (returns.total, returns.mean, returns.variance))
    with np.errstate(invalid="ignore"):
        first = Times(every.total / count, _difference(every.mean, mean), _difference(every.variance, variance))
    # Where returns go on very long, the difference would be mostly rounding error.
    for stage in np.flatnonzero(variance > 1e4):
        exact = first_entry(survival, cohorts, stages[stage] > 0)
        first.total[stage], first.mean[stage], first.variance[stage] = exact.total[0], exact.mean[0], exact.variance[0]
    return first


def follow(moves: FloatArray, cohorts: FloatArray, censuses: int) -> tuple[FloatArray, FloatArray]:
    """Return the log of each cohort's size, by step and cohort, and its make-up, by step, stage and cohort.

    The two are kept apart so that neither underflows. The make-up is NaN once nobody is left.
    """
    sizes, shares = np.empty((censuses, cohorts.shape[1])), np.empty((censuses, *cohorts.shape))
    for step in range(censuses):
        sizes[step] = cohorts.sum(axis=0)
        shares[step] = ratio(cohorts, sizes[step])
        cohorts = moves @ np.nan_to_num(shares[step])
    with np.errstate(divide="ignore"):
        return np.log(sizes).cumsum(axis=0), shares


def _difference(larger: FloatArray, smaller: FloatArray) -> FloatArray:
    """Subtract, and give exactly 0 where only rounding error is left."""
    return np.where(larger - smaller < 1e-13 * larger, 0.0, larger - smaller)
