"""When a cohort is in a stage, and when it first gets there. Cochran and Ellner (1992), appendix 2.

Times are in steps since the start, which is step 0. A cohort is a column of numbers by stage. `moves` is a matrix
that carries a cohort one step: U to follow individuals, or U + C to follow clones.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csgraph, csr_matrix

from fieldvital.analysis.asymptotic.growth_formulas import fundamental_matrix
from fieldvital.analysis.asymptotic.life_history import immortal_stages
from fieldvital.arrays import BoolArray, FloatArray, ratio

# In steps². Above this variance of the time of returns, subtracting it would leave mostly rounding error.
_LARGEST_RETURN_VARIANCE = 1e4
_ROUNDING = 1e-13  # A difference that is a smaller share of its terms is taken as 0.


@dataclass(frozen=True)
class EventTimes:
    """How often an event happens to a cohort, and when. Each array has a row for each event and a column by cohort.

    Attributes
    ----------
    total
        The expected number of events. It is infinite if they never stop, and so then are the other two.
    mean, variance
        The mean and the variance of the step at which an event happens. They are NaN if it never does.
    """

    total: FloatArray
    mean: FloatArray
    variance: FloatArray


def visits(moves: FloatArray, cohorts: FloatArray, weights: FloatArray) -> EventTimes:
    """Return the total of `weights` M^t `cohorts` over all steps t, and the mean and variance of t that it weights.

    With N = (I - M)^-1, the sums of M^t, t M^t and t (t - 1) M^t are N, M N² and 2 M² N³.

    Parameters
    ----------
    moves
        The matrix M.
    cohorts
        The numbers by stage at step 0, with a column for each cohort.
    weights
        A row for each event, which says how many events one step in each stage counts for. A row of ones counts the
        steps lived, and a row of fertilities counts offspring.
    """
    reaches = _reaches(moves)
    endless = immortal_stages(moves)
    enters_endless = reaches[endless] @ cohorts
    counted_after_endless = weights @ reaches[:, endless]
    unbounded = counted_after_endless @ enters_endless > 0

    # Any other sum has no path through an endless loop, and so is the same without it.
    moves = moves * ~endless
    # The mask keeps rounding error out of stages that are never reached.
    fundamental = np.abs(fundamental_matrix(moves)) * reaches
    steps_spent = fundamental @ cohorts
    summed_times = fundamental @ (moves @ steps_spent)
    summed_pairs = fundamental @ (moves @ summed_times)  # The sum of t (t - 1) / 2.

    total = weights @ steps_spent
    mean = ratio(weights @ summed_times, total)
    mean_square = ratio(2 * weights @ summed_pairs, total) + mean
    variance = _difference(mean_square, mean**2)
    return EventTimes(
        total=np.where(unbounded, np.inf, total),
        mean=np.where(unbounded, np.inf, mean),
        variance=np.where(unbounded, np.inf, variance),
    )


def _reaches(moves: FloatArray) -> FloatArray:
    """Return 1 where the row's stage can be reached from the column's, and 0 elsewhere."""
    graph = csr_matrix(moves.T > 0)
    distances = csgraph.shortest_path(graph, unweighted=True)
    return np.isfinite(distances).T.astype(float)


def first_entry(moves: FloatArray, cohorts: FloatArray, stages: BoolArray) -> EventTimes:
    """Return, as one row, the first entries of the `cohorts` into any of the chosen `stages`.

    These are the visits to those stages when nobody leaves them alive.
    """
    moves_until_entry = moves * ~stages
    weights = stages[None].astype(float)
    return visits(moves_until_entry, cohorts, weights)


def first_arrivals(survival: FloatArray, cohorts: FloatArray) -> EventTimes:
    """Return the first entries of the `cohorts` into each stage in turn, as they move by `survival`.

    These are Cochran and Ellner's equations 8 to 10. A visit is a first entry and then an independent return, so the
    mean and the variance of returns are subtracted from those of visits. That needs one inverse for all stages.
    """
    each_stage = np.eye(len(survival))
    all_visits = visits(survival, cohorts, weights=each_stage)
    from_each_stage = visits(survival, cohorts=each_stage, weights=each_stage)
    visits_per_entry = from_each_stage.total.diagonal()[:, None]
    return_mean = from_each_stage.mean.diagonal()[:, None]
    return_variance = from_each_stage.variance.diagonal()[:, None]
    with np.errstate(invalid="ignore"):
        total = all_visits.total / visits_per_entry
        mean = _difference(all_visits.mean, return_mean)
        variance = _difference(all_visits.variance, return_variance)

    for stage in np.flatnonzero(return_variance > _LARGEST_RETURN_VARIANCE):
        exact = first_entry(survival, cohorts, each_stage[stage] > 0)
        total[stage] = exact.total[0]
        mean[stage] = exact.mean[0]
        variance[stage] = exact.variance[0]
    return EventTimes(total, mean, variance)


def follow(moves: FloatArray, cohorts: FloatArray, censuses: int) -> tuple[FloatArray, FloatArray]:
    """Return the size and the stage structure of the `cohorts` at each of this many `censuses`.

    The two are kept apart so that neither underflows.

    Returns
    -------
    log_size
        The log of each cohort's size, by step and cohort.
    structure
        The share of the cohort in each stage, by step, stage and cohort. It is NaN once nobody is left.
    """
    size_ratios = np.empty((censuses, cohorts.shape[1]))
    structure = np.empty((censuses, *cohorts.shape))
    for step in range(censuses):
        size_ratios[step] = cohorts.sum(axis=0)
        structure[step] = ratio(cohorts, size_ratios[step])
        cohorts = moves @ np.nan_to_num(structure[step])
    with np.errstate(divide="ignore"):
        log_size = np.log(size_ratios).cumsum(axis=0)
    return log_size, structure


def _difference(larger: FloatArray, smaller: FloatArray) -> FloatArray:
    """Subtract, and give exactly 0 where only rounding error is left."""
    difference = larger - smaller
    return np.where(difference < _ROUNDING * larger, 0.0, difference)
