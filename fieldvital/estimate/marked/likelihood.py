"""Maximum likelihood estimates for models whose parameters are all probabilities."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from fieldvital.arrays import BoolArray, FloatArray
from fieldvital.confidence import Z
from fieldvital.estimate.marked.estimates import Estimate
from fieldvital.estimate.marked.search import Objective, Optimum, find_optimum, profile_limit

# A probability this near to 0 or 1 is on the boundary.
_ON_BOUNDARY = 1e-6
# Searches whose log-likelihoods differ by less than this fit equally well.
_SAME_FIT = 1e-6
# A parameter that differs by more than this among equally good fits is not determined by the data.
_SAME_VALUE = 0.01
# A slope of the log-likelihood above this shows that the data press a parameter against its boundary.
_PRESSED = 1e-2
# A fit has converged if one more Newton step would gain less log-likelihood than this.
_CONVERGED_GAIN = 1e-4
# The step of the numerical second derivatives, as a share of p (1 - p), so that it stays within 0 and 1.
_DERIVATIVE_STEP = 1e-4
# A parameter with no data has no information, so it is scaled as if it had this much.
_LEAST_INFORMATION = 1e-4
# Eigenvalues of the information, scaled to a unit diagonal. Below the first, the data say nothing in that
# direction. Below the second, the point is no maximum.
_FLAT = 1e-6
_SADDLE = -1e-2
# A parameter with more than this share in the flat directions is confounded.
_FLAT_SHARE = 1e-4
# A larger exponent could overflow, and the interval is already from 0 to 1.
_LARGEST_EXPONENT = 500


@dataclass(frozen=True, eq=False)
class LikelihoodFit:
    """A model fitted by maximum likelihood.

    Parameters
    ----------
    objective
        Minus the log-likelihood, with its gradient.
    values
        The estimate of each parameter.
    minus_two_log_likelihood
        -2 log L at the estimates.
    converged
        Whether the estimates are at a maximum.
    covariance
        The inverse of the observed information, with 0 for parameters on a boundary.
    boundary
        Which parameters were estimated as 0 or 1.
    confounded
        Which parameters have no data, or cannot be told apart from others.
    rank
        The number of parameters, or of combinations of them, that can be estimated.
    """

    objective: Objective = field(repr=False)
    values: FloatArray
    minus_two_log_likelihood: float
    converged: bool
    covariance: FloatArray
    boundary: BoolArray
    confounded: BoolArray
    rank: int

    def aicc(self, sample_size: float) -> float:
        """Return AICc = -2 log L + 2K + 2K (K + 1) / (n - K - 1), where K is the rank.

        This is Akaike's criterion for small samples. It is NaN unless n > K + 1.

        Parameters
        ----------
        sample_size
            The number of independent observations, n.
        """
        spare = sample_size - self.rank - 1
        if spare <= 0:
            return math.nan
        aic = self.minus_two_log_likelihood + 2 * self.rank
        correction = 2 * self.rank * (self.rank + 1) / spare
        return aic + correction

    def estimates(self, names: Sequence[str]) -> tuple[dict[str, Estimate], pd.DataFrame]:
        """Return each parameter's estimate, and their covariance.

        A parameter on a boundary has no standard error, and gets a profile interval. The width of that interval
        stands in for the error in the covariance, because 0 would say that the parameter is known exactly.

        Parameters
        ----------
        names
            A name for each parameter, in order.
        """
        estimates = {}
        covariance = self.covariance.copy()
        for position, name in enumerate(names):
            estimate = self._estimate(position)
            estimates[name] = estimate
            if self.boundary[position]:
                error = (estimate.high - estimate.low) / Z
                covariance[position, position] = error**2
        labels = list(names)
        return estimates, pd.DataFrame(covariance, index=labels, columns=labels)

    def _estimate(self, position: int) -> Estimate:
        """Return one parameter's estimate, or the reason that it has none."""
        if not self.converged:
            return Estimate(flag="The fit did not converge.")
        if self.confounded[position]:
            return Estimate(flag="These data cannot tell it apart from other parameters.")
        value = float(self.values[position])
        if not self.boundary[position]:
            variance = self.covariance[position, position]
            return probability(value, math.sqrt(variance))
        boundary = float(round(value))
        limit = profile_limit(self.objective, self.values, self.minus_two_log_likelihood, position)
        low, high = sorted((boundary, float(limit)))
        flag = "It is on the boundary, so it has no standard error. The interval is by profile likelihood."
        return Estimate(boundary, math.nan, low, high, flag)


def probability(value: float, se: float) -> Estimate:
    """Return an estimated probability with its 95% interval from the logit scale, which stays within 0 and 1.

    The limits are logit(p) ± 1.96 SE / (p (1 - p)), transformed back. 0 and 1 have no logit, so there the interval
    is p ± 1.96 SE, cut off at both.

    Parameters
    ----------
    value
        The probability, p.
    se
        Its standard error.

    Examples
    --------
    The limits here are 1 / (1 + exp(±0.784)).

    >>> estimate = probability(0.5, 0.1)
    >>> print(f"{estimate.low:.2f} to {estimate.high:.2f}")
    0.31 to 0.69
    """
    margin = Z * se
    if value <= 0 or value >= 1:
        low = max(value - margin, 0.0)
        high = min(value + margin, 1.0)
        return Estimate(value, se, low, high)
    logit_margin = margin / (value * (1 - value))
    factor = math.exp(min(logit_margin, _LARGEST_EXPONENT))
    odds = value / (1 - value)
    low = odds / (odds + factor)
    high = odds / (odds + 1 / factor)
    return Estimate(value, se, low, high)


