import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import digamma

from fieldvital.analysis.future.observed_years import yearly_environment
from fieldvital.analysis.future.stated_variances import stated_environment
from fieldvital.analysis.future.stochastic import stochastic_growth
from fieldvital.analysis.future.variation import Variation
from fieldvital.matrix.arcs import Arcs
from fieldvital.matrix.model import MatrixModel
from fieldvital.matrix.parameters import Parameters
from fieldvital.problems import InputError


def scalar(fertility, survival=0.0):
    return MatrixModel(survival=[[survival]], fertility=[[fertility]])


def bird(young=0.5, adult=0.8, fertility=1.0):
    return MatrixModel(survival=[[0, 0], [young, adult]], fertility=[[0, fertility], [0, 0]], stages=["young", "adult"])


def test_scalar_years_grow_at_their_geometric_mean():
    found = stochastic_growth(yearly_environment({"good": scalar(1.6), "bad": scalar(0.6)}))
    assert found.log_growth_rate == pytest.approx(np.log(0.96) / 2, abs=4 * found.simulation_se)
    assert found.simulation_se < 1e-4
    assert found.mean_matrix_growth_rate == pytest.approx(1.1)


def test_lognormal_fertility_has_its_exact_log_growth():
    found = stochastic_growth(stated_environment(scalar(1.1), [Variation(Arcs(), cv=0.5, sampling_sd=0.33)]))
    assert found.log_growth_rate == pytest.approx(np.log(1.1) - np.log(1.16) / 2, abs=8e-4)


def test_a_beta_parameter_has_its_exact_log_growth():
    """Mean 0.6 and SD 0.2 are beta(3, 2), and E log X = ψ(a) - ψ(a + b)."""
    parameters = Parameters({"s": 0.6, "f": 1.0}, np.zeros((2, 2)), lambda p: scalar(p["s"] * p["f"], p["s"]))
    found = stochastic_growth(stated_environment(parameters, [Variation("s", sd=0.2)]))
    assert found.log_growth_rate == pytest.approx(np.log(2) + digamma(3) - digamma(5), abs=1.5e-3)


def test_small_noise_agrees_with_tuljapurkar_by_hand():
    """λ² = 0.8 λ + 0.5 f, so dλ/df = 0.5 / (2 λ - 0.8), and dλ/ds = λ / (2 λ - 0.8)."""
    rate = 0.4 + np.sqrt(0.66)
    loss = ((0.5 * 0.1) ** 2 + (rate * 0.04) ** 2) / (2 * rate - 0.8) ** 2 / (2 * rate**2)
    variations = [Variation(Arcs("fertility"), sd=0.1), Variation(Arcs("survival", "adult"), sd=0.04)]
    found = stochastic_growth(stated_environment(bird(), variations))
    assert np.log(rate) - found.approximation == pytest.approx(loss, rel=1e-3)
    assert np.log(rate) - found.log_growth_rate == pytest.approx(loss, rel=0.03)


def test_a_biennial_with_large_noise():
    """Each cohort meets one year's survival and another's fertility, so log λs is half the sum of their mean logs."""
    found = stochastic_growth(yearly_environment({"a": bird(0.5, 0, 4), "b": bird(0.5, 0, 1)}))
    assert found.log_growth_rate == pytest.approx(0, abs=2e-3)


def test_a_year_that_leaves_nobody():
    found = stochastic_growth(yearly_environment({"good": scalar(9), "bad": scalar(0)}))
    assert found.growth_rate == 0
    assert "extinction is certain" in found.reason


@pytest.mark.parametrize("true_sd", [0, 0.08])
def test_sampling_variance_is_taken_out_of_simulated_years(true_sd):
    random = np.random.default_rng(3)
    seen = random.binomial(30, random.normal(0.6, true_sd, 1500)) / 30
    yearly = {str(year): scalar(0.4, s) for year, s in enumerate(seen)}
    variances = {str(year): np.reshape([s * (1 - s) / 29, 0, 0], (3, 1, 1)) for year, s in enumerate(seen)}
    survival = yearly_environment(yearly, variances).rates.iloc[0]
    assert survival.simulated_sd**2 == pytest.approx(true_sd**2, abs=0.0012)
    assert survival.total_sd**2 == pytest.approx(true_sd**2 * 29 / 30 + 0.008, abs=0.0012)


def test_an_unmeasured_year_has_no_say():
    variances = {"a": np.zeros((3, 1, 1)), "b": np.zeros((3, 1, 1)), "c": np.full((3, 1, 1), np.nan)}
    found = yearly_environment({"a": scalar(1), "b": scalar(3), "c": scalar(9)}, variances)
    assert found.mean.fertility[0, 0] == 2


@given(st.floats(0.01, 0.99), st.floats(0.001, 0.99), st.floats(0, 0.9))
def test_stated_survival_is_a_probability_with_its_mean_and_sd(share, spread, other):
    mean, room = share * (1 - other), 1 - other
    sd = spread * np.sqrt(mean * (room - mean))
    model = MatrixModel(survival=[[other, 0], [mean, 0]], fertility=[[0, 1], [0, 0]])
    years = stated_environment(model, [Variation(Arcs("survival", to="2"), sd=sd)]).sources[0].years
    assert years.min() >= 0
    assert years.max() + other <= 1 + 1e-12
    assert years.mean() == pytest.approx(mean, rel=1e-6)
    assert years.std() == pytest.approx(sd, rel=0.01)


@given(st.integers(0, 1000))
def test_shrunken_years_keep_survival_valid(seed):
    random = np.random.default_rng(seed)
    survival = random.dirichlet([1, 1, 1], (4, 3)).transpose(0, 2, 1)
    yearly = {str(i): MatrixModel(survival=each, fertility=np.ones((3, 3))) for i, each in enumerate(survival)}
    variances = {year: random.uniform(0, 0.05, (3, 3, 3)) for year in yearly}
    years = yearly_environment(yearly, variances).sources[0].years[:, :9].reshape(4, 3, 3)
    assert years.sum(axis=1) == pytest.approx(np.ones((4, 3)))


@pytest.mark.parametrize(
    ("variations", "words"),
    [
        ([Variation(Arcs("survival", "adult"), sd=0.5)], "adult.*below 0.4"),
        ([Variation(Arcs("survival"), sd=0.1), Variation(Arcs(origin="adult"), sd=0.1)], "same rate"),
        ([Variation("s", sd=0.1)], "Only a life cycle"),
        ([], "at least one"),
    ],
)
def test_refusals(variations, words):
    with pytest.raises(InputError, match=words):
        stated_environment(bird(), variations)


def test_parameters_that_can_make_survival_exceed_one():
    parameters = Parameters({"s": 0.4}, np.zeros((1, 1)), lambda p: scalar(1, p["s"] + 0.5))
    with pytest.raises(InputError, match="makes no valid model"):
        stated_environment(parameters, [Variation("s", sd=0.2)])
