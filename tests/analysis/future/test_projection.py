import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from fieldvital.analysis.future.density import Density
from fieldvital.analysis.future.observed_years import yearly_environment
from fieldvital.analysis.future.projection import project
from fieldvital.analysis.future.stated_variances import stated_environment
from fieldvital.analysis.future.variation import Variation
from fieldvital.matrix.arcs import Arcs
from fieldvital.matrix.model import MatrixModel
from fieldvital.problems import InputError

BIRD = MatrixModel(survival=[[0, 0], [0.5, 0.8]], fertility=[[0, 1], [0, 0]], stages=["young", "adult"])


def scalar(fertility, survival=0.0, **keys):
    return MatrixModel(survival=[[survival]], fertility=[[fertility]], **keys)


def test_24_monthly_steps_are_2_years():
    totals = project(scalar(0.11, 0.9, step_years=1 / 12), 100, 24).totals
    assert totals.index[-1] == 2
    assert totals.total[1.0] == pytest.approx(112.68, abs=0.005)


@pytest.mark.parametrize("start", [{"adult": 10}, [0, 10], pd.Series({"adult": 10, "young": 0})])
def test_two_steps_by_hand(start):
    found = project(BIRD, start, 2, count="adult")
    assert found.stages.to_numpy() == pytest.approx(np.array([[0, 10], [10, 8], [8, 11.4]]))
    assert found.totals.total.tolist() == pytest.approx([10, 8, 11.4])


@given(st.lists(st.floats(0.01, 0.33), min_size=9, max_size=9), st.integers(1, 20))
def test_equals_the_matrix_power(entries, steps):
    survival = np.reshape(entries, (3, 3))
    model = MatrixModel(survival=survival, fertility=survival.T, fission=survival / 2)
    expected = np.linalg.matrix_power(model.projection, steps) @ [1, 2, 3]
    assert project(model, [1, 2, 3], steps).stages.iloc[-1].to_numpy() == pytest.approx(expected)


# R0 = 2.5, so numbers rest where fertility is at 0.4 of its value; then young = 0.4 adults.
@pytest.mark.parametrize(
    ("density", "adults"),
    [
        (Density("ricker", strength=0.01), 100 * np.log(2.5) / 1.4),
        (Density("beverton-holt", strength=0.01, stages="adult"), 150),
        (Density("ricker", capacity=140), 100),
        (Density("beverton-holt", capacity=70, stages="adult"), 70),
        (Density("beverton-holt", strength=0.01, arcs=Arcs("survival", "young"), stages="young"), 150),
        (Density("ceiling", capacity=30, stages="adult"), 30),
    ],
)
def test_equilibria_by_hand(density, adults):
    assert project(BIRD, 10, 400, density=density).stages.adult.iloc[-1] == pytest.approx(adults)


def test_a_ceiling_leaves_smaller_numbers_alone():
    totals = project(scalar(2), 10, 4, density=Density("ceiling", 50)).totals
    assert totals.total.tolist() == pytest.approx([10, 20, 40, 50, 50])


def test_risk_is_that_of_a_random_walk():
    """By reflection, a walk of 10 steps reaches -3 with chance 2 P(S <= -4) = 352 / 1024."""
    years = yearly_environment({"good": scalar(2), "bad": scalar(0.5)})
    totals = project(years, [8], 10, threshold=1.01, trajectories=40_000).totals
    assert totals.risk.iloc[-1] == pytest.approx(352 / 1024, abs=0.008)
    assert totals.risk.iloc[2] == 0
    assert totals.risk_high.iloc[2] == pytest.approx(3.8415 / 40_003.84, rel=1e-4)


def test_risk_and_bands_are_those_of_a_diffusion():
    sigma = np.sqrt(np.log(1.04))
    drift, steps = -(sigma**2) / 2, 100
    years = stated_environment(scalar(1), [Variation(Arcs("fertility"), sd=0.2)])
    end = project(years, 100, steps, threshold=10, trajectories=20_000).totals.iloc[-1]
    # Siegmund's correction, for a walk that is seen only at whole steps.
    distance, spread = np.log(10) + 0.5826 * sigma, sigma * np.sqrt(steps)
    risk = norm.cdf((-distance - drift * steps) / spread)
    risk += np.exp(-2 * drift * distance / sigma**2) * norm.cdf((-distance + drift * steps) / spread)
    assert end.risk == pytest.approx(risk, abs=0.012)
    expected = drift * steps + spread * norm.ppf([0.025, 0.5, 0.975])
    assert np.log(end[["low", "median", "high"]].to_numpy() / 100) == pytest.approx(expected, abs=0.12)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"start": {"adlt": 1}}, 'Did you mean "adult"'),
        ({"start": [1]}, "2 stages"),
        ({"start": [-1, 5]}, "0 or more"),
        ({"start": float("nan")}, "above 0"),
        ({"steps": 10**9}, "steps must"),
        ({"steps": 20_000, "trajectories": 100_000}, "too many"),
        ({"steps": 20_000, "trajectories": 1}, "Numbers pass"),
        ({"threshold": 11}, "below the 10"),
        ({"density": Density("ricker", 10, arcs=Arcs("fission"))}, "no fission arc"),
        ({"density": Density("ricker", 10, arcs=Arcs("survival", "adult", "young"))}, "no survival arc"),
    ],
)
def test_refusals(keys, words):
    with pytest.raises(InputError, match=words):
        project(yearly_environment({"1": BIRD, "2": BIRD}), **{"start": 10, "steps": 5} | keys)


def test_a_declining_population_has_no_capacity():
    with pytest.raises(InputError, match="No numbers give"):
        project(scalar(0.9), 10, 5, density=Density("ricker", 100))
