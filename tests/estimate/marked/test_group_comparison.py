"""The test between groups of tracked animals, against partial likelihoods worked without lifelines."""

import math
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lifelines import CoxPHFitter
from lifelines.exceptions import ConvergenceError, ConvergenceWarning
from scipy.optimize import minimize

from fieldvital.estimate.marked.group_comparison import compare_groups

# A female dies among 1 female and 1 male, and then the male among 4 females and himself. With θ for the males'
# relative hazard, L = θ / ((1 + θ) (4 + θ)), which is 1/9 at its peak, θ = 2, and 1/10 at θ = 1.
STAGGERED = [(0, 10, True, "F"), (0, 30, True, "M"), *4 * [(20, 40, False, "F")]]
BY_HAND = 2 * math.log(10 / 9)


def spells_of(rows):
    return pd.DataFrame(rows, columns=["start", "end", "died", "group"]).astype({"start": float, "end": float})


def assert_no_number(test, reason):
    assert math.isnan(test.chi_square)
    assert math.isnan(test.p_value)
    assert test.df == 0
    assert reason in test.flag


@pytest.mark.parametrize("origin", [0, 18_000, -5_000])
def test_staggered_entry_by_hand(origin):
    spells = spells_of(STAGGERED)
    spells[["start", "end"]] += origin
    test = compare_groups(spells)
    assert (test.groups, test.deaths, test.df, test.flag) == (2, 2, 1, "")
    assert test.chi_square == pytest.approx(BY_HAND, abs=1e-6)
    assert test.p_value == pytest.approx(math.erfc(math.sqrt(BY_HAND / 2)), abs=1e-6)


def test_an_animal_is_not_at_risk_on_its_first_day():
    test = compare_groups(spells_of([*STAGGERED, (10, 25, False, "M"), (30, 50, False, "F")]))
    assert test.chi_square == pytest.approx(BY_HAND, abs=1e-6)


def test_a_death_on_the_first_day_counts():
    test = compare_groups(spells_of([(10, 10, True, "F"), *STAGGERED[1:]]))
    assert test.chi_square == pytest.approx(BY_HAND, abs=1e-6)


def test_a_death_at_release_is_compared_with_the_others_released():
    """The male is released on the day that the first female dies at hers, so the likelihood is as in STAGGERED."""
    test = compare_groups(spells_of([(10, 10, True, "F"), (10, 30, True, "M"), *STAGGERED[2:]]))
    assert test.chi_square == pytest.approx(BY_HAND, abs=1e-6)


def test_a_small_group_at_high_risk():
    """R's coxph, in survival 3.5.3, gives 13.80991."""
    usual = [(0, day, True, "A") for day in range(20, 401, 20)] + 30 * [(0, 400, False, "A")]
    doomed = [(0, day, True, "B") for day in (10, 30, 50)]
    assert compare_groups(spells_of(usual + doomed)).chi_square == pytest.approx(13.80991, abs=1e-4)


def test_one_group_is_not_tested():
    assert compare_groups(spells_of([(0, 5, True, ""), (0, 9, True, "")])) is None
    assert compare_groups(spells_of([(0, 5, True, "F"), (3, 3, False, "M")])) is None


@pytest.mark.parametrize("rows", [[*STAGGERED, (0, 40, False, "U")], [(0, 5, False, "F"), (0, 9, False, "M")]])
def test_a_group_with_no_deaths_gives_no_number(rows):
    assert_no_number(compare_groups(spells_of(rows)), "no deaths")


@pytest.mark.parametrize(
    "rows",
    [
        pytest.param([(0, 5, True, "F"), (0, 9, False, "F"), (20, 25, True, "M"), (20, 29, False, "M")], id="apart"),
        pytest.param([(0, 5, True, "F"), (0, 6, True, "F"), (0, 8, True, "M"), (0, 9, False, "M")], id="one first"),
        pytest.param([*STAGGERED, (50, 60, True, "U"), (50, 70, False, "U")], id="a third apart"),
    ],
)
def test_a_likelihood_with_no_peak_gives_no_number(rows):
    assert_no_number(compare_groups(spells_of(rows)), "Too few deaths")


def test_a_fit_that_is_stopped_early_gives_no_number(monkeypatch):
    whole_fit = CoxPHFitter.fit

    def one_step(self, *args, fit_options, **keywords):
        return whole_fit(self, *args, **keywords, fit_options=fit_options | {"max_steps": 1})

    monkeypatch.setattr(CoxPHFitter, "fit", one_step)
    assert_no_number(compare_groups(spells_of(STAGGERED)), "did not converge")
    with pytest.warns(ConvergenceWarning):
        warnings.warn("The caller's own filters are as they were.", ConvergenceWarning, stacklevel=1)


def test_a_fit_that_fails_gives_no_number(monkeypatch):
    def fail(*args, **keywords):
        raise ConvergenceError("Convergence halted.")

    monkeypatch.setattr(CoxPHFitter, "fit", fail)
    assert_no_number(compare_groups(spells_of(STAGGERED)), "did not converge")


def efron_log_likelihood(spells, log_hazards):
    """Each of d deaths on one day meets the hazard of all at risk, less 0, 1/d, 2/d ... of that of the dead."""
    hazard = np.exp(log_hazards)[pd.factorize(spells.group)[0]]
    start, end, died = spells.start.to_numpy(), spells.end.to_numpy(), spells.died.to_numpy()
    total = 0.0
    for day in set(end[died]):
        at_risk = hazard[(start < day) & (day <= end)]
        dead = hazard[died & (end == day)]
        removed = np.arange(len(dead)) / len(dead) * dead.sum()
        total += np.log(dead).sum() - np.log(at_risk.sum() - removed).sum()
    return total


SPELL = st.tuples(st.integers(0, 6), st.integers(1, 8), st.sampled_from([True, True, False]), st.sampled_from("abc"))


@settings(max_examples=25, deadline=None)
@given(st.lists(SPELL, min_size=8, max_size=25))
def test_any_number_that_is_given_is_at_the_peak_of_the_likelihood(rows):
    spells = spells_of([(start, start + days, died, group) for start, days, died, group in rows])
    test = compare_groups(spells)
    if test is None or test.flag:
        return
    equal = np.zeros(test.groups)
    best = minimize(lambda log_hazards: -efron_log_likelihood(spells, log_hazards), equal)
    assert test.df == spells.group.nunique() - 1
    assert test.chi_square == pytest.approx(2 * (-best.fun - efron_log_likelihood(spells, equal)), abs=1e-4)


def test_a_group_that_enters_late_into_a_worse_year_is_not_taken_to_differ():
    # Both groups have one hazard, which is five times as high after day 300. Most males enter only then.
    random = np.random.default_rng(1)
    rejected = []
    for _ in range(60):
        male = np.arange(60) < 30
        start = np.where(random.random(60) < np.where(male, 0.9, 0.1), 300.0, 0.0)
        early_death = start + random.exponential(1500, 60)
        death = np.ceil(np.where(early_death < 300, early_death, 300 + random.exponential(300, 60)))
        spells = pd.DataFrame({"start": start, "end": np.minimum(death, 500), "died": death <= 500, "group": male})
        rejected.append(compare_groups(spells).p_value < 0.05)
    # At a rate of 5%, more than 8 of 60 has a chance of 0.003.
    assert sum(rejected) <= 8
