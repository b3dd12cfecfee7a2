"""The search for a mortality curve's maximum likelihood, for one study or for many replicates at once."""

import numpy as np

from fieldvital.arrays import FloatArray, ratio
from fieldvital.estimate.smoothing.bands import DEATHS, Bands
from fieldvital.estimate.smoothing.lifelines_fit import fit_by_lifelines
from fieldvital.estimate.smoothing.likelihood import LikelihoodSurface, log_likelihood, surface_at
from fieldvital.estimate.smoothing.mortality_curves import MortalityCurve

_MOST_STEPS = 150
# The squared distance from the maximum, in standard errors. The delta method differentiates the fit, so it is tiny.
_CONVERGED = 1e-15
# A log-likelihood that falls by less than this share of itself has changed only by rounding.
_ROUNDING = 1e-12
# Damping shortens a step. It is eased after a step that gains, and raised after one that loses.
_FIRST_DAMPING = 1e-3
_DAMPING_FALL = 5
_DAMPING_RISE = 8
_LEAST_DAMPING_AFTER_LOSS = 1e-4
# This keeps the step finite along a direction in which the likelihood is flat.
_LEAST_CURVATURE = 1e-10


def fit(curve: MortalityCurve, bands: Bands, outcomes: FloatArray) -> FloatArray | None:
    """Return the parameters of greatest likelihood, or None if no maximum was found.

    lifelines can stop short of a maximum, or at a lesser one, and report success. So its answer is carried on until
    the slope vanishes, and is compared with the maxima reached from other first guesses.

    Parameters
    ----------
    curve
        The form of the hazard.
    bands
        The bands of age.
    outcomes
        The study's deaths and survivals in each band.
    """
    mean_risk = outcomes[DEATHS].sum() / outcomes.sum()
    starts = curve.starts(mean_risk * bands.intervals)
    by_lifelines = fit_by_lifelines(curve, bands, outcomes, starts[0])
    if by_lifelines is not None:
        starts = np.vstack([by_lifelines, starts])
    for_each_start = np.broadcast_to(outcomes, (len(starts), *outcomes.shape))

    maxima = []
    heights = []
    for parameters in refit(curve, bands, for_each_start, starts):
        if np.isfinite(parameters).all() and not curve.ran_away(parameters):
            maxima.append(parameters)
            heights.append(log_likelihood(curve, bands, outcomes, parameters))
    if not maxima:
        return None
    return maxima[np.argmax(heights)]


def refit(curve: MortalityCurve, bands: Bands, outcomes: FloatArray, start: FloatArray) -> FloatArray:
    """Return a row of parameters for each replicate, by damped Newton steps. It is NaN if they do not converge.

    Parameters
    ----------
    curve
        The form of the hazard.
    bands
        The bands of age.
    outcomes
        The deaths and the survivals in each band, for each replicate.
    start
        The first guess at the parameters: one row for all replicates, or one for each.
    """
    replicates = len(outcomes)
    lowest, highest = curve.limits.T
    parameters = np.broadcast_to(start, (replicates, len(lowest))).copy()
    height = log_likelihood(curve, bands, outcomes, parameters)
    damping = np.full(replicates, _FIRST_DAMPING)
    converged = np.zeros(replicates, bool)
    has_deaths = outcomes[:, DEATHS].any(axis=-1)
    climbing = np.flatnonzero(np.isfinite(height) & has_deaths)

    for _ in range(_MOST_STEPS):
        if climbing.size == 0:
            break
        current = parameters[climbing]
        with np.errstate(all="ignore"):
            surface = surface_at(curve, bands, outcomes[climbing], current)
            step, distance = _newton_step(curve, surface, current, damping[climbing])
        trial = np.clip(current + step, lowest, highest)
        reached = log_likelihood(curve, bands, outcomes[climbing], trial)
        before = height[climbing]
        gained = reached >= before - _ROUNDING * np.abs(before)

        moved = climbing[gained]
        parameters[moved] = trial[gained]
        height[moved] = reached[gained]
        damping[moved] /= _DAMPING_FALL
        stayed = climbing[~gained]
        damping[stayed] = np.maximum(damping[stayed] * _DAMPING_RISE, _LEAST_DAMPING_AFTER_LOSS)

        converged[climbing] = distance < _CONVERGED
        # A distance of NaN fails both tests, so that replicate is given up.
        climbing = climbing[distance >= _CONVERGED]
    parameters[~converged] = np.nan
    return parameters


def _newton_step(
    curve: MortalityCurve, surface: LikelihoodSurface, parameters: FloatArray, damping: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Return the step, and the squared distance to the maximum in standard errors, which is NaN after an overflow."""
    scale = _parameter_scales(curve, surface, parameters)
    information = surface.information * scale[:, :, None] * scale[:, None, :]
    finite = np.isfinite(information).all(axis=(1, 2))
    information[~finite] = 0
    eigenvalues, directions = np.linalg.eigh(information)

    # Far from the maximum the surface may curve upwards. With the absolute curvature, the step still goes uphill.
    curvature = np.abs(eigenvalues) + _LEAST_CURVATURE
    slopes = np.einsum("rij,ri->rj", directions, surface.score * scale)
    lengths = slopes / (curvature + damping[:, None])
    step = scale * np.einsum("rij,rj->ri", directions, lengths)
    distance = np.sum(slopes**2 / curvature, axis=-1)
    return step, np.where(finite, distance, np.nan)


def _parameter_scales(curve: MortalityCurve, surface: LikelihoodSurface, parameters: FloatArray) -> FloatArray:
    """Return a rough standard error for each parameter, or 0 for one that is held at a limit."""
    lowest, highest = curve.limits.T
    held = (parameters <= lowest) & (surface.score <= 0)
    held |= (parameters >= highest) & (surface.score >= 0)
    standard_error = ratio(1, np.sqrt(surface.expected_information), empty=0)
    return np.where(held, 0, standard_error)
