import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from fieldvital.estimate.ages.rates import AgeRates
from fieldvital.matrix.leslie import Timing, leslie_entries, leslie_model


def matrix(rates, timing):
    model = leslie_model(leslie_entries(rates, timing), timing, rates.open)
    return np.asarray(model.survival) + np.asarray(model.fertility)


def growth(rates, timing):
    return np.linalg.eigvals(matrix(rates, timing)).real.max()


def age_rates(survival, births, open_class=True):
    survival = np.array(survival)
    return AgeRates(survival, (1 + survival) / 2, np.array(births, dtype=float), open_class)


@pytest.mark.parametrize(("census", "expected"), [("post", [[0.5, 0.8]] * 2), ("pre", [[0.5, 0.5], [0.8, 0.8]])])
def test_pulse_matrices_by_hand(census, expected):
    assert matrix(age_rates([0.5, 0.8], [1, 1]), Timing("pulse", census)) == approx(np.array(expected))


@given(st.lists(st.tuples(st.floats(0.05, 0.99), st.floats(0.01, 5)), min_size=1, max_size=12), st.booleans())
def test_the_census_does_not_change_growth(classes, open_class):
    rates = age_rates(*zip(*classes, strict=True), open_class)
    assert growth(rates, Timing("pulse", "pre")) == approx(growth(rates, Timing("pulse", "post")))


def test_flow_matrix_by_hand():
    # l = 1, 0.5, 0.4, 0, so L = 0.75, 0.45, 0.2.
    expected = [[0.75 * 0.6 / 2, 0.75 * (1 + 2 * 4 / 9) / 2, 0.75], [0.6, 0, 0], [0, 4 / 9, 0]]
    assert matrix(age_rates([0.5, 0.8, 0], [0, 1, 2], False), Timing("flow")) == approx(np.array(expected))


@pytest.mark.parametrize(("hazard", "births"), [(1.0, 1.0), (0.5, 0.5), (0.2, 0.3), (1.0, 1.1)])
def test_a_first_class_that_breeds_keeps_its_births(hazard, births):
    """With rates that do not depend on age, λ is exp(births - hazard).

    Plain F = L_1 (m_i + P_i m_{i+1}) / 2 gives 0.800, 0.923, 1.066 and 0.843 in place of 1, 1, 1.105 and 1.105.
    Counting the young's own young is exact in a stationary population, and elsewhere leaves little of that error.
    """
    survival = np.full(3, np.exp(-hazard))
    rates = AgeRates(survival, (1 - survival) / hazard, np.full(3, births), True)
    truth, plain = np.exp(births - hazard), survival[0] + rates.lived[0] * births * (1 + survival[0]) / 2
    limit = 1e-12 if births == hazard else (truth - plain) / 10
    assert growth(rates, Timing("flow")) == approx(truth, abs=limit)


def test_fertility_is_undefined_where_a_step_holds_generations():
    assert np.isnan(leslie_entries(age_rates([0.8, 0.8], [3, 3]), Timing("flow")).fertility).all()


def test_zeroed_classes_count_from_one():
    timing = Timing("pulse", zero_fertility_classes=(2,))
    assert leslie_entries(age_rates([0.5, 0.8, 0.8], [1, 1, 1]), timing).fertility == approx([0.5, 0, 0.8])
