"""The numerical search for the probabilities at which a likelihood is greatest."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from fieldvital.arrays import FloatArray
from fieldvital.confidence import Z

# A function that returns minus the log-likelihood and its gradient, for a vector of probabilities.
Objective = Callable[[FloatArray], tuple[float, FloatArray]]

# Probabilities stay this far from 0 and 1, so that their logarithms are finite.
_EDGE = 1e-9
# A profile interval that comes this near to the opposite boundary is taken to reach it.
_FAR_EDGE = 1e-4
_MOST_PROFILE_STEPS = 60
# A profile limit is found once -2 log L is this near to its target and the next step is this short.
_NEAR_TARGET = 1e-2
_SHORT_STEP = 1e-3
_NARROWEST_BRACKET = 1e-7


@dataclass(frozen=True, eq=False)
class Optimum:
    """The point at which one search ended.

    Parameters
    ----------
    values
        The probabilities.
    minus_log_likelihood
        The value of the objective there.
    """

    values: FloatArray
    minus_log_likelihood: float


def find_optimum(
    objective: Objective,
    start: FloatArray,
    fixed: Mapping[int, float] | None = None,
    tolerance: float = 1e-15,
) -> Optimum:
    """Minimise an objective from one starting point.

    The search is over angles whose squared sines are the probabilities, so that 0 and 1 are ordinary points.

    Parameters
    ----------
    objective
        Minus the log-likelihood, with its gradient.
    start
        The probabilities to start from.
    fixed
        The values of any parameters that are held constant, by their positions.
    tolerance
        The search stops when a step improves the objective by less than this share.
    """
    fixed = fixed or {}
    fixed_positions = list(fixed)
    fixed_values = list(fixed.values())

    def probabilities(angles: FloatArray) -> FloatArray:
        values = np.sin(angles) ** 2
        values = values.clip(_EDGE, 1 - _EDGE)
        values[fixed_positions] = fixed_values
        return values

    def by_angle(angles: FloatArray) -> tuple[float, FloatArray]:
        value, gradient = objective(probabilities(angles))
        # The derivative of sin²(x) is sin(2x).
        gradient = gradient * np.sin(2 * angles)
        gradient[fixed_positions] = 0
        return value, gradient

    options = {"ftol": tolerance, "gtol": 1e-8, "maxiter": 2000, "maxcor": 30}
    with np.errstate(all="ignore"):
        start_angles = np.arcsin(np.sqrt(start))
        found = minimize(by_angle, start_angles, jac=True, method="L-BFGS-B", options=options)
    return Optimum(probabilities(found.x), found.fun)


def profile_limit(
    objective: Objective,
    values: FloatArray,
    minus_two_log_likelihood: float,
    position: int,
) -> float:
    """Return the inner limit of the 95% profile interval of a parameter that was estimated as 0 or 1.

    The limit is the value at which -2 log L has risen by 1.96², with the other parameters fitted again. It is found
    by Newton's method, kept within a bracket. It is the opposite boundary if -2 log L never rises so far.

    Parameters
    ----------
    objective
        Minus the log-likelihood, with its gradient.
    values
        The maximum likelihood estimates of all the parameters.
    minus_two_log_likelihood
        -2 log L at those estimates.
    position
        The position of the parameter in `values`.
    """
    # The limit lies between `inside`, which is within the interval, and `outside`.
    if values[position] > 0.5:
        inside = 1 - _EDGE
        far_end = _FAR_EDGE
    else:
        inside = _EDGE
        far_end = 1 - _FAR_EDGE
    outside = far_end
    far_end_tried = False
    trial = inside + (outside - inside) / 5
    start = values

    for _ in range(_MOST_PROFILE_STEPS):
        # The gradient by angle is 0 on a boundary, so a search that started there could not leave it.
        start = start.clip(0.01, 0.99)
        best = find_optimum(objective, start, {position: trial}, tolerance=1e-11)
        rise = 2 * best.minus_log_likelihood - minus_two_log_likelihood
        excess = rise - Z**2
        if excess < 0:
            if trial == far_end:
                return round(far_end)
            inside = trial
            start = best.values
        else:
            outside = trial
            start = values

        # With the other parameters at their best, the profile has the slope of the likelihood itself.
        _, gradient = objective(best.values)
        slope = 2 * float(gradient[position])
        step = math.inf
        if slope:
            step = -excess / slope
        proposed = trial + step
        lower, upper = sorted((inside, outside))
        if abs(excess) < _NEAR_TARGET and abs(step) < _SHORT_STEP:
            return min(max(proposed, lower), upper)

        if lower < proposed < upper:
            trial = proposed
        elif outside == far_end and not far_end_tried:
            trial = far_end
            far_end_tried = True
        elif upper - lower < _NARROWEST_BRACKET:
            break
        else:
            trial = (inside + outside) / 2
    return trial
