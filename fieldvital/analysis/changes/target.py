"""The value of an unknown rate that gives a target λ."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fieldvital.analysis.changes.rates import Perturbable, Rate, rate_in_words, value_of
from fieldvital.analysis.changes.what_if import Change, growth_after
from fieldvital.problems import SettingError, refusal

# Trial values as multiples of the present one: close together near it, and then far out.
_NEAR_MULTIPLES = np.linspace(0, 2, 21)
_FAR_MULTIPLES = np.geomspace(2.5, 100, 14)
_MULTIPLES = np.concatenate([_NEAR_MULTIPLES, _FAR_MULTIPLES, [1e3, 1e4, 1e5, 1e6]])

_TRIALS_BETWEEN = 21  # Evenly spaced trial values, where the user gives limits.
_HALVINGS = 42  # These narrow the gap between two trial values to about 2e-13 of its width.
_TOLERANCE = 1e-9  # A λ this close to the target is taken as equal to it.


@dataclass(frozen=True)
class Solution:
    """The level of a rate that gives a target λ, as `solve_rate` returns it.

    Attributes
    ----------
    value
        The new value of a parameter or of a single arc. It is NaN for several arcs, which have no one value.
    factor
        The new level divided by the present one. It is NaN if the rate is 0 at present.
    reason
        Why no level gives the target, in which case `value` and `factor` are both NaN. Otherwise it is "".
    note
        A caution about the solution, or "".
    """

    value: float = math.nan
    factor: float = math.nan
    reason: str = ""
    note: str = ""


def solve_rate(
    model: Perturbable,
    rate: Rate,
    target: float = 1.0,
    between: tuple[float, float] | None = None,
) -> Solution:
    """Return the value of a parameter or an arc, or the common factor of several arcs, that gives a target λ.

    The search tries about 40 values, and refines each crossing of the target by Brent's method. Of several solutions,
    it gives the nearest to the present value. It can miss two solutions that lie close together.

    Parameters
    ----------
    model
        A `MatrixModel`, or the `parameters` of a life cycle if the rate is a parameter.
    rate
        The unknown rate: some `Arcs`, or the name of a parameter.
    target
        The λ to reach, per time step.
    between
        The lowest and the highest value to try, or factor for several arcs. By default the search runs from 0 to a
        million times the present value, and as far below 0 if that value is negative.

    Returns
    -------
    Solution
        The `value`, and its `factor` on the present rate. If no valid model reaches the target, both are NaN and
        `reason` says why.

    Raises
    ------
    InputError
        If `target` is not above 0, if `between` is not in order, or if the model lacks the rate.

    Examples
    --------
    With an adult fertility of f, this model's λ solves λ² - 0.5 λ - 0.5 f = 0. So λ = 1 needs f = 1, which is a third
    of the present fertility.

    >>> import fieldvital as fv
    >>> model = fv.MatrixModel(survival=[[0, 0], [0.5, 0.5]], fertility=[[0, 3], [0, 0]])
    >>> solution = fv.solve_rate(model, fv.Arcs("fertility"), target=1)
    >>> round(solution.value, 4), round(solution.factor, 4)
    (1.0, 0.3333)
    """
    _check_search(target, between)
    response = _Response(model, rate, target)
    trials = _trial_levels(response.present, between)
    levels = _with_limits(response, trials)
    roots = _roots(response, levels)
    if not roots:
        return Solution(reason=_why_no_solution(response, levels))

    roots.sort(key=lambda root: abs(root - response.present))
    nearest = roots[0]
    notes = []
    if len(roots) > 1:
        notes.append(f"It is not the only solution: {roots[1]:.6g} is another.")
    may_be_probability = isinstance(rate, str) and 0 <= response.present <= 1
    if may_be_probability and between is None and nearest > 1:
        notes.append(f"This is above 1: if {rate} is a probability, no value of it gives the target.")
    return response.solution_at(nearest, " ".join(notes))


def _check_search(target: float, between: tuple[float, float] | None) -> None:
    valid = 0 < target < math.inf
    if valid and between:
        valid = -math.inf < between[0] < between[1] < math.inf
    if not valid:
        message = "The target λ must be above 0, and `between` two numbers, the lower first."
        raise refusal("bad_setting", message, error=SettingError)


class _Response:
    """λ as a function of one rate's level, which is its value or, for several arcs, their common factor."""

    def __init__(self, model: Perturbable, rate: Rate, target: float) -> None:
        self.model = model
        self.rate = rate
        self.target = target
        self.present = value_of(model, rate)
        self.several_arcs = math.isnan(self.present)
        if self.several_arcs:
            self.present = 1.0
        self._excesses: dict[float, float] = {}

    def excess(self, level: float) -> float:
        """Return λ minus the target, or NaN if this level gives no valid model with a life cycle."""
        if level not in self._excesses:
            growth_rate, _ = growth_after(self.model, self._change_to(level))
            self._excesses[level] = growth_rate - self.target
        return self._excesses[level]

    def is_valid(self, level: float) -> bool:
        return not math.isnan(self.excess(level))

    def meets_target(self, level: float) -> bool:
        return abs(self.excess(level)) < _TOLERANCE

    def solution_at(self, level: float, note: str) -> Solution:
        if self.several_arcs:
            return Solution(factor=level, note=note)
        if self.present == 0:
            return Solution(value=level, note=note)
        return Solution(value=level, factor=level / self.present, note=note)

    def _change_to(self, level: float) -> Change:
        if self.several_arcs:
            return Change(self.rate, multiply=level)
        return Change(self.rate, value=level)


