"""Kaplan-Meier curves and a test between groups from lifelines, and the guards that every call to lifelines needs.

Importing lifelines takes about a second, far longer than a fit, so it is imported only when something is fitted.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fieldvital.arrays import BoolArray, FloatArray

# An animal that enters and dies at one age would never be at risk, so it is given this many days.
SHORTEST_FATAL_SPELL = 0.5

# The first steps to try in a Cox fit. lifelines' own, 0.95, overshoots when a small group is at high risk.
_COX_STEP_SIZES = (0.5, 0.1)


@contextmanager
def contained() -> Iterator[None]:
    """Keep lifelines from changing numpy's handling of errors, and from printing warnings.

    It warns of weights that are not whole numbers, as those of unsexed young are not. It may also report success
    for a parametric fit that is not at the maximum, so the caller must check such a fit.
    """
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield


def distinct_spells(entry: FloatArray, exit: FloatArray, died: BoolArray, weight: FloatArray) -> pd.DataFrame:
    """Merge equal spells, and drop those with no time at risk or no weight.

    Parameters
    ----------
    entry, exit
        The age in days at each end of each spell.
    died
        Which spells ended in death.
    weight
        How much each spell counts.

    Returns
    -------
    spells
        A row for each distinct `entry`, `exit` and `died`, in that order, with the total `weight`.

    Examples
    --------
    Two equal spells become one. A stillborn young is at risk for half a day.

    >>> distinct_spells(np.zeros(3), np.array([9.0, 9.0, 0.0]), np.full(3, True), np.ones(3))
       entry  exit  died  weight
    0    0.0   0.5  True     1.0
    1    0.0   9.0  True     2.0
    """
    died_on_entry = died & (exit <= entry)
    # Such a spell begins earlier, unless it begins at birth. Then it ends later.
    entry = np.where(died_on_entry, np.maximum(entry - SHORTEST_FATAL_SPELL, 0), entry)
    exit = np.where(died_on_entry, np.maximum(exit, SHORTEST_FATAL_SPELL), exit)
    spells = pd.DataFrame({"entry": entry, "exit": exit, "died": died, "weight": weight}, copy=False)
    at_risk = (exit > entry) & (weight > 0)
    return spells[at_risk].groupby(["entry", "exit", "died"], as_index=False).sum()


def kaplan_meier_steps(spells: pd.DataFrame) -> tuple[FloatArray, FloatArray]:
    """Return the steps of the Kaplan-Meier curve with late entry (Kaplan and Meier 1958).

    Parameters
    ----------
    spells
        The table from `distinct_spells`.

    Returns
    -------
    ages, chances
        Each age in days at which a spell begins or ends, in rising order, and the chance of surviving that age.
        The chance is 1 - d / n, where d die of n at risk. Survivorship is the running product of the chances.

    Notes
    -----
    lifelines refuses a gap in which nobody is at risk, so each unbroken run of ages is fitted alone. The chances
    of a later run are known even if all the animals of an earlier one died.

    Examples
    --------
    One of two animals dies at 10 days, and the other at 20.

    >>> spells = distinct_spells(np.zeros(2), np.array([10.0, 20.0]), np.full(2, True), np.ones(2))
    >>> ages, chances = kaplan_meier_steps(spells)
    >>> ages.tolist(), chances.round(6).tolist()
    ([0.0, 10.0, 20.0], [1.0, 0.5, 0.0])
    """
    latest_earlier_exit = spells.exit.cummax().shift()
    after_gap = spells.entry >= latest_earlier_exit
    ages = [np.empty(0)]
    chances = [np.empty(0)]
    for _, unbroken in spells.groupby(after_gap.cumsum()):
        survivorship = _survivorship(unbroken)
        just_before = survivorship.shift(fill_value=1.0)
        chance = survivorship / just_before
        # Once survivorship has reached 0, the ratio is 0 / 0.
        chance = chance.fillna(0).clip(0, 1)
        ages.append(survivorship.index.to_numpy(float))
        chances.append(chance.to_numpy(float))
    return np.concatenate(ages), np.concatenate(chances)


def _survivorship(spells: pd.DataFrame) -> pd.Series:
    """Return the Kaplan-Meier curve by age, for spells with no gap between them."""
    with contained():
        from lifelines import KaplanMeierFitter

        fitter = KaplanMeierFitter()
        # With `entry`, lifelines takes `durations` to be the ages at exit.
        fitter.fit(durations=spells.exit, event_observed=spells.died, entry=spells.entry, weights=spells.weight)
    return fitter.survival_function_.iloc[:, 0]


@dataclass(frozen=True)
class LikelihoodRatio:
    """A likelihood-ratio test: its `chi_square`, its degrees of freedom `df`, and its `p_value`."""

    chi_square: float
    df: int
    p_value: float


def cox_likelihood_ratio(
    entry: pd.Series, exit: pd.Series, died: pd.Series, group: pd.Series
) -> LikelihoodRatio | None:
    """Test a Cox model with a hazard for each group against one with a common hazard, or return None if it fails.

    The log-rank tests of lifelines take every animal to be at risk from time 0. Its Cox model takes late entry.

    Parameters
    ----------
    entry, exit
        The times, on any one scale, between which each animal was at risk. Each exit must be after its entry.
    died
        Whether each exit was a death.
    group
        Each animal's group. There must be two or more.
    """
    group_numbers, _ = pd.factorize(group)
    indicators = pd.get_dummies(group_numbers, prefix="group", drop_first=True, dtype=float)
    # Scaling leaves the test as it is, and keeps lifelines from warning that a small group varies too little.
    spells = indicators / indicators.std()
    origin = entry.min()
    spells["entry"] = entry.to_numpy() - origin
    spells["exit"] = exit.to_numpy() - origin
    spells["died"] = died.to_numpy()
    for step_size in _COX_STEP_SIZES:
        test = _cox_test(spells, step_size)
        if test is not None:
            return test
    return None


def _cox_test(spells: pd.DataFrame, step_size: float) -> LikelihoodRatio | None:
    with contained():
        from lifelines import CoxPHFitter
        from lifelines.exceptions import ConvergenceError, ConvergenceWarning

        # A fit that has not converged may only warn, and still give numbers.
        warnings.simplefilter("error", ConvergenceWarning)
        model = CoxPHFitter()
        try:
            model.fit(spells, "exit", event_col="died", entry_col="entry", fit_options={"step_size": step_size})
        except (ConvergenceError, ConvergenceWarning):
            return None
        test = model.log_likelihood_ratio_test()
    return LikelihoodRatio(float(test.test_statistic), int(test.degrees_freedom), float(test.p_value))
