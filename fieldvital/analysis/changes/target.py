"""The value of an unknown rate that gives a target λ."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np

from fieldvital.analysis.changes.what_if import Change, Perturbable, Rate, growth_after, label, value_of
from fieldvital.problems import SettingError, refusal

# Trial values as multiples of the present one: close together near it, and then far out.
_TRIALS = np.concatenate([np.linspace(0, 2, 21), np.geomspace(2.5, 100, 14), [1e3, 1e4, 1e5, 1e6]])
_TOLERANCE = 1e-9

GrowthCurve = Callable[[float], float]


@dataclass(frozen=True)
class Solution:
    """`value` is that of a parameter or a single arc, and NaN for several arcs. `factor` is new over present.

    Both are NaN if nothing gives the target, and `reason` then says why. `note` is a caution about a solution.
    """

    value: float = math.nan
    factor: float = math.nan
    reason: str = ""
    note: str = ""


def solve_rate(
    model: Perturbable, rate: Rate, target: float = 1.0, between: tuple[float, float] | None = None
) -> Solution:
    """Return the value of a parameter or arc, or the common factor of several arcs, that makes λ per step `target`.

    The search covers the valid models `between` two values (factors, for several arcs): by default from 0 to a
    million times the present value, and as far below 0 for a negative one. Of several solutions, it gives the
    nearest to the present value.
    """
    if not 0 < target < math.inf or (between and not -math.inf < between[0] < between[1] < math.inf):
        raise refusal(
            "bad_setting",
            "The target λ must be above 0, and `between` two numbers, the lower first.",
            error=SettingError,
        )
    present = value_of(model, rate)
    several = math.isnan(present)
    start = 1.0 if several else present

    @cache
    def excess(x: float) -> float:
        return growth_after(model, [Change(rate, multiply=x) if several else Change(rate, value=x)])[0] - target

    points = _with_limits(excess, _trial_values(start, between))
    roots = sorted(_roots(excess, points), key=lambda root: abs(root - start))
    if not roots:
        return Solution(reason=_why_none(excess, points, target, label(rate), "factor" if several else "value"))
    root, notes = roots[0], []
    if len(roots) > 1:
        notes.append(f"It is not the only solution: {roots[1]:.6g} is another.")
    if isinstance(rate, str) and between is None and 0 <= start <= 1 < root:
        notes.append(f"This is above 1: if {rate} is a probability, no value of it gives the target.")
    return Solution(math.nan if several else root, root / start if start else math.nan, note=" ".join(notes))


def _trial_values(start: float, between: tuple[float, float] | None) -> list[float]:
    values = np.append(_TRIALS * (abs(start) or 1), [1, abs(start)])
    if between:
        values = np.concatenate([values, -values, np.linspace(*between, 21)]).clip(*between)
    elif start < 0:
        values = np.append(values, -values)
    return sorted({float(value) for value in values})


def _with_limits(excess: GrowthCurve, values: list[float]) -> list[float]:
    """Add the last valid value wherever the model stops being valid, as where survival reaches 1."""
    limits = []
    for pair in pairwise(values):
        if math.isnan(excess(pair[0])) != math.isnan(excess(pair[1])):
            valid, invalid = pair[::-1] if math.isnan(excess(pair[0])) else pair
            for _ in range(42):
                middle = (valid + invalid) / 2
                valid, invalid = (valid, middle) if math.isnan(excess(middle)) else (middle, invalid)
            limits.append(valid)
    return sorted({*values, *limits})


def _roots(excess: GrowthCurve, points: list[float]) -> list[float]:
    from scipy.optimize import brentq

    roots = [x for x in points if abs(excess(x)) < _TOLERANCE]
    for low, high in pairwise(points):
        if excess(low) * excess(high) < 0 and low not in roots and high not in roots:
            try:
                root = brentq(excess, low, high, xtol=1e-15, disp=False)
            except ValueError:  # No valid model lies between, as for a duration in whole steps.
                continue
            if abs(excess(root)) < _TOLERANCE:
                roots.append(root)
    # A limit and a trial value can be the same root but for rounding.
    return list({f"{root:.6g}": root for root in roots}.values())


def _why_none(excess: GrowthCurve, points: list[float], target: float, name: str, kind: str) -> str:
    valid = [x for x in points if not math.isnan(excess(x))]
    opening = f"No {kind} for {name} gives λ = {target:g}"
    if not valid:
        return f"{opening}: none that was tried makes a valid model with a life cycle."
    lowest, highest = min(valid, key=excess), max(valid, key=excess)
    if len(valid) > 1 and excess(highest) - excess(lowest) < _TOLERANCE:
        return f"{opening}: λ stays at {excess(lowest) + target:.4f} whatever it is."
    if excess(lowest) < 0 < excess(highest):
        return f"{opening}: λ jumps past it from one valid model to the next."
    best, word = (highest, "highest") if excess(highest) < 0 else (lowest, "lowest")
    limit = ""
    if best in (points[0], points[-1]):
        limit = ", where the search ends"
    elif best in (valid[0], valid[-1]):
        limit = ", beyond which there is no valid life cycle"
    return f"{opening}: the {word} λ found is {excess(best) + target:.4f}, at a {kind} of {round(best, 9):.4g}{limit}."