def maximise(objective: Objective, start: FloatArray) -> LikelihoodFit:
    """Fit probabilities by maximum likelihood, and find which of them the data determine.

    Parameters
    ----------
    objective
        Minus the log-likelihood, with its gradient.
    start
        The probabilities to start from. Two other points are tried too, since a boundary can be a local maximum.

    Examples
    --------
    Three of four animals survived.

    >>> def objective(p):
    ...     return -3 * np.log(p[0]) - np.log(1 - p[0]), 1 / (1 - p) - 3 / p
    >>> maximise(objective, np.array([0.5])).values.round(3).tolist()
    [0.75]
    """
    # The seed is fixed, so that the same data always give the same fit.
    generator = np.random.default_rng(0)
    other_starts = generator.uniform(0.2, 0.8, (2, len(start)))
    optima = [find_optimum(objective, point) for point in (start, *other_starts)]
    best = min(optima, key=_lack_of_fit)
    equally_good = _as_good_as(best, optima)

    # A ridge of equal likelihood may end on a boundary, and pass there for a peak. Its innermost point shows it.
    values = min(equally_good, key=_count_on_boundary)
    on_boundary = _on_boundary(values)
    curvature = _curvature(objective, values, free=~on_boundary)
    unsettled = np.ptp(equally_good, axis=0) > _SAME_VALUE
    confounded = curvature.confounded | unsettled
    boundary = on_boundary & ~confounded

    # A product of 0 is still one estimate, though either factor may be the one that the data press to the boundary.
    _, gradient = objective(values)
    pressed = np.abs(gradient) > _PRESSED
    zero_products = on_boundary & confounded & pressed
    rank = curvature.rank + boundary.sum() + zero_products.sum()

    finite = math.isfinite(best.minus_log_likelihood)
    return LikelihoodFit(
        objective=objective,
        values=values,
        minus_two_log_likelihood=2 * float(best.minus_log_likelihood),
        converged=finite and curvature.gain < _CONVERGED_GAIN,
        covariance=curvature.covariance,
        boundary=boundary,
        confounded=confounded,
        rank=int(rank),
    )


def _lack_of_fit(optimum: Optimum) -> float:
    """Return minus the log-likelihood, with a search that failed ranked last."""
    return float(np.nan_to_num(optimum.minus_log_likelihood, nan=np.inf))


def _as_good_as(best: Optimum, optima: Sequence[Optimum]) -> FloatArray:
    """Return a row of values for each search that fits as well as the best."""
    points = []
    for optimum in optima:
        shortfall = optimum.minus_log_likelihood - best.minus_log_likelihood
        if shortfall < _SAME_FIT:
            points.append(optimum.values)
    if not points:
        points.append(best.values)
    return np.array(points)


def _on_boundary(values: FloatArray) -> BoolArray:
    return (values < _ON_BOUNDARY) | (values > 1 - _ON_BOUNDARY)


def _count_on_boundary(values: FloatArray) -> int:
    return int(_on_boundary(values).sum())


@dataclass(frozen=True, eq=False)
class _Curvature:
    """What the second derivatives show. `gain` is the log-likelihood that one more Newton step would add."""

    covariance: FloatArray
    confounded: BoolArray
    rank: int
    gain: float


def _curvature(objective: Objective, values: FloatArray, free: BoolArray) -> _Curvature:
    """Invert the information of the `free` parameters, in the directions in which the likelihood is curved."""
    size = len(values)
    covariance = np.zeros((size, size))
    confounded = np.zeros(size, dtype=bool)
    if not free.any():
        return _Curvature(covariance, confounded, rank=0, gain=0.0)
    information = _information(objective, values, free)
    if not np.isfinite(information).all():
        return _Curvature(covariance, confounded, rank=0, gain=math.inf)

    diagonal = np.maximum(np.diag(information), _LEAST_INFORMATION)
    scale = np.sqrt(diagonal)
    scales = np.outer(scale, scale)
    symmetric = (information + information.T) / 2
    eigenvalues, directions = np.linalg.eigh(symmetric / scales)
    curved = eigenvalues > _FLAT
    curved_directions = directions[:, curved]
    flat_directions = directions[:, ~curved]

    weighted = curved_directions / eigenvalues[curved]
    inverse = weighted @ curved_directions.T / scales
    covariance[np.ix_(free, free)] = inverse
    flat_share = (flat_directions**2).sum(axis=1)
    confounded[free] = flat_share > _FLAT_SHARE

    _, gradient = objective(values)
    slopes = gradient[free]
    gain = float(slopes @ inverse @ slopes / 2)
    if eigenvalues[0] < _SADDLE:
        gain = math.inf
    return _Curvature(covariance, confounded, int(curved.sum()), gain)


def _information(objective: Objective, values: FloatArray, free: BoolArray) -> FloatArray:
    """Return the observed information of the `free` parameters, by central differences of the gradient."""
    steps = _DERIVATIVE_STEP * values * (1 - values)
    rows = []
    for position in np.flatnonzero(free):
        nudge = np.zeros(len(values))
        nudge[position] = steps[position]
        _, above = objective(values + nudge)
        _, below = objective(values - nudge)
        rows.append((above - below) / (2 * steps[position]))
    return np.array(rows)[:, free]
