"""Small matrices with answers worked by hand."""

import numpy as np
import pytest
from pytest import approx

from fieldvital.analysis.asymptotic.summary import analyze
from fieldvital.matrix.model import MatrixModel

pytestmark = pytest.mark.filterwarnings("error")


def of(survival, fertility=None, **more):
    fertility = np.zeros_like(survival) if fertility is None else fertility
    return analyze(MatrixModel(survival=survival, fertility=fertility, **more))


def test_pre_and_post_breeding_censuses_agree():
    pre = of([[0.8]], [[0.5]])
    post = of([[0, 0], [0.5, 0.8]], [[0.5, 0.8], [0, 0]])
    for result in (pre, post):
        assert (result.growth_rate, result.net_reproductive_rate) == approx((1.3, 2.5))
        assert result.damping_ratio == np.inf
        assert set(result.reasons) == {"damping_ratio"}


def test_stationary_population():
    result = of([[0, 0], [0.5, 0.5]], [[0, 1], [0, 0]])
    assert (result.growth_rate, result.damping_ratio, result.period) == approx((1, 2, 1))
    assert (result.generation_time, result.mean_parent_age, result.cohort_generation_time) == approx([3] * 3)
    assert (result.life_expectancy["1"], result.lifespan_variance["1"]) == approx((2, 2))
    assert result.stable_distribution.tolist() == approx([0.5, 0.5])
    assert result.reproductive_value.tolist() == approx([1, 2])
    assert result.sensitivity["1"]["2"] == approx(2 / 3)
    assert (result.reasons, result.notes) == ({}, ())


@pytest.mark.parametrize("excess", [sign * 10.0**-power for power in range(2, 17) for sign in (1, -1)])
def test_generation_time_is_smooth_through_stationarity(excess):
    # λ = 1 + x solves λ (λ - 1/2) = f / 2 when R0 = f = 1 + 3x + 2x².
    gain = 3 * excess + 2 * excess**2
    result = of([[0, 0], [0.5, 0.5]], [[0, 1 + gain], [0, 0]])
    assert result.generation_time == approx(np.log1p(gain) / np.log1p(excess), rel=1e-9)


def test_periodic_matrix():
    result = of([[0, 0, 0], [0, 0, 0], [0.5, 0.25, 0]], [[0, 0, 1], [0, 0, 4], [0, 0, 0]])
    assert (result.net_reproductive_rate, result.growth_rate) == approx((1.5, 1.5**0.5))
    assert (result.period, result.damping_ratio, result.generation_time) == approx((2, 1, 2))
    assert "periodic" in result.notes[0]


def test_monthly_step():
    assert of([[0.9]], [[0.11]], step_years=1 / 12).growth_rate_per_year == approx(1.1268, abs=5e-5)


def test_immortal_stage_is_named():
    result = of([[0, 0, 0], [0.5, 1, 0], [0, 0, 0.5]], stages=["young", "adult", "other"])
    assert result.life_expectancy.tolist() == [np.inf, np.inf, 2]
    assert 'stage "adult"' in result.reasons["life_expectancy"]


def test_immortal_breeder():
    result = of([[0, 0], [0.5, 1]], [[0, 4], [0, 0]])
    assert (result.growth_rate, result.net_reproductive_rate, result.mean_parent_age) == approx((2, np.inf, 3))
    assert 'stage "2"' in result.reasons["generation_time"]


def with_old_class(self_loop):
    """Two classes with λ² = 0.4 λ + 0.45, so λ = 0.9, and a third that never breeds."""
    return of([[0, 0, 0], [0.5, 0, 0], [0, 0.5, self_loop]], [[0.4, 0.9, 0], [0, 0, 0], [0, 0, 0]])


@pytest.mark.parametrize("self_loop", [0, 0.5, 0.9, 0.95, 1])
def test_post_reproductive_class_never_sets_growth(self_loop):
    result = with_old_class(self_loop)
    assert (result.growth_rate, result.net_reproductive_rate) == approx((0.9, 0.85))
    assert result.reproductive_value.tolist() == approx([1, 1, 0])
    assert result.elasticity.to_numpy() == approx(np.array([[4, 5, 0], [5, 0, 0], [0, 0, 0]]) / 14)
    assert any('Post-reproductive: nobody in stage "3"' in note for note in result.notes)
    assert ("life_expectancy" in result.reasons) == (self_loop == 1)


def test_post_reproductive_class_in_the_stable_distribution():
    assert with_old_class(0.4).stable_distribution.tolist() == approx(np.array([9, 5, 5]) / 19)
    outlasting = with_old_class(0.95)
    assert outlasting.stable_distribution.isna().all()
    assert 'stage "3"' in outlasting.reasons["stable_distribution"]
    assert outlasting.sensitivity["3"].tolist() == approx([np.nan, np.nan, 0], nan_ok=True)


@pytest.mark.parametrize(("self_loop", "value"), [(0, 2), (0.95, np.nan), (1, np.nan)])
def test_unreachable_class_never_sets_growth(self_loop, value):
    result = of([[0, 0, 0], [0.5, 0, 0], [0, 0, self_loop]], [[0.4, 0.9, 1.8], [0, 0, 0], [0, 0, 0]])
    assert (result.growth_rate, result.net_reproductive_rate) == approx((0.9, 0.85))
    assert result.stable_distribution.tolist() == approx([9 / 14, 5 / 14, 0])
    assert result.reproductive_value.tolist() == approx([1, 1, value], nan_ok=True)


def test_first_stage_without_reproductive_value():
    result = of([[0.5, 0], [0, 0.5]], [[0, 0], [0, 1]])
    assert result.reproductive_value.tolist() == [0, 1]
    assert any('scaled to 1 in stage "2"' in note for note in result.notes)


def test_no_reproduction():
    lingering, closed = of([[0, 0], [0.5, 0.8]]), of([[0, 0], [0.5, 0]])
    assert np.isnan(lingering.growth_rate)
    assert "No stage reproduces" in lingering.reasons["growth_rate"]
    assert lingering.life_expectancy.tolist() == approx([3.5, 5])
    assert (closed.growth_rate, closed.net_reproductive_rate, lingering.net_reproductive_rate) == (0, 0, 0)


def test_offspring_that_never_breed():
    result = of([[0.5, 0], [0, 0.5]], [[0, 1], [0, 0]])
    assert result.net_reproductive_rate == 0
    assert 'stage "2"' in result.reasons["growth_rate"]


def test_separate_life_cycles():
    assert of(np.eye(2) / 2, np.diag([0.6, 0.7])).stable_distribution.tolist() == [0, 1]
    tied = of(np.eye(2) / 2, np.diag([0.7, 0.7]))
    assert tied.growth_rate == approx(1.2)
    assert "same λ" in tied.reasons["elasticity"]


def test_fission():
    result = of([[0.5]], [[0.5]], fission=[[0.25]])
    assert (result.growth_rate, result.net_reproductive_rate) == approx((1.25, 2))
    assert (result.survival_elasticity, result.fission_elasticity) == approx((0.4, 0.2))
    assert result.life_expectancy["1"] == approx(2)
    assert "Fission makes up" in of([[0.5]], [[0.5]], fission=[[0.6]]).reasons["net_reproductive_rate"]
    assert "fission alone" in of([[0.5]], fission=[[0.6]]).reasons["generation_time"]
