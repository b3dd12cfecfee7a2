from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fieldvital.estimate.marked.recoveries import fit_recoveries, goodness_of_fit
from fieldvital.estimate.marked.recovery_matrix import RecoveryMatrix


def simulated(rng, banded, survival, recovery):
    """Follow each cohort year by year: its birds live, die and are reported, or die unseen."""
    recovered, alive = np.zeros((len(banded), len(banded))), np.zeros(len(banded), int)
    for year, (s, f) in enumerate(np.broadcast(survival, recovery * np.ones(len(banded)))):
        alive[year] = banded[year]
        alive, recovered[:, year], _ = rng.multinomial(alive, [s, f, 1 - s - f]).T
    return RecoveryMatrix(np.arange(1, len(banded) + 1), np.array(banded, float), recovered)


def estimates(matrix, *model):
    found = fit_recoveries(matrix, *model)
    return found.fit.estimates(found.names)[0]


def test_rates_by_year_match_the_closed_form():
    # Brownie et al.'s Model 1, from the row totals, the column totals and the recoveries still to come.
    matrix = simulated(np.random.default_rng(1), [2000] * 5, [0.5, 0.7, 0.6, 0.4, 0.5], [0.05, 0.1, 0.08, 0.12, 0.06])
    rows, columns = matrix.recovered.sum(axis=1), matrix.recovered.sum(axis=0)
    to_come = np.cumsum(rows) - np.cumsum(columns) + columns
    share = rows / matrix.banded
    found = fit_recoveries(matrix, "year", "year")
    assert found.recovery == pytest.approx(share * columns / to_come, abs=1e-6)
    assert found.survival == pytest.approx((share * (1 - columns / to_come))[:-1] / share[1:], abs=1e-6)


def test_intervals_cover_the_truth_and_a_true_model_is_seldom_rejected():
    rng, covered, rejected = np.random.default_rng(2), [], []
    for _ in range(200):
        matrix = simulated(rng, [600] * 6, 0.6, 0.08)
        found = fit_recoveries(matrix, "constant", "constant")
        pairs = zip(found.fit.estimates(found.names)[0].values(), (0.6, 0.08), strict=True)
        covered.append([each.low < truth < each.high for each, truth in pairs])
        rejected.append(goodness_of_fit(matrix, found)[2] < 0.05)
    assert np.mean(covered, axis=0) == pytest.approx(0.95, abs=0.04)
    assert np.mean(rejected) == pytest.approx(0.05, abs=0.04)


def test_a_false_model_is_rejected():
    matrix = simulated(np.random.default_rng(3), [2000] * 4, 0.6, [0.03, 0.15, 0.04, 0.12])
    assert goodness_of_fit(matrix, fit_recoveries(matrix, "constant", "constant"))[2] < 1e-6


def test_rates_after_the_last_banding_cannot_be_told_apart():
    found = estimates(simulated(np.random.default_rng(4), [3000, 3000, 3000, 0, 0], 0.6, 0.1), "year", "year")
    lost = {name.removeprefix("recoveries.") for name, each in found.items() if np.isnan(each.value)}
    assert lost == {"survival.3", "survival.4", "recovery.4", "recovery.5"}


def test_every_band_recovered_gives_no_number():
    matrix = RecoveryMatrix(np.array([1, 2]), np.array([10.0, 5]), np.array([[6.0, 4], [0, 5]]))
    assert all(np.isnan(each.value) for each in estimates(matrix, "year", "year").values())


@settings(max_examples=15)
@given(st.floats(0.3, 0.75), st.floats(0.02, 0.24), st.integers(3, 7), st.integers(0, 99))
def test_a_freer_model_never_fits_worse(survival, recovery, years, seed):
    matrix = simulated(np.random.default_rng(seed), [500] * years, survival, recovery)
    fits = [fit_recoveries(matrix, *model).fit for model in product(("constant", "year"), repeat=2)]
    simplest, *between, freest = (fit.minus_two_log_likelihood for fit in fits)
    assert all(fit.converged for fit in fits)
    assert freest - 1e-5 <= min(between) <= max(between) <= simplest + 1e-5
