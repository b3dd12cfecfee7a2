"""The headline numbers of many Leslie matrices at once, from the Euler-Lotka equation.

The equation is Σ l_i F_i λ^-i = 1, where l_i = P_1 P_2 ... P_{i-1} is survivorship to class i. If the last class is
open, its term is the sum of a geometric series. The results are those of `analyze`, but there is no eigenvalue problem
to solve, which makes the bootstrap fast. Age is the last axis, and any leading axes are replicates.
"""

import numpy as np

from fieldvital.analysis.asymptotic.growth_formulas import generation_time
from fieldvital.arrays import FloatArray, ratio
from fieldvital.estimate.ages.rates import following, survivorship_at_start
from fieldvital.estimate.ages.thin import from_oldest
from fieldvital.matrix.leslie import Leslie

_MOST_ITERATIONS = 100
_SOLVED = 1e-13  # Newton's method stops when the logarithm of every sum is within this of 0.
_ABOVE_POLE = 1e-12  # The series of an open class diverges at λ = P, so the search starts just above that.
_NEARLY_STATIONARY = 1e-7  # Where |log λ| is no more than this, log R0 / log λ is mostly rounding error.


def growth_rate(entries: Leslie) -> FloatArray:
    """Return λ for one step, the root of Σ l_i F_i λ^-i = 1.

    Classes after the last that breeds play no part. λ is 0 if no class breeds, and NaN if an entry is missing.

    Examples
    --------
    One animal in four lives to class 3, and has 32 offspring there. So 8 λ^-3 = 1.

    >>> entries = Leslie(survival=np.array([0.5, 0.5, 0]), fertility=np.array([0, 0, 32]))
    >>> round(float(growth_rate(entries)), 6)
    2.0
    """
    net_fertility, staying = _net_fertility(entries)
    breeds = net_fertility.sum(axis=-1) > 0
    # A matrix with no offspring has no root, so it is given rates that have one, and its result is discarded.
    net_fertility = np.where(breeds[..., None], net_fertility, 1)
    staying = np.where(breeds, staying, 0)
    root = np.exp(_log_root(net_fertility, staying))
    root = np.where(breeds, root, 0)
    has_gaps = np.isnan(entries.fertility + entries.survival).any(axis=-1)
    return np.where(has_gaps, np.nan, root)


def summarise(entries: Leslie) -> dict[str, FloatArray]:
    """Return λ and the numbers that follow from the terms of its equation, under their names in `Analysis`.

    The term t_i = l_i F_i λ^-i is the share of newborns that come from class i in the stable population. Then:

    - R0 is Σ l_i F_i, and life expectancy is Σ l_i, in steps.
    - The mean age of parents is Ā = Σ i t_i, in steps. It is also the limit of generation time at λ = 1.
    - The elasticity of λ to F_i, "F_elasticity", is t_i / Ā. These sum to 1 / Ā.
    - The elasticity of λ to P_i, "P_elasticity", is the sum of the terms after t_i, divided by Ā.
    - The reproductive value of class i is the sum of the terms from t_i on, divided by l_i λ^-(i - 1).

    The numbers that depend on λ are NaN if no class breeds.
    """
    root = growth_rate(entries)
    net_fertility, staying = _net_fertility(entries)
    survivorship = survivorship_at_start(entries.survival)
    steps_before = np.arange(net_fertility.shape[-1])
    with np.errstate(all="ignore"):
        positive_root = np.where(root > 0, root, np.nan)
        log_root = np.log(positive_root)
        terms, parent_age = _terms(np.log(net_fertility), staying, log_root)

        reproductive_rate = _sum_with_open_class(net_fertility, staying)
        changes_in_size = np.abs(log_root) > _NEARLY_STATIONARY
        generation = generation_time(reproductive_rate, positive_root)

        terms_onward = from_oldest(terms)
        later_terms = following(terms_onward, False)
        later_terms[..., -1] = terms[..., -1] * staying / (root - staying)
        stable_numbers = survivorship * np.exp(-log_root[..., None] * steps_before)
        return {
            "growth_rate": root,
            "net_reproductive_rate": reproductive_rate,
            "generation_time": np.where(changes_in_size, generation, parent_age),
            "mean_parent_age": parent_age,
            "life_expectancy": _sum_with_open_class(survivorship, entries.survival[..., -1]),
            "survival_elasticity": 1 - 1 / parent_age,
            "fertility_elasticity": 1 / parent_age,
            "P_elasticity": later_terms / parent_age[..., None],
            "F_elasticity": terms / parent_age[..., None],
            "reproductive_value": ratio(terms_onward, stable_numbers),
        }


def _net_fertility(entries: Leslie) -> tuple[FloatArray, FloatArray]:
    """Return l_i F_i, and the probability of staying in the last class, which is taken as 0 unless it breeds."""
    net_fertility = survivorship_at_start(entries.survival) * entries.fertility
    last_class_breeds = net_fertility[..., -1] > 0
    staying = np.where(last_class_breeds, entries.survival[..., -1], 0)
    return net_fertility, staying


def _log_root(net_fertility: FloatArray, staying: FloatArray) -> FloatArray:
    """Return r = log λ, by Newton's method on the logarithm of the sum.

    That logarithm is convex in r, and its slope is minus the mean age of parents. Each class alone gives a lower
    bound on r, and from the highest of these every step rises towards the root.
    """
    age = np.arange(1, net_fertility.shape[-1] + 1)
    with np.errstate(divide="ignore"):
        log_net_fertility = np.log(net_fertility)
        bound_from_classes = (log_net_fertility / age).max(axis=-1)
        bound_from_staying = np.log(staying) + _ABOVE_POLE
    log_root = np.maximum(bound_from_classes, bound_from_staying)
    for _ in range(_MOST_ITERATIONS):
        terms, parent_age = _terms(log_net_fertility, staying, log_root)
        rise = np.log(terms.sum(axis=-1)) / parent_age
        log_root = log_root + rise.clip(min=0)
        unsolved = rise * parent_age > _SOLVED
        if not unsolved.any():
            break
    return log_root


def _terms(log_net_fertility: FloatArray, staying: FloatArray, log_root: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the term l_i F_i λ^-i of each class at this log λ, and the mean age with the terms as weights."""
    age = np.arange(1, log_net_fertility.shape[-1] + 1)
    terms = np.exp(log_net_fertility - log_root[..., None] * age)

    # Each further step in an open class multiplies its term by q = P / λ. So the series sums to 1 / (1 - q) times
    # its first term, and its mean age is q / (1 - q) steps above that of the first.
    discounted_staying = staying * np.exp(-log_root)
    terms[..., -1] *= ratio(1, 1 - discounted_staying)
    further_steps = ratio(discounted_staying, 1 - discounted_staying)

    summed_ages = (terms * age).sum(axis=-1) + terms[..., -1] * further_steps
    return terms, summed_ages / terms.sum(axis=-1)


def _sum_with_open_class(values: FloatArray, staying: FloatArray) -> FloatArray:
    """Return the sum over ages, in which the last class repeats with the probability `staying`."""
    first_term = values[..., -1]
    series = ratio(first_term, 1 - staying, empty=np.inf)
    last_class = np.where(first_term > 0, series, 0)
    return values[..., :-1].sum(axis=-1) + last_class
