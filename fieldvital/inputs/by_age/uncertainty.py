"""How sure an age model is: the delta method always, and the bootstrap where there are animals to resample."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from fieldvital.analysis.asymptotic import euler_lotka
from fieldvital.arrays import FloatArray, ratio
from fieldvital.confidence import LEVEL
from fieldvital.estimate.ages.rates import AgeEstimate, AgeRates
from fieldvital.matrix.leslie import Timing, leslie_entries
from fieldvital.problems import Problem, counted
from fieldvital.uncertainty import delta
from fieldvital.uncertainty.bootstrap import Bootstrap, Statistics
from fieldvital.uncertainty.intervals import Spread, Uncertainty, by_bootstrap, by_delta, with_added_variance

FEWEST_BIRTHS, FEWEST_DEATHS = 5, 3
# Coverage is shown by simulation down to about 100 animals, which see some 40 births and 25 deaths of a sex.
SMALL_STUDY_EVENTS = 20
_SHARES = ("P", "survivorship", "survival_elasticity", "fertility_elasticity", "P_elasticity", "F_elasticity")


@dataclass(frozen=True)
class Resampling:
    """An estimator as a function of weights, one for each of its units of resampling."""

    rates: Callable[[FloatArray], AgeRates]
    units: int
    bootstrap: Bootstrap
    # The rates again under other draws of the uncertain birth dates.
    redrawn: Sequence[AgeRates] = ()


def statistics(timing: Timing, rates: AgeRates) -> Statistics:
    """Return every number that gets an interval, for one set of rates or a batch of them."""
    entries = leslie_entries(rates, timing)
    return euler_lotka.summarise(entries) | {
        "life_expectancy_at_birth": rates.life_expectancy * timing.step_years,
        "P": entries.survival,
        "F": entries.fertility,
        "survivorship": rates.survivorship,
        "rates": np.concatenate([rates.survival, rates.birth_rate], axis=-1),
    }


def age_uncertainty(
    name: str, estimate: AgeEstimate, timing: Timing, resampling: Resampling | None
) -> tuple[Uncertainty, list[Problem]]:
    rates, table = estimate.rates, estimate.life_table
    assert rates
    if estimate.variances is None and resampling is None:
        return Uncertainty(reason="The table gives survivorship without the counts behind it."), []
    births, deaths = (table.birth_rate * table.birth_denominator).sum(), table.deaths.sum()
    events = f"The {name} model rests on {counted(round(births), 'birth')} and {counted(round(deaths), 'death')}"
    if births < FEWEST_BIRTHS - 1e-9 or (deaths < FEWEST_DEATHS and "survivorship_if_dead" not in table):
        reason = f"{events}; an interval needs at least {FEWEST_BIRTHS} and {FEWEST_DEATHS}."
        return Uncertainty(reason=reason), [
            Problem("warning", "small_study", f"{reason} λ is little more than a guess.")
        ]
    small = (
        f"{events}. With under {SMALL_STUDY_EVENTS} of either, the interval may miss λ more often than 1 time in 20."
    )
    problems = [Problem("warning", "small_study", small)] if min(births, deaths) < SMALL_STUDY_EVENTS else []
    of_rates = partial(statistics, timing)
    point = of_rates(rates)
    uncertainty = _by_delta(estimate, point, of_rates, timing, resampling)
    if resampling and resampling.bootstrap.replicates:
        draws = resampling.bootstrap.draw(lambda w: of_rates(resampling.rates(w)), resampling.units, name)
        uncertainty, found = by_bootstrap(uncertainty, float(point["growth_rate"]), draws, resampling.bootstrap, name)
        problems += found
    if resampling and len(resampling.redrawn) > 1:
        redrawn = [of_rates(each) for each in resampling.redrawn]
        with np.errstate(invalid="ignore"):
            added: Statistics = {
                k: np.array(np.var([each[k] for each in redrawn], ddof=1)) for k, v in point.items() if np.ndim(v) == 0
            }
        uncertainty = with_added_variance(uncertainty, point, added)
        message = (
            f"Birth dates with an earliest and a latest were drawn again {len(redrawn)} times. That moves the {name} λ "
            f"with a standard deviation of {np.sqrt(added['growth_rate']):.2g}, which is added to its interval."
        )
        problems.append(Problem("note", "uncertain_birth_dates", message))
    return replace(uncertainty, spreads=_within_limits(uncertainty, point, table, timing)), problems


def _by_delta(
    estimate: AgeEstimate,
    point: Statistics,
    of_rates: Callable[[AgeRates], Statistics],
    timing: Timing,
    resampling: Resampling | None,
) -> Uncertainty:
    assert estimate.rates
    slopes, rest = delta.slopes_by_rate(estimate.rates, of_rates), ""
    variances: dict[str, FloatArray] = {}
    if resampling:
        influence = delta.influence_of_animals(lambda w: of_rates(resampling.rates(w)), resampling.units)
        variances = {name: (values**2).sum(axis=0) for name, values in influence.items()}
        # Rates that covary each take their slope times their covariance with λ, which can be negative.
        parts = slopes["growth_rate"] * (influence["growth_rate"] @ influence["rates"])
        rest = "timing of deaths within classes"
    if estimate.variances is not None:
        terms = {name: delta.variance_terms(values, estimate.variances) for name, values in slopes.items()}
        parts = terms["growth_rate"]
        # Where some mothers breed well at every age, classes covary, and the sum of their terms is too small.
        rest = "covariance between ages" if variances.get("growth_rate", 0) > parts.sum() else ""
        variances = {
            name: np.fmax(values.sum(axis=0), variances.get(name, np.nan) if values.ndim == 1 else np.nan)
            for name, values in terms.items()
        }
    classes = estimate.rates.classes
    contributions = pd.DataFrame(
        {
            "rate": np.repeat(["survival", "birth rate"], classes),
            "age": np.tile(np.round(np.arange(classes) * timing.step_years, 10), 2),
            "value": point["rates"],
            "se": np.sqrt(variances["rates"]),
            "sensitivity": slopes["growth_rate"],
            "contribution": parts,
        }
    )
    if rest:
        row = {"rate": rest, "contribution": variances["growth_rate"] - parts.sum()}
        contributions = pd.concat([contributions, pd.DataFrame([row])], ignore_index=True)
    contributions["share"] = ratio(contributions.contribution, variances["growth_rate"])
    return by_delta(point, variances, contributions)


def _within_limits(
    uncertainty: Uncertainty, point: Statistics, table: pd.DataFrame, timing: Timing
) -> dict[str, Spread]:
    """Keep shares below 1, and give a class with no deaths or no births the exact Poisson limit for a count of 0."""
    spreads = {name: spread for name, spread in uncertainty.spreads.items() if name != "rates"}
    spreads |= {name: replace(spreads[name], high=np.minimum(spreads[name].high, 1)) for name in _SHARES}
    survival, fertility = point["P"], point["F"]
    exposure = table.exposure_years.to_numpy() / timing.step_years
    exposure = np.r_[exposure[: len(survival) - 1], exposure[len(survival) - 1 :].sum()]
    most = ratio(-np.log((1 - LEVEL) / 2), exposure, empty=np.inf)
    low = np.where(survival > 1 - 1e-9, np.exp(-most), spreads["P"].low)
    high = np.where((fertility == 0) & (np.cumsum(fertility) > 0), most, spreads["F"].high)
    return spreads | {"P": replace(spreads["P"], low=low), "F": replace(spreads["F"], high=high)}
