"""A test of whether groups of tracked animals differ in survival, which allows for staggered entry."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import connected_components

from fieldvital.estimate.lifelines_adapter import SHORTEST_FATAL_SPELL, cox_likelihood_ratio


@dataclass(frozen=True)
class GroupTest:
    """The likelihood-ratio test of whether all groups have one hazard of death.

    Attributes
    ----------
    groups
        The number of groups.
    deaths
        The number of deaths in them all.
    chi_square
        The statistic, or NaN if there is no test.
    df
        Its degrees of freedom, or 0 if there is no test.
    p_value
        The chance of a statistic so large if the groups do not differ, or NaN if there is no test.
    flag
        Why there is no test, or "" if there is one.
    """

    groups: int
    deaths: int
    chi_square: float = math.nan
    df: int = 0
    p_value: float = math.nan
    flag: str = ""


def compare_groups(spells: pd.DataFrame) -> GroupTest | None:
    """Test whether groups differ in their hazard of death, by a Cox proportional hazards model in calendar time.

    Each death is compared with the animals that were at risk on the same date, so a difference between seasons or
    years cannot pass for one between groups. Each group g has a relative hazard θ_g. A death in group g, among n_k
    animals at risk in each group k, adds the factor θ_g / Σ n_k θ_k to the partial likelihood L. Deaths on one date
    are handled by Efron's method. The statistic is

        χ² = 2 (log L at the best θ - log L with every θ equal),

    with one degree of freedom fewer than there are groups. It is undefined if any ratio of hazards would be 0,
    infinite or undetermined, as when a group has no deaths.

    Parameters
    ----------
    spells
        The spells of tracking, with `start` and `end` in days from any one date, `died` and `group`. An animal is
        at risk after its start, up to and including its end. On a day when an animal died at its start, all that
        started then are at risk too.

    Returns
    -------
    test
        The test, or None if fewer than two groups were tracked.

    Examples
    --------
    A female dies on day 10, when one female and one male are at risk. Four more females enter on day 20, and the
    male dies on day 30. So L = 1 / (1 + θ) × θ / (4 + θ). It is 1/9 at its best, θ = 2, and 1/10 at θ = 1. The
    statistic is 2 log(10/9).

    >>> spells = pd.DataFrame(
    ...     [(0, 10, True, "F"), (0, 30, True, "M")] + 4 * [(20, 40, False, "F")],
    ...     columns=["start", "end", "died", "group"],
    ... )
    >>> test = compare_groups(spells)
    >>> round(test.chi_square, 4), test.df
    (0.2107, 1)
    """
    spells = _with_time_at_risk(spells)
    deaths_by_group = spells.groupby("group").died.sum()
    groups = len(deaths_by_group)
    deaths = int(deaths_by_group.sum())
    if groups < 2:
        return None
    if (deaths_by_group == 0).any():
        return GroupTest(groups, deaths, flag="At least one group has no deaths.")
    if not _hazard_ratios_are_finite(spells):
        flag = "Too few deaths fell on dates when other groups were tracked too."
        return GroupTest(groups, deaths, flag=flag)

    test = cox_likelihood_ratio(spells.start, spells.end, spells.died, spells.group)
    if test is None:
        return GroupTest(groups, deaths, flag="The Cox model did not converge.")
    return GroupTest(groups, deaths, test.chi_square, test.df, test.p_value)


def _with_time_at_risk(spells: pd.DataFrame) -> pd.DataFrame:
    """Return the spells that have some length, once a death on the first day of a spell has been allowed for.

    Such a death is compared with every animal that was tracked on that day. So each spell that starts then is taken
    to start half a day sooner.
    """
    died_at_once = spells.died & (spells.end == spells.start)
    starts_on_such_day = spells.start.isin(spells.start[died_at_once])
    start = np.where(starts_on_such_day, spells.start - SHORTEST_FATAL_SPELL, spells.start)
    spells = spells.assign(start=start)
    return spells[spells.end > spells.start]


def _hazard_ratios_are_finite(spells: pd.DataFrame) -> bool:
    """Tell whether the partial likelihood has a single peak.

    Say that one group leads to another if it had a death while the other was at risk. Such a death keeps its hazard
    from falling to 0 beside the other's. There is a peak only if a chain of these leads from each group to every other.
    """
    deaths = spells[spells.died]
    leads_to = {}
    for group, members in spells.groupby("group"):
        entered = np.searchsorted(np.sort(members.start), deaths.end)
        left = np.searchsorted(np.sort(members.end), deaths.end)
        was_at_risk = pd.Series(entered > left, index=deaths.index)
        leads_to[group] = was_at_risk.groupby(deaths.group).any()
    links = pd.DataFrame(leads_to).to_numpy(bool)
    linked_sets, _ = connected_components(links, connection="strong")
    return bool(linked_sets == 1)
