"""Maximum likelihood for models whose parameters are all probabilities, and the estimates that come of it."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.optimize import OptimizeResult, minimize

from fieldvital.arrays import BoolArray, FloatArray
from fieldvital.confidence import Z
from fieldvital.estimate.marked.estimates import Estimate

# Minus the log-likelihood and its gradient, for a vector of probabilities.
Objective = Callable[[FloatArray], tuple[float, FloatArray]]

_EDGE = 1e-9
_ON_BOUNDARY = 1e-6
_FLAT = 1e-6  # An eigenvalue of the information, scaled to a unit diagonal, below which the data say nothing.


@dataclass(frozen=True, eq=False)
class Fit:
    """`confounded` parameters cannot be told apart, or have no data. `rank` counts those that can be estimated."""

    objective: Objective = field(repr=False)
    values: FloatArray
    minus_two_log_likelihood: float
    converged: bool
    covariance: FloatArray
    boundary: BoolArray
    confounded: BoolArray
    rank: int

    def aicc(self, sample_size: float) -> float:
        spare = sample_size - self.rank - 1
        correction = 2 * self.rank * (self.rank + 1) / spare if spare > 0 else math.nan
        return self.minus_two_log_likelihood + 2 * self.rank + correction

    def estimates(self, names: Sequence[str]) -> tuple[dict[str, Estimate], pd.DataFrame]:
        """Return each parameter's estimate, and their covariance.

        One on a boundary has no standard error. It gets a profile interval, whose width stands in for the error
        in the covariance: 0 would say that it is known exactly.
        """
        found = {name: self._estimate(position) for position, name in enumerate(names)}
        covariance = self.covariance.copy()
        for position, estimate in enumerate(found.values()):
            if self.boundary[position]:
                covariance[position, position] = ((estimate.high - estimate.low) / Z) ** 2
        return found, pd.DataFrame(covariance, list(names), list(names))

    def _estimate(self, position: int) -> Estimate:
        value = float(self.values[position])
        if not self.converged:
            return Estimate(flag="The fit did not converge.")
        if self.confounded[position]:
            return Estimate(flag="These data cannot tell it apart from other parameters.")
        if self.boundary[position]:
            low, high = sorted((round(value), self._profile_limit(position)))
            flag = "It is on the boundary, so it has no standard error. The interval is by profile likelihood."
            return Estimate(float(round(value)), math.nan, float(low), float(high), flag)
        return probability(value, math.sqrt(self.covariance[position, position]))

    def _profile_limit(self, position: int) -> float:
        """Return the value at which the best fit of the other parameters has lost Z² in -2 log L.

        Newton's method, kept within a bracket. At that best fit the profile's slope is the likelihood's own.
        """
        near, far = (1 - _EDGE, 1e-4) if self.values[position] > 0.5 else (_EDGE, 1 - 1e-4)
        end, end_tried, value, start = far, False, near + (far - near) / 5, self.values
        for _ in range(60):
            best = _descend(self.objective, start.clip(0.01, 0.99), {position: value}, tolerance=1e-11)
            excess = 2 * best.fun - self.minus_two_log_likelihood - Z**2
            if excess < 0 and value == end:
                return round(end)
            near, far, start = (value, far, best.x) if excess < 0 else (near, value, self.values)
            slope = 2 * float(self.objective(best.x)[1][position])
            step = -excess / slope if slope else math.inf
            if abs(excess) < 1e-2 and abs(step) < 1e-3:
                return sorted((near, value + step, far))[1]
            if min(near, far) < value + step < max(near, far):
                value += step
            elif far == end and not end_tried:
                value, end_tried = end, True
            elif abs(far - near) < 1e-7:
                break
            else:
                value = (near + far) / 2
        return value


def probability(value: float, se: float) -> Estimate:
    """Return the estimate with its 95% interval from the logit scale, which stays within 0 and 1.

    0 and 1 have no logit, so there the interval is the normal one, cut off at both.
    """
    if value <= 0 or value >= 1:
        return Estimate(value, se, max(value - Z * se, 0.0), min(value + Z * se, 1.0))
    factor = math.exp(min(Z * se / (value * (1 - value)), 500))
    odds = value / (1 - value)
    return Estimate(value, se, odds / (odds + factor), odds / (odds + 1 / factor))


def maximise(objective: Objective, start: FloatArray) -> Fit:
    """Fit within 0 and 1, from `start` and from two other points, since a boundary can be a false summit."""
    others = np.random.default_rng(0).uniform(0.2, 0.8, (2, len(start)))
    tries = [_descend(objective, point) for point in (start, *others)]
    best = min(tries, key=lambda each: np.nan_to_num(each.fun, nan=np.inf))
    summits = np.array([each.x for each in tries if each.fun - best.fun < 1e-6] or [best.x])
    # A ridge may end on a boundary, where it would pass for a summit. Its innermost point shows it for what it is.
    values = min(summits, key=lambda point: np.count_nonzero(_on_boundary(point)))
    boundary = _on_boundary(values)
    covariance, confounded, rank, climb = _curvature(objective, values, ~boundary)
    confounded |= np.ptp(summits, axis=0) > 0.01
    # A product of 0 is still one estimate, though either factor may be the one that the data press to the boundary.
    rank += int((boundary & confounded & (np.abs(objective(values)[1]) > 1e-2)).sum())
    boundary &= ~confounded
    converged = bool(np.isfinite(best.fun) and climb < 1e-4)
    return Fit(
        objective, values, 2 * float(best.fun), converged, covariance, boundary, confounded, rank + int(boundary.sum())
    )


def _on_boundary(values: FloatArray) -> BoolArray:
    return (values < _ON_BOUNDARY) | (values > 1 - _ON_BOUNDARY)


def _descend(
    objective: Objective, start: FloatArray, fixed: Mapping[int, float] | None = None, tolerance: float = 1e-15
) -> OptimizeResult:
    """Minimise over angles whose squared sines are the probabilities, so that a boundary is an ordinary point."""

    def chances(angles: FloatArray) -> FloatArray:
        values = (np.sin(angles) ** 2).clip(_EDGE, 1 - _EDGE)
        values[list(fixed or {})] = list((fixed or {}).values())
        return values

    def by_angle(angles: FloatArray) -> tuple[float, FloatArray]:
        value, gradient = objective(chances(angles))
        gradient = gradient * np.sin(2 * angles)
        gradient[list(fixed or {})] = 0
        return value, gradient

    options = {"ftol": tolerance, "gtol": 1e-8, "maxiter": 2000, "maxcor": 30}
    with np.errstate(all="ignore"):
        found = minimize(by_angle, np.arcsin(np.sqrt(start)), jac=True, method="L-BFGS-B", options=options)
    found.x = chances(found.x)
    return found


def _curvature(objective: Objective, values: FloatArray, free: BoolArray) -> tuple[FloatArray, BoolArray, int, float]:
    """Return the covariance, the confounded parameters, the rank, and the log-likelihood that is left to gain."""
    covariance, confounded = np.zeros((len(values), len(values))), np.zeros(len(values), dtype=bool)
    if not free.any():
        return covariance, confounded, 0, 0.0
    nudges = np.diag(1e-4 * values * (1 - values))[free]
    slopes = np.array([(objective(values + n)[1] - objective(values - n)[1]) / (2 * n.sum()) for n in nudges])[:, free]
    if not np.isfinite(slopes).all():
        return covariance, confounded, 0, math.inf
    scale = np.sqrt(np.maximum(np.diag(slopes), 1e-4))
    sizes, directions = np.linalg.eigh((slopes + slopes.T) / 2 / np.outer(scale, scale))
    firm = sizes > _FLAT
    inverse = (directions[:, firm] / sizes[firm]) @ directions[:, firm].T / np.outer(scale, scale)
    covariance[np.ix_(free, free)] = inverse
    confounded[free] = (directions[:, ~firm] ** 2).sum(axis=1) > 1e-4
    gradient = objective(values)[1][free]
    return (
        covariance,
        confounded,
        int(firm.sum()),
        math.inf if sizes[0] < -1e-2 else float(gradient @ inverse @ gradient / 2),
    )
