"""The maximum likelihood of a mortality curve, for one study or for many replicates at once.

Of those at risk in a short interval of age, each dies with chance 1 - exp(-H), where H is the curve's hazard
integrated over it. Unlike a density, that is finite for a death on the day of birth.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fieldvital.arrays import BoolArray, FloatArray, IntArray, ratio
from fieldvital.estimate.ages.rates import AgeCounts
from fieldvital.estimate.smoothing import lifelines_fit
from fieldvital.estimate.smoothing.mortality_curves import Curve

_BANDS = 100
_MOST_STEPS = 150
# The squared distance from the maximum, in standard errors. The delta method differentiates the fit, so it is tiny.
_CONVERGED = 1e-15
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Bands:
    """Runs of intervals that are fitted as one interval at their mean age. They are single intervals near birth.

    `first` and `start` give each band's first interval and its age, as a share of the `intervals` observed.
    """

    first: IntArray
    start: FloatArray
    intervals: int

    @classmethod
    def of(cls, counts: AgeCounts) -> "Bands":
        at_risk = counts.at_risk.ravel()
        seen = np.flatnonzero(at_risk > 1e-9)
        intervals = int(seen.max(initial=0)) + 1
        first = seen[np.unique((_BANDS * np.sqrt(seen / intervals)).astype(int), return_index=True)[1]]
        ages, weights = (np.add.reduceat(a[:intervals], first) for a in (at_risk * np.arange(at_risk.size), at_risk))
        return cls(first, ages / weights / intervals, intervals)

    @property
    def stop(self) -> FloatArray:
        return self.start + 1 / self.intervals

    def outcomes(self, counts: AgeCounts) -> FloatArray:
        """Return deaths and survivals (the last axis but one) in each band."""
        deaths, at_risk = (
            np.add.reduceat(a.reshape(*a.shape[:-2], -1)[..., : self.intervals], self.first, axis=-1)
            for a in (counts.deaths, counts.at_risk)
        )
        return np.stack([deaths, at_risk - deaths], axis=-2)


def fit(curve: Curve, bands: Bands, outcomes: FloatArray) -> FloatArray | None:
    """Return the parameters of greatest likelihood, or None if no maximum was found.

    lifelines can stop short of a maximum, or at a lesser one, and call that success. So its answer is
    carried on until the slope vanishes, and held against other starts.
    """
    deaths = outcomes[0].sum()
    starts = curve.starts(deaths / outcomes.sum() * bands.intervals)
    spells = pd.DataFrame(
        {
            "entry": np.tile(bands.start, 2),
            "exit": np.tile(bands.stop, 2),
            "died": np.repeat([True, False], len(bands.start)),
            "weight": outcomes.ravel(),
        }
    )
    found = lifelines_fit.fit_curve(curve, spells[spells.weight > 0], 1 / bands.intervals, starts[0])
    starts = starts if found is None else np.vstack([found, starts])
    maxima = refit(curve, bands, np.broadcast_to(outcomes, (len(starts), *outcomes.shape)), starts)
    usable = [row for row in maxima if np.isfinite(row).all() and not curve.ran_away(row)]
    return max(usable, key=lambda row: float(log_likelihood(curve, bands, outcomes, row)), default=None)


def log_likelihood(curve: Curve, bands: Bands, outcomes: FloatArray, parameters: FloatArray) -> FloatArray:
    deaths, survivals = outcomes[..., 0, :], outcomes[..., 1, :]
    with np.errstate(all="ignore"):
        hazard = curve.hazard_between(parameters.T[..., None], bands.start, bands.stop)
        return (np.where(deaths > 0, deaths * np.log(-np.expm1(-hazard)), 0) - survivals * hazard).sum(axis=-1)


def refit(curve: Curve, bands: Bands, outcomes: FloatArray, start: FloatArray) -> FloatArray:
    """Return a row of parameters for each replicate, by damped Newton steps. It is NaN if they do not converge."""
    parameters = np.broadcast_to(start, (len(outcomes), start.shape[-1])).copy()
    height = log_likelihood(curve, bands, outcomes, parameters)
    damping, converged = np.full(len(outcomes), 1e-3), np.zeros(len(outcomes), bool)
    rows = np.flatnonzero(np.isfinite(height) & outcomes[:, 0].any(axis=-1))
    for _ in range(_MOST_STEPS):
        if not rows.size:
            break
        with np.errstate(all="ignore"):
            step, distance = _newton_step(curve, bands, outcomes[rows], parameters[rows], damping[rows])
        trial = (parameters[rows] + step).clip(*curve.limits.T)
        reached = log_likelihood(curve, bands, outcomes[rows], trial)
        better = reached >= height[rows] - _ROUNDING * np.abs(height[rows])
        parameters[rows[better]], height[rows[better]] = trial[better], reached[better]
        damping[rows] = np.where(better, damping[rows] / 5, np.maximum(damping[rows] * 8, 1e-4))
        converged[rows] = distance < _CONVERGED
        rows = rows[distance >= _CONVERGED]
    return np.where(converged[:, None], parameters, np.nan)


def _newton_step(
    curve: Curve, bands: Bands, outcomes: FloatArray, parameters: FloatArray, damping: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Return the step, and the squared distance to the maximum in standard errors (NaN after an overflow)."""
    score, information, spread = _derivatives(curve, bands, outcomes, parameters)
    low, high = curve.limits.T
    held: BoolArray = ((parameters <= low) & (score <= 0)) | ((parameters >= high) & (score >= 0))
    scale = np.where(held, 0, ratio(1, np.sqrt(spread), empty=0))
    scaled = information * scale[:, :, None] * scale[:, None, :]
    finite = np.isfinite(scaled).all(axis=(1, 2), keepdims=True)
    values, vectors = np.linalg.eigh(np.where(finite, scaled, 0))
    # Far from the maximum the surface may curve upwards. The absolute curvature still points uphill.
    curvature = np.abs(values) + 1e-10
    slopes = np.einsum("rij,ri->rj", vectors, score * scale)
    step = scale * np.einsum("rij,rj->ri", vectors, slopes / (curvature + damping[:, None]))
    return step, np.where(finite.ravel(), (slopes**2 / curvature).sum(axis=-1), np.nan)


