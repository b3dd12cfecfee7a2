import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldvital.estimate.marked.likelihood import maximise, probability


def trials(successes, failures):
    """Trials that succeed with the product of all the parameters."""

    def objective(values):
        chance = values.prod()
        slope = failures / (1 - chance) - successes / chance
        return -successes * np.log(chance) - failures * np.log1p(-chance), slope * chance / values

    return objective


@given(st.integers(1, 100_000), st.integers(1, 100_000))
def test_a_binomial_has_its_textbook_estimate_and_error(successes, failures):
    found = maximise(trials(successes, failures), np.array([0.5])).estimates(["p"])[0]["p"]
    total = successes + failures
    assert found.value == pytest.approx(successes / total, abs=1e-6)
    assert found.se == pytest.approx(math.sqrt(successes * failures / total**3), rel=1e-3)


def test_a_boundary_gets_the_profile_interval():
    found = maximise(trials(10, 0), np.array([0.5])).estimates(["p"])[0]["p"]
    assert (found.value, found.high) == (1, 1) and math.isnan(found.se) and "boundary" in found.flag
    assert found.low == pytest.approx(math.exp(-3.841459 / 20), abs=1e-4)


@pytest.mark.parametrize("successes", [0, 3, 300_000])
def test_factors_of_a_product_are_confounded_and_count_once(successes):
    fit = maximise(trials(successes, 7 + successes), np.array([0.5, 0.5]))
    assert fit.converged and fit.confounded.all() and fit.rank == 1


def test_a_fit_that_fails_gives_no_number():
    fit = maximise(lambda values: (math.nan, values * math.nan), np.array([0.5]))
    assert not fit.converged and math.isnan(fit.estimates(["p"])[0]["p"].value)


@given(st.floats(0, 1), st.floats(0, 10))
def test_an_interval_holds_its_estimate_within_0_and_1(value, se):
    found = probability(value, se)
    assert 0 <= found.low <= value + 1e-12 and value - 1e-12 <= found.high <= 1