def _trial_levels(present: float, between: tuple[float, float] | None) -> list[float]:
    """Return the levels to try, in rising order. They include 1, where a probability ends."""
    scale = abs(present) or 1
    levels = np.append(_MULTIPLES * scale, [1, abs(present)])
    if between:
        low, high = between
        evenly_spaced = np.linspace(low, high, _TRIALS_BETWEEN)
        levels = np.concatenate([levels, -levels, evenly_spaced])
        levels = levels.clip(low, high)
    elif present < 0:
        levels = np.append(levels, -levels)
    return sorted(set(levels.tolist()))


def _with_limits(response: _Response, levels: list[float]) -> list[float]:
    """Add the last valid level wherever the model stops being valid, as where survival reaches 1."""
    limits = []
    for low, high in pairwise(levels):
        if response.is_valid(low) and not response.is_valid(high):
            limits.append(_last_valid(response, valid=low, invalid=high))
        elif response.is_valid(high) and not response.is_valid(low):
            limits.append(_last_valid(response, valid=high, invalid=low))
    return sorted({*levels, *limits})


def _last_valid(response: _Response, valid: float, invalid: float) -> float:
    """Find by bisection the valid level that is nearest to an invalid one."""
    for _ in range(_HALVINGS):
        middle = (valid + invalid) / 2
        if response.is_valid(middle):
            valid = middle
        else:
            invalid = middle
    return valid


def _roots(response: _Response, levels: list[float]) -> list[float]:
    """Return the levels that meet the target, and a root between each two neighbours that lie either side of it."""
    from scipy.optimize import brentq

    roots = [level for level in levels if response.meets_target(level)]
    for low, high in pairwise(levels):
        crosses = response.excess(low) * response.excess(high) < 0
        if not crosses or low in roots or high in roots:
            continue
        try:
            root = brentq(response.excess, low, high, xtol=1e-15, disp=False)
        except ValueError:  # No valid model lies between, as for a duration in whole steps.
            continue
        if response.meets_target(root):
            roots.append(root)
    # A limit and a trial value can be the same root but for rounding.
    distinct = {f"{root:.6g}": root for root in roots}
    return list(distinct.values())


def _why_no_solution(response: _Response, levels: list[float]) -> str:
    """Say how near λ came to the target at these levels, and what stopped it."""
    noun = "value"
    if response.several_arcs:
        noun = "factor"
    opening = f"No {noun} for {rate_in_words(response.rate)} gives λ = {response.target:g}"
    valid = [level for level in levels if response.is_valid(level)]
    if not valid:
        return f"{opening}: none that was tried makes a valid model with a life cycle."

    least_excess = min(map(response.excess, valid))
    most_excess = max(map(response.excess, valid))
    if len(valid) > 1 and most_excess - least_excess < _TOLERANCE:
        return f"{opening}: λ stays at {least_excess + response.target:.4f} whatever it is."
    if least_excess < 0 < most_excess:
        return f"{opening}: λ jumps past it from one valid model to the next."

    if most_excess < 0:
        extreme = "highest"
        best = max(valid, key=response.excess)
    else:
        extreme = "lowest"
        best = min(valid, key=response.excess)
    growth_rate = response.excess(best) + response.target
    reason = f"{opening}: the {extreme} λ found is {growth_rate:.4f}, at a {noun} of {round(best, 9):.4g}"
    if best in (levels[0], levels[-1]):
        return f"{reason}, where the search ends."
    if best in (valid[0], valid[-1]):
        return f"{reason}, beyond which there is no valid life cycle."
    return f"{reason}."
