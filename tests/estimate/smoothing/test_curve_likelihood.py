"""The likelihood of a mortality curve against a hand calculation, and its derivatives against differences."""

import numpy as np
import pytest
from pytest import approx

from fieldvital.estimate.smoothing.bands import Bands
from fieldvital.estimate.smoothing.likelihood import log_likelihood, surface_at
from fieldvital.estimate.smoothing.mortality_curves import CURVES

BANDS = Bands(first=np.arange(4), start=np.arange(4) / 4, intervals=4)
OUTCOMES = np.array([[30.0, 10, 15, 20], [70, 60, 45, 25]])
PARAMETERS = {"gompertz": [1.2, 0.8], "weibull": [0.6, 1.3], "siler": [0.3, 1.5, 0.2, 0, 0.4, 3]}


def test_a_constant_hazard_by_hand():
    # A Weibull of shape 1 and level 1 has H = 0.5 in each interval. There are 75 deaths and 200 survivals.
    found = log_likelihood(CURVES["weibull"], BANDS, OUTCOMES, np.ones(2))
    assert found == approx(75 * np.log(1 - np.exp(-0.5)) - 200 * 0.5)


@pytest.mark.parametrize("name", PARAMETERS)
def test_the_score_and_the_information_are_the_derivatives(name):
    curve = CURVES[name]
    parameters = np.array(PARAMETERS[name], float)
    step = 1e-4
    nudges = step * np.eye(len(parameters))

    def slopes(at):
        above = log_likelihood(curve, BANDS, OUTCOMES, at + nudges)
        below = log_likelihood(curve, BANDS, OUTCOMES, at - nudges)
        return (above - below) / (2 * step)

    bends = np.array([slopes(parameters + nudge) - slopes(parameters - nudge) for nudge in nudges]) / (2 * step)
    surface = surface_at(curve, BANDS, OUTCOMES[None], parameters[None])
    assert surface.score[0] == approx(slopes(parameters), abs=1e-4)
    assert surface.information[0] == approx(-bends, abs=1e-3)