def _derivatives(
    curve: Curve, bands: Bands, outcomes: FloatArray, parameters: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return the score, the observed information, and the diagonal of the expected information."""
    columns, bends = [], []
    for i, term in enumerate(curve.terms):
        level, shape = parameters[:, [2 * i]], parameters[:, [2 * i + 1]]
        nudge = 1e-4 * (1 + np.abs(shape))
        below, at, above = (term.integral(shape + side * nudge, bands.start, bands.stop, np) for side in (-1, 0, 1))
        slope = (above - below) / (2 * nudge)
        columns += [at, level * slope]
        bends.append((slope, level * (above - 2 * at + below) / nudge**2))
    slopes = np.stack(columns, axis=1)
    hazard = np.einsum("rk,rkb->rb", parameters[:, ::2], slopes[:, ::2])
    deaths, survivals = outcomes[:, 0], outcomes[:, 1]
    odds = 1 / np.expm1(hazard.clip(1e-100))
    residual = deaths * odds - survivals
    information = (slopes * (deaths * odds * (1 + odds))[:, None]) @ slopes.transpose(0, 2, 1)
    for i, (mixed, second) in enumerate(bends):
        information[:, [2 * i, 2 * i + 1], [2 * i + 1, 2 * i]] -= (residual * mixed).sum(axis=-1, keepdims=True)
        information[:, 2 * i + 1, 2 * i + 1] -= (residual * second).sum(axis=-1)
    spread = np.einsum("rkb,rkb,rb->rk", slopes, slopes, (deaths + survivals) * odds)
    return np.einsum("rkb,rb->rk", slopes, residual), information, spread
