"""The headline numbers of many Leslie matrices at once, with no eigenvalue problem to solve."""

import numpy as np

from fieldvital.arrays import FloatArray, ratio
from fieldvital.estimate.ages.rates import following, survivorship_at_start
from fieldvital.estimate.ages.thin import from_oldest
from fieldvital.matrix.leslie import Leslie


def growth_rate(entries: Leslie) -> FloatArray:
    """Return the root λ of sum(l_i F_i λ^-i) = 1, in which an open last class is a geometric series.

    Classes past the last that breeds play no part. λ is 0 with no fertility, and NaN with a missing entry.
    """
    net, loop = _net_fertility(entries)
    breeds = net.sum(axis=-1) > 0
    net = np.where(breeds[..., None], net, 1)
    loop = np.where(breeds, loop, 0)
    age = np.arange(1, net.shape[-1] + 1)
    # Each class alone bounds λ from below. From there Newton's method rises to the root: log(sum) is convex.
    with np.errstate(divide="ignore"):
        logs = np.log(net)
        rate = np.maximum((logs / age).max(axis=-1), np.log(loop) + 1e-12)
    for _ in range(100):
        terms, mean_age = _discounted(logs, loop, rate)
        change = np.log(terms.sum(axis=-1)) / mean_age
        rate = rate + change.clip(0)
        if not (change * mean_age > 1e-13).any():
            break
    missing = np.isnan(entries.fertility + entries.survival).any(axis=-1)
    return np.where(missing, np.nan, np.where(breeds, np.exp(rate), 0))


def _net_fertility(entries: Leslie) -> tuple[FloatArray, FloatArray]:
    """Return l_i F_i, and the last class's self-loop if that class breeds."""
    net = survivorship_at_start(entries.survival) * entries.fertility
    return net, np.where(net[..., -1] > 0, entries.survival[..., -1], 0)


def _discounted(logs: FloatArray, loop: FloatArray, rate: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return each class's term of the equation at log λ = `rate`, and the mean age that the terms weight."""
    age = np.arange(1, logs.shape[-1] + 1)
    terms = np.exp(logs - rate[..., None] * age)
    staying = loop * np.exp(-rate)
    terms[..., -1] *= ratio(1, 1 - staying)
    return terms, ((terms * age).sum(axis=-1) + terms[..., -1] * ratio(staying, 1 - staying)) / terms.sum(axis=-1)


def summarise(entries: Leslie) -> dict[str, FloatArray]:
    """Return λ and what follows from the terms of its equation, under the names that `Analysis` gives them.

    Term i is the share of newborns that come from class i. Over the mean age of parents, it is the elasticity of
    F_i, and the terms above it sum to that of P_i.
    """
    growth = growth_rate(entries)
    net, loop = _net_fertility(entries)
    reached, age = survivorship_at_start(entries.survival), np.arange(net.shape[-1])
    with np.errstate(all="ignore"):
        rate = np.log(np.where(growth > 0, growth, np.nan))
        terms, mean_age = _discounted(np.log(net), loop, rate)
        offspring = _with_open_class(net, loop)
        onward = from_oldest(terms)
        survival_elasticity = following(onward, False)
        survival_elasticity[..., -1] = terms[..., -1] * loop / (growth - loop)
        return {
            "growth_rate": growth,
            "net_reproductive_rate": offspring,
            "generation_time": np.where(np.abs(rate) > 1e-7, np.log(offspring) / rate, mean_age),
            "mean_parent_age": mean_age,
            "life_expectancy": _with_open_class(reached, entries.survival[..., -1]),
            "survival_elasticity": 1 - 1 / mean_age,
            "fertility_elasticity": 1 / mean_age,
            "P_elasticity": survival_elasticity / mean_age[..., None],
            "F_elasticity": terms / mean_age[..., None],
            "reproductive_value": ratio(onward, reached * np.exp(-rate[..., None] * age)),
        }


def _with_open_class(values: FloatArray, loop: FloatArray) -> FloatArray:
    """Return the sum over ages, in which the last class repeats with chance `loop`."""
    last = np.where(values[..., -1] > 0, ratio(values[..., -1], 1 - loop, empty=np.inf), 0)
    return values[..., :-1].sum(axis=-1) + last
