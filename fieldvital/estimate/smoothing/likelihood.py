"""The likelihood of a mortality curve, and its derivatives.

Of those at risk in a short interval of age, each dies with chance 1 - exp(-H), where H is the curve's hazard
integrated over the interval. Unlike a density, that is finite for a death on the day of birth.
"""

from dataclasses import dataclass

import numpy as np

from fieldvital.arrays import FloatArray
from fieldvital.estimate.smoothing.bands import DEATHS, SURVIVALS, Bands
from fieldvital.estimate.smoothing.mortality_curves import HazardTerm, MortalityCurve

# The relative step of the central differences in a shape.
_NUDGE = 1e-4
# A hazard of 0 would make the odds of survival infinite.
_LEAST_HAZARD = 1e-100


def log_likelihood(curve: MortalityCurve, bands: Bands, outcomes: FloatArray, parameters: FloatArray) -> FloatArray:
    """Return the log-likelihood, Σ [d ln(1 - exp(-H)) - s H], over bands with d deaths and s survivals.

    It is -inf if there are deaths where the hazard is 0, and may be NaN if the hazard overflows.

    Parameters
    ----------
    curve
        The form of the hazard.
    bands
        The bands of age.
    outcomes
        The deaths and the survivals in each band, for one study or for each of several replicates.
    parameters
        The curve's parameters, with a row for each replicate if there are several.
    """
    deaths = outcomes[..., DEATHS, :]
    survivals = outcomes[..., SURVIVALS, :]
    by_parameter = parameters.T[..., None]
    with np.errstate(all="ignore"):
        hazard = curve.hazard_between(by_parameter, bands.start, bands.stop)
        risk = -np.expm1(-hazard)
        of_deaths = np.where(deaths > 0, deaths * np.log(risk), 0)
        return np.sum(of_deaths - survivals * hazard, axis=-1)


@dataclass(frozen=True)
class LikelihoodSurface:
    """The slope and the curvature of the log-likelihood, with replicates on the first axis.

    Parameters
    ----------
    score
        The first derivative by each parameter.
    information
        The observed information, which is minus the matrix of second derivatives.
    expected_information
        The diagonal of the expected information, which is never negative.
    """

    score: FloatArray
    information: FloatArray
    expected_information: FloatArray


def surface_at(curve: MortalityCurve, bands: Bands, outcomes: FloatArray, parameters: FloatArray) -> LikelihoodSurface:
    """Return the derivatives of the log-likelihood by the parameters.

    Parameters
    ----------
    curve
        The form of the hazard.
    bands
        The bands of age.
    outcomes
        The deaths and the survivals in each band, for each replicate.
    parameters
        A row of parameters for each replicate.

    Notes
    -----
    Let w = 1 / (exp(H) - 1) be the odds of surviving an interval. A band's log-likelihood has the first derivative
    d w - s by H, and the second derivative -d w (1 + w), whose expectation is -(d + s) w. The chain rule carries these
    to the parameters.
    """
    levels = parameters[:, 0::2]
    shapes = parameters[:, 1::2]
    terms = []
    columns = []
    for position, term in enumerate(curve.terms):
        by_shape = _differences(term, shapes[:, [position]], bands)
        terms.append(by_shape)
        columns.append(by_shape.value)
        columns.append(levels[:, [position]] * by_shape.slope)
    # The derivatives of H, by replicate (r), parameter (k) and band (b).
    slopes = np.stack(columns, axis=1)
    hazard = np.einsum("rk,rkb->rb", levels, slopes[:, 0::2])

    deaths = outcomes[:, DEATHS]
    survivals = outcomes[:, SURVIVALS]
    odds = 1 / np.expm1(hazard.clip(_LEAST_HAZARD))
    residual = deaths * odds - survivals
    curvature = deaths * odds * (1 + odds)
    expected_curvature = (deaths + survivals) * odds

    information = (slopes * curvature[:, None]) @ slopes.transpose(0, 2, 1)
    # H has second derivatives only within a term: by its level and its shape, and by its shape twice.
    for position, by_shape in enumerate(terms):
        level = 2 * position
        shape = level + 1
        mixed = np.sum(residual * by_shape.slope, axis=-1)
        bend = levels[:, [position]] * by_shape.second_difference / by_shape.step**2
        information[:, level, shape] -= mixed
        information[:, shape, level] -= mixed
        information[:, shape, shape] -= np.sum(residual * bend, axis=-1)
    return LikelihoodSurface(
        score=np.einsum("rkb,rb->rk", slopes, residual),
        information=information,
        expected_information=np.einsum("rkb,rkb,rb->rk", slopes, slopes, expected_curvature),
    )


@dataclass(frozen=True)
class _ShapeDifferences:
    """A term's integrated hazard at level 1 in each band, and how it changes over a small step in its shape."""

    value: FloatArray
    slope: FloatArray
    second_difference: FloatArray
    step: FloatArray


def _differences(term: HazardTerm, shape: FloatArray, bands: Bands) -> _ShapeDifferences:
    """Differentiate a term by its shape, by central differences."""
    step = _NUDGE * (1 + np.abs(shape))
    below = term.integral(shape - step, bands.start, bands.stop, np)
    value = term.integral(shape, bands.start, bands.stop, np)
    above = term.integral(shape + step, bands.start, bands.stop, np)
    return _ShapeDifferences(
        value=value,
        slope=(above - below) / (2 * step),
        second_difference=above - 2 * value + below,
        step=step,
    )
