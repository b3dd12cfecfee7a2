"""Survival smoothed by a parametric curve: the fits, their comparison, and the estimator that uses one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from fieldvital.arrays import FloatArray, ratio
from fieldvital.days import DAYS_PER_YEAR
from fieldvital.estimate import lifelines_adapter
from fieldvital.estimate.ages import thin
from fieldvital.estimate.ages.rates import AgeEstimate, AgeRates, survivorship_at_start
from fieldvital.estimate.ages.schedule import birth_rates
from fieldvital.estimate.ages.thin import Ending
from fieldvital.estimate.ages.thin_warnings import coverage_problems
from fieldvital.estimate.individuals.estimator import SexEstimator
from fieldvital.estimate.individuals.histories import SEXES
from fieldvital.estimate.individuals.ledger import Totals
from fieldvital.estimate.smoothing import curve_fitting
from fieldvital.estimate.smoothing.curve_fitting import Bands
from fieldvital.estimate.smoothing.mortality_curves import CURVES, Curve
from fieldvital.problems import Problem

# The open class starts no later than where survivorship falls below this.
NEGLIGIBLE_SURVIVORSHIP = 1e-4
# A curve fits poorly where it misses observed survivorship by this share of it, and by three standard errors.
POOR_FIT = 0.05
_DRAWN_AGES = 500
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


@dataclass(frozen=True)
class SmoothedEstimator:
    """One sex's rates, with survival from a fitted curve and birth rates as observed."""

    own: SexEstimator
    curve: Curve
    bands: Bands
    parameters: FloatArray

    @property
    def oldest(self) -> float:
        """The oldest age observed, in steps."""
        return self.bands.intervals / self.own.counts.grid.intervals

    def survivorship(self, steps: FloatArray) -> FloatArray:
        return self._surviving(self.parameters, np.zeros_like(steps), steps)

    def _surviving(self, parameters: FloatArray, start: FloatArray, stop: FloatArray) -> FloatArray:
        # Young first seen some time after birth are counted as births only if they lived until then.
        ages = (np.maximum(age / self.oldest, self.bands.first[0] / self.bands.intervals) for age in (start, stop))
        return np.exp(-self.curve.hazard_between(parameters.T[..., None], *ages))

    @cached_property
    def ending(self) -> Ending:
        """Give each observed age a class, since the curve needs no pooling. A closed table stays closed."""
        plain = self.own.ending
        if not plain.open:
            return plain
        reached = self.survivorship(np.arange(thin.observed_classes(self.own.by_age), dtype=float))
        return Ending(max(plain.classes, int((reached >= NEGLIGIBLE_SURVIVORSHIP).sum())), open=True)

    def rates(self, totals: Totals) -> AgeRates:
        """Refit the curve to these totals. A replicate whose fit does not converge is NaN."""
        own, ending = self.own, self.ending
        counts = own.counts.by_age(SEXES[own.sex], totals)
        outcomes, parameters = self.bands.outcomes(counts), self.parameters
        if totals is not own.counts.totals:
            refitted = curve_fitting.refit(
                self.curve, self.bands, outcomes.reshape(-1, *outcomes.shape[-2:]), parameters
            )
            parameters = refitted.reshape(*outcomes.shape[:-2], -1)
        survival, lived = self._classes(parameters)
        # Old mothers are few, so they keep the pooled birth rate of the unsmoothed open class.
        births = birth_rates(thin.pool(counts, own.ending), own.ending)
        births = births[..., np.minimum(np.arange(ending.classes), own.ending.classes - 1)]
        return AgeRates(survival, lived, births, ending.open, own.schedule.alberts_altmann)

    def _classes(self, parameters: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return survival and time lived. An open class averages the curve, by survivorship, to twice its age."""
        last = self.ending.classes - 1
        age = np.arange(2 * (last + 1) if self.ending.open else last + 1, dtype=float)
        survival = self._surviving(parameters, age, age + 1)
        # Gauss-Legendre in the root of time, which crowds the nodes where infants die.
        lived = np.zeros_like(survival)
        for root, weight in zip((_NODES + 1) / 2, _WEIGHTS, strict=True):
            lived += weight * root * self._surviving(parameters, age, age + root**2)
        present = survivorship_at_start(survival[..., last:])
        survival, lived = (
            np.concatenate([a[..., :last], np.average(a[..., last:], axis=-1, weights=present)[..., None]], axis=-1)
            for a in (survival, lived)
        )
        return survival, lived

    def estimate(self) -> AgeEstimate:
        plain = self.own.estimate()
        smoothed = self.survivorship(np.arange(len(plain.life_table), dtype=float))
        table = plain.life_table.assign(smoothed_survivorship=smoothed)
        if plain.rates is None:
            return replace(plain, life_table=table)
        own = self.own
        kept = list(plain.problems)
        if own.ending.open:
            # The curve moves the open class, so the account of the unsmoothed one is left out.
            kept = coverage_problems(own.sex, own.by_age, own.ending, own.schedule.step_years)
        problems = (*kept, self._note(), *self._poor_fit(table))
        rates = self.rates(own.counts.totals)
        return replace(plain, life_table=table, rates=rates, variances=None, problems=problems)

    def _note(self) -> Problem:
        own, step = self.own, self.own.schedule.step_years
        message = f"Survival in the {own.sex} matrix comes from the fitted {self.curve.name.capitalize()} curve."
        if not self.ending.open:
            return Problem("note", "smoothed", message)
        pooled = own.ending.classes - 1
        message += (
            f" Ages from {(self.ending.classes - 1) * step:.4g} on are one open class, and ages from "
            f"{pooled * step:.4g} on share one birth rate."
        )
        if own.by_age.class_deaths[pooled:].sum() < thin.OPEN_CLASS_DEATHS:
            return Problem("warning", "smoothed", message + " Few adults died, so lifespan rests on the curve's shape.")
        return Problem("note", "smoothed", message)

    def _poor_fit(self, table: pd.DataFrame) -> list[Problem]:
        """Warn where the curve leaves the data, since the best of three curves may still be a bad one."""
        observed, smoothed = table.survivorship.to_numpy(), table.smoothed_survivorship.to_numpy()
        greenwood = np.nancumsum(ratio(table.survival_se, table.survival) ** 2)
        error = observed * np.sqrt(np.r_[0, greenwood[:-1]])
        gap = np.abs(smoothed - observed)
        poor = (gap > 3 * error) & (gap > POOR_FIT * observed) & (error > 0) & (observed > 0.05)
        if not poor.any():
            return []
        worst = int(np.argmax(np.where(poor, gap, 0)))
        message = (
            f"The {self.curve.name.capitalize()} curve fits {self.own.sex} survival poorly: survivorship to age "
            f"{table.age.iloc[worst]:.4g} is {smoothed[worst]:.3g} by the curve and {observed[worst]:.3g} as observed. "
            'λ may be biased, and its interval does not allow for that. Try another curve, or use = "none".'
        )
        return [Problem("warning", "smoothing_fits_poorly", message)]


@dataclass(frozen=True, eq=False)
class Smoothing:
    """The curves fitted to one sex, and the estimator that uses one of them, if any is used.

    `survivorship` has the columns age (in years) and kaplan_meier, and one for each curve that converged.
    """

    table: pd.DataFrame
    problems: tuple[Problem, ...]
    estimator: SmoothedEstimator | None
    survivorship: pd.DataFrame


def smooth(own: SexEstimator, curves: Sequence[str], use: str) -> Smoothing:
    """Fit and compare the curves. `use` is "none", "best" (the lowest AIC) or a curve, which is then fitted too."""
    names = list(dict.fromkeys([*curves, use] if use in CURVES else curves))
    bands = Bands.of(own.by_age)
    outcomes = bands.outcomes(own.by_age)
    fits, problems = {}, []
    for name in names:
        curve = CURVES[name]
        enough = int(np.count_nonzero(outcomes[0])) >= curve.size
        if enough and (parameters := curve_fitting.fit(curve, bands, outcomes)) is not None:
            fits[name] = SmoothedEstimator(own, curve, bands, parameters)
        else:
            problems.append(_not_converged(own.sex, curve, enough))
    table = _comparison(names, fits, outcomes)
    chosen = fits.get(table.curve[table.aic.idxmin()] if use == "best" and fits else use)
    if chosen is None and use != "none":
        asked = "No curve" if use == "best" else f"No {use.capitalize()} curve"
        message = f"{asked} could be fitted to {own.sex} survival, so the unsmoothed survival stands."
        problems.append(Problem("warning", "smoothing_not_used", message))
    return Smoothing(table, tuple(problems), chosen, _survivorship(own, bands, fits))


def _not_converged(sex: str, curve: Curve, enough: bool) -> Problem:
    reason = (
        "no maximum of the likelihood was found"
        if enough
        else f"its {curve.size} parameters need deaths at {curve.size} or more distinct ages"
    )
    message = f"The {curve.name.capitalize()} fit to {sex} survival did not converge: {reason}."
    return Problem("warning", "smoothing_not_converged", message)


def _comparison(names: list[str], fits: dict[str, SmoothedEstimator], outcomes: FloatArray) -> pd.DataFrame:
    rows = dict.fromkeys(names, (False, "", np.nan, np.nan))
    for name, fit in fits.items():
        named = fit.curve.in_years(fit.parameters, fit.oldest * fit.own.schedule.step_years)
        height = float(curve_fitting.log_likelihood(fit.curve, fit.bands, outcomes, fit.parameters))
        text = ", ".join(f"{key} = {value:.4g}" for key, value in named.items())
        rows[name] = (True, text, height, 2 * fit.curve.size - 2 * height)
    table = pd.DataFrame(
        [(name, *row) for name, row in rows.items()],
        columns=["curve", "converged", "parameters", "log_likelihood", "aic"],
    )
    return table.assign(delta_aic=table.aic - table.aic.min())


def _survivorship(own: SexEstimator, bands: Bands, fits: dict[str, SmoothedEstimator]) -> pd.DataFrame:
    steps = np.linspace(0, bands.intervals / own.counts.grid.intervals, _DRAWN_AGES)
    years = steps * own.schedule.step_years
    days, chances = lifelines_adapter.kaplan_meier_steps(own.weighted_spells())
    observed = np.r_[1, np.cumprod(chances)][np.searchsorted(days, years * DAYS_PER_YEAR, side="right")]
    curves = {name: fit.survivorship(steps) for name, fit in fits.items()}
    return pd.DataFrame({"age": years, "kaplan_meier": observed, **curves})
