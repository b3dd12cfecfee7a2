"""How much one rate is stated to vary between time steps, and the values that it then takes."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fieldvital.analysis.future.distributions import LEVELS, beta_levels, lognormal_levels
from fieldvital.analysis.future.environment import RateSpread
from fieldvital.arrays import FloatArray
from fieldvital.matrix.arcs import Arcs
from fieldvital.problems import InputError, SettingError, UnsuitableRatesError, refusal

_LARGEST_SPREAD = 1e6  # No real rate varies by more, and its square could overflow.
_LEAST_CV = 1e-6  # A rate that varies by less is held constant.
_LEAST_ROOM = 1e-9  # A rate this near to its upper limit is held constant.


@dataclass(frozen=True)
class Variation:
    """How much a rate varies between time steps, for `stated_environment`. Give one of `sd` and `cv`.

    Parameters
    ----------
    rate
        Some `Arcs`, or the name of a parameter of a life cycle.
    sd
        The standard deviation of the rate between steps.
    cv
        Its coefficient of variation, which is the standard deviation divided by the mean.
    sampling_sd
        The standard error of one year's estimate. Its square is taken out of the variance.
    distribution
        For a parameter, "beta" or "lognormal". By default a parameter is beta if it is at most 1, and lognormal if
        it is above 1.

    Raises
    ------
    InputError
        Unless exactly one of `sd` and `cv` is given, if a spread is negative, or if arcs are given a `distribution`.

    Examples
    --------
    >>> import fieldvital as fv
    >>> births = fv.Variation(fv.Arcs("fertility"), cv=0.25)
    >>> births.sd_at(2.0)
    0.5
    """

    rate: Arcs | str
    sd: float | None = None
    cv: float | None = None
    sampling_sd: float = 0.0
    distribution: Literal["beta", "lognormal"] | None = None

    def __post_init__(self) -> None:
        given = [spread for spread in (self.sd, self.cv) if spread is not None]
        spreads = [*given, self.sampling_sd]
        if len(given) != 1 or not all(0 <= spread < _LARGEST_SPREAD for spread in spreads):
            message = "Give one of sd and cv. It and sampling_sd must be from 0 to a million."
            raise refusal("bad_setting", message, error=SettingError)
        if self.distribution is None:
            return
        if self.distribution not in ("beta", "lognormal") or not isinstance(self.rate, str):
            message = 'distribution is "beta" or "lognormal", and applies only to a parameter.'
            raise refusal("bad_setting", message, error=SettingError)

    def sd_at(self, mean: float) -> float:
        """Return the stated standard deviation, with sampling error still in it.

        Parameters
        ----------
        mean
            The rate's mean, by which `cv` is multiplied.

        Examples
        --------
        >>> import fieldvital as fv
        >>> fv.Variation("clutch", cv=0.25).sd_at(4.0)
        1.0
        """
        if self.sd is not None:
            return self.sd
        assert self.cv is not None
        return self.cv * mean

    def variance_at(self, mean: float) -> float:
        """Return the variance to simulate: SD² - `sampling_sd`², or 0 if sampling error explains it all.

        Parameters
        ----------
        mean
            The rate's mean, by which `cv` is multiplied.

        Examples
        --------
        >>> import fieldvital as fv
        >>> fv.Variation("clutch", sd=1.0, sampling_sd=0.5).variance_at(4.0)
        0.75
        """
        variance = self.sd_at(mean) ** 2 - self.sampling_sd**2
        return max(variance, 0)


def levels_of(variation: Variation, name: str, mean: float, limit: float) -> tuple[FloatArray, RateSpread]:
    """Return a rate's equally likely values in rising order, and a summary of their spread.

    Parameters
    ----------
    variation
        How much the rate varies.
    name
        The rate in words.
    mean
        The rate's mean.
    limit
        The most that the rate can be. With a finite limit the rate is beta between 0 and that limit, and with an
        infinite one it is lognormal. A rate that is at its limit cannot vary.

    Raises
    ------
    UnsuitableRatesError
        If no rate between 0 and the limit can have this mean and variance.
    """
    variance = variation.variance_at(mean)
    room = limit - mean
    if variance <= (_LEAST_CV * mean) ** 2 or room < _LEAST_ROOM:
        distribution = "constant"
        levels = np.full(LEVELS, mean)
    elif math.isinf(limit):
        distribution = "lognormal"
        levels = lognormal_levels(mean, variance)
    elif variance < mean * room:
        distribution = "beta"
        levels = limit * beta_levels(mean / limit, variance / limit**2)
    else:
        raise _too_variable(variation, name, mean, limit)
    spread = RateSpread(
        rate=name,
        distribution=distribution,
        mean=mean,
        total_sd=variation.sd_at(mean),
        sampling_sd=variation.sampling_sd,
        simulated_sd=levels.std(),
    )
    return levels, spread


def _too_variable(variation: Variation, name: str, mean: float, limit: float) -> InputError:
    largest_sd = math.sqrt(mean * (limit - mean))
    sd = math.sqrt(variation.variance_at(mean))
    remedy = "Give it a smaller one of its own"
    if isinstance(variation.rate, str):
        remedy += ', or distribution = "lognormal" if it is no probability'
    message = (
        f'"{name}" has a mean of {mean:.4g} and lies between 0 and {limit:.4g}, '
        f"so its SD must be below {largest_sd:.3g}, not {sd:.3g}. {remedy}."
    )
    return refusal("variance_too_large", message, error=UnsuitableRatesError)
