"""Parametric mortality: the curves of Gompertz, Weibull and Siler.

For age x in years, they are:

- Gompertz, with hazard a exp(b x);
- Weibull, with survivorship exp(-(x / scale)^shape);
- Siler, with hazard a1 exp(-b1 x) + c + a2 exp(b2 x).

They are fitted in another form. The hazard is a sum of terms, each of which is a level times a function of age with
one shape. The parameters are the level and the shape of each term in turn. Age is a share of the oldest age observed,
so that the same first guesses and limits serve every species.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from types import ModuleType
from typing import Any

import numpy as np

from fieldvital.arrays import FloatArray

# A level is set at this age. At birth it would be almost collinear with its shape.
_PIVOT = 0.5


@dataclass(frozen=True, kw_only=True)
class HazardTerm:
    """One term of a curve's hazard, which stands for one cause of death.

    Parameters
    ----------
    integral
        A function of the shape, two ages and a numpy module, which gives the hazard at level 1 integrated between
        those ages. The module is an argument because lifelines differentiates the function with autograd's numpy.
    names
        The names of the term's usual parameters.
    in_years
        A function of the level, the shape and the oldest age in years, which gives those parameters.
    starts
        The first guesses at the shape.
    limits
        The lowest and the highest shape allowed.
    runaway
        The limits at which a fit is taken to have no maximum. At any other limit it is merely constrained.
    """

    integral: Callable[[Any, Any, Any, ModuleType], Any]
    names: tuple[str, ...]
    in_years: Callable[[float, float, float], tuple[float, ...]]
    starts: tuple[float, ...]
    limits: tuple[float, float]
    runaway: tuple[float, ...] = ()


@dataclass(frozen=True)
class MortalityCurve:
    """A hazard that is a smooth function of age.

    Parameters
    ----------
    name
        The curve's name in the study file.
    terms
        The terms whose sum is the hazard.
    """

    name: str
    terms: tuple[HazardTerm, ...]

    @property
    def size(self) -> int:
        """The number of parameters that are estimated."""
        return sum(len(term.names) for term in self.terms)

    @property
    def limits(self) -> FloatArray:
        """A row for each parameter, with its lowest and its highest value. A level may be any from 0 up."""
        limits = []
        for term in self.terms:
            limits.append((0.0, np.inf))
            limits.append(term.limits)
        return np.array(limits)

    def hazard_between(self, parameters: Any, start: Any, stop: Any, xp: ModuleType = np) -> Any:
        """Return the hazard H integrated between two ages. Survival between them is exp(-H).

        Parameters
        ----------
        parameters
            The level and the shape of each term in turn, along the first axis.
        start, stop
            The ages, as shares of the oldest age observed.
        xp
            numpy, or autograd's numpy.
        """
        hazard = 0
        for position, term in enumerate(self.terms):
            level = parameters[2 * position]
            shape = parameters[2 * position + 1]
            hazard = hazard + level * term.integral(shape, start, stop, xp)
        return hazard

    def starts(self, hazard: float) -> FloatArray:
        """Return a row of first guesses at the parameters for each combination of the terms' shapes.

        Parameters
        ----------
        hazard
            A rough value for the hazard integrated over all ages. The terms share it equally.
        """
        guesses = [term.starts for term in self.terms]
        shapes = np.array(list(product(*guesses)))
        share = hazard / len(self.terms)
        columns = []
        for term, shape in zip(self.terms, shapes.T, strict=True):
            level = share / term.integral(shape, 0.0, 1.0, np)
            columns += [level, shape]
        return np.column_stack(columns)

    def ran_away(self, parameters: FloatArray) -> bool:
        """Return whether a fit stopped at a limit beyond which the likelihood would go on rising.

        Parameters
        ----------
        parameters
            The level and the shape of each term in turn.
        """
        by_term = parameters.reshape(-1, 2)
        for term, (level, shape) in zip(self.terms, by_term, strict=True):
            if level > 0 and shape in term.runaway:
                return True
        return False

    def in_years(self, parameters: FloatArray, oldest: float) -> dict[str, float]:
        """Return the usual parameters by name, for ages in years. A term at level 0 has no shape.

        Parameters
        ----------
        parameters
            The level and the shape of each term in turn.
        oldest
            The oldest age observed, in years.

        Examples
        --------
        The cumulative hazard reaches 1 at half of the oldest age, so that age is the Weibull scale.

        >>> named = CURVES["weibull"].in_years(np.array([1.0, 2.0]), oldest=10)
        >>> float(named["scale"]), float(named["shape"])
        (5.0, 2.0)
        """
        named: dict[str, float] = {}
        by_term = parameters.reshape(-1, 2)
        for term, (level, shape) in zip(self.terms, by_term, strict=True):
            if level > 0:
                usual = term.in_years(level, shape, oldest)
                named.update(zip(term.names, usual, strict=True))
            else:
                named[term.names[0]] = 0.0
        return named


def _exponential(slope: Any, start: Any, stop: Any, xp: ModuleType) -> Any:
    """Integrate the hazard exp(slope (x - pivot))."""
    at_start = xp.exp(slope * (start - _PIVOT))
    rise = xp.expm1(slope * (stop - start))
    return at_start * rise / slope


def _exponential_in_years(level: float, slope: float, oldest: float) -> tuple[float, ...]:
    """Return a and b of the hazard a exp(b x)."""
    at_birth = level * np.exp(-slope * _PIVOT)
    return at_birth / oldest, slope / oldest


def _power(power: Any, start: Any, stop: Any, xp: ModuleType) -> Any:
    """Return the rise in the cumulative hazard (x / pivot)^power."""
    by_start = (start / _PIVOT) ** power
    by_stop = (stop / _PIVOT) ** power
    return by_stop - by_start


def _power_in_years(level: float, power: float, oldest: float) -> tuple[float, ...]:
    """Return the scale and the shape of the survivorship exp(-(x / scale)^shape)."""
    scale = oldest * _PIVOT * level ** (-1 / power)
    return scale, power


def _infant(log_decline: Any, start: Any, stop: Any, xp: ModuleType) -> Any:
    """Integrate the hazard decline × exp(-decline × x), whose total over all ages is 1."""
    decline = xp.exp(log_decline)
    left_at_start = xp.exp(-decline * start)
    return -left_at_start * xp.expm1(-decline * (stop - start))


def _infant_in_years(level: float, log_decline: float, oldest: float) -> tuple[float, ...]:
    """Return a1 and b1 of the hazard a1 exp(-b1 x)."""
    decline = np.exp(log_decline)
    return level * decline / oldest, decline / oldest


def _constant(shape: Any, start: Any, stop: Any, xp: ModuleType) -> Any:
    """Integrate a hazard of 1. The shape has no effect, but gives the result the dimensions of the other terms."""
    return stop - start + 0 * shape


def _constant_in_years(level: float, shape: float, oldest: float) -> tuple[float, ...]:
    """Return the constant hazard c."""
    return (level / oldest,)


_GOMPERTZ = HazardTerm(
    integral=_exponential,
    names=("a", "b"),
    in_years=_exponential_in_years,
    starts=(1.0, -3.0),
    limits=(-60, 60),
    runaway=(-60, 60),
)
_WEIBULL = HazardTerm(
    integral=_power,
    names=("scale", "shape"),
    in_years=_power_in_years,
    starts=(1.0,),
    limits=(0.02, 50),
    runaway=(0.02, 50),
)
_SILER_INFANCY = HazardTerm(
    integral=_infant,
    names=("a1", "b1"),
    in_years=_infant_in_years,
    starts=(3.0, 1.5, 5.5),
    limits=(-1, 9),
)
_SILER_CONSTANT = HazardTerm(
    integral=_constant,
    names=("c",),
    in_years=_constant_in_years,
    starts=(0.0,),
    limits=(-1, 1),
)
_SILER_AGEING = HazardTerm(
    integral=_exponential,
    names=("a2", "b2"),
    in_years=_exponential_in_years,
    starts=(5.0, 1.5, 12.0),
    limits=(0.2, 60),
    runaway=(60,),
)

CURVES = {
    "gompertz": MortalityCurve("gompertz", (_GOMPERTZ,)),
    "weibull": MortalityCurve("weibull", (_WEIBULL,)),
    "siler": MortalityCurve("siler", (_SILER_INFANCY, _SILER_CONSTANT, _SILER_AGEING)),
}
