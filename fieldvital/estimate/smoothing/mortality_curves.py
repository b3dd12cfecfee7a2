"""Parametric mortality: the curves of Gompertz, Weibull and Siler.

A curve is a sum of terms, each a level times a function of one shape. Parameters are (level, shape) for each
term in turn. Age is a share of the oldest age observed, so the same starts and limits serve every species.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from types import ModuleType
from typing import Any

import numpy as np

from fieldvital.arrays import FloatArray

# A level is set at this age, not at birth, where it would be almost collinear with its shape.
_PIVOT = 0.5


# Each is a hazard at level 1, integrated from `start` to `stop`. lifelines passes autograd's numpy as `xp`.
def _exponential(slope: Any, start: Any, stop: Any, xp: ModuleType) -> Any:
    return xp.exp(slope * (start - _PIVOT)) * xp.expm1(slope * (stop - start)) / slope


def _power(power: Any, start: Any, stop: Any, xp: ModuleType) -> Any:
    return (stop / _PIVOT) ** power - (start / _PIVOT) ** power


def _infant(log_decline: Any, start: Any, stop: Any, xp: ModuleType) -> Any:
    decline = xp.exp(log_decline)
    return -xp.exp(-decline * start) * xp.expm1(-decline * (stop - start))


def _constant(unused: Any, start: Any, stop: Any, xp: ModuleType) -> Any:
    return stop - start + 0 * unused


@dataclass(frozen=True)
class Term:
    """One cause of death.

    `in_years` turns level, shape and the oldest age into the usual parameters, which `names` names.
    A fit whose shape ends at one of `runaway` has no maximum; at another limit it is merely constrained.
    """

    integral: Callable[[Any, Any, Any, ModuleType], Any]
    names: tuple[str, ...]
    in_years: Callable[[float, float, float], tuple[float, ...]]
    starts: tuple[float, ...]
    limits: tuple[float, float]
    runaway: tuple[float, ...] = ()


@dataclass(frozen=True)
class Curve:
    name: str
    terms: tuple[Term, ...]

    @property
    def size(self) -> int:
        """The number of parameters that are estimated."""
        return sum(len(term.names) for term in self.terms)

    @property
    def limits(self) -> FloatArray:
        """The lowest and the highest value (columns) of each parameter."""
        return np.array([pair for term in self.terms for pair in ((0, np.inf), term.limits)])

    def hazard_between(self, parameters: Any, start: Any, stop: Any, xp: ModuleType = np) -> Any:
        """Return the hazard integrated between two ages. Parameters are on the first axis."""
        return sum(
            parameters[2 * i] * term.integral(parameters[2 * i + 1], start, stop, xp)
            for i, term in enumerate(self.terms)
        )

    def starts(self, hazard: float) -> FloatArray:
        """Return rows of first guesses, in which the terms share equally this much hazard over all ages."""
        shapes = np.array(list(product(*(term.starts for term in self.terms))))
        whole = np.transpose([term.integral(shapes[:, i], 0.0, 1.0, np) for i, term in enumerate(self.terms)])
        return np.stack([hazard / len(self.terms) / whole, shapes], axis=-1).reshape(len(shapes), -1)

    def ran_away(self, parameters: FloatArray) -> bool:
        pairs = zip(self.terms, parameters.reshape(-1, 2), strict=True)
        return any(level > 0 and shape in term.runaway for term, (level, shape) in pairs)

    def in_years(self, parameters: FloatArray, oldest: float) -> dict[str, float]:
        """Return the usual parameters, for ages in years. A term at level 0 has no shape."""
        named: dict[str, float] = {}
        for term, (level, shape) in zip(self.terms, parameters.reshape(-1, 2), strict=True):
            named |= zip(term.names, term.in_years(level, shape, oldest) if level > 0 else (0.0,), strict=False)
        return named


def _exponential_in_years(level: float, slope: float, oldest: float) -> tuple[float, ...]:
    return level * np.exp(-slope * _PIVOT) / oldest, slope / oldest


def _power_in_years(level: float, power: float, oldest: float) -> tuple[float, ...]:
    return oldest * _PIVOT * level ** (-1 / power), power


def _infant_in_years(level: float, log_decline: float, oldest: float) -> tuple[float, ...]:
    return level * np.exp(log_decline) / oldest, np.exp(log_decline) / oldest


# h(x) = a exp(b x)
_GOMPERTZ = Term(_exponential, ("a", "b"), _exponential_in_years, (1.0, -3.0), (-60, 60), runaway=(-60, 60))
# l(x) = exp(-(x / scale) ^ shape)
_WEIBULL = Term(_power, ("scale", "shape"), _power_in_years, (1.0,), (0.02, 50), runaway=(0.02, 50))
# h(x) = a1 exp(-b1 x) + c + a2 exp(b2 x)
_SILER = (
    Term(_infant, ("a1", "b1"), _infant_in_years, (3.0, 1.5, 5.5), (-1, 9)),
    Term(_constant, ("c",), lambda level, _, oldest: (level / oldest,), (0.0,), (-1, 1)),
    Term(_exponential, ("a2", "b2"), _exponential_in_years, (5.0, 1.5, 12.0), (0.2, 60), runaway=(60,)),
)

CURVES = {
    curve.name: curve
    for curve in (Curve("gompertz", (_GOMPERTZ,)), Curve("weibull", (_WEIBULL,)), Curve("siler", _SILER))
}
