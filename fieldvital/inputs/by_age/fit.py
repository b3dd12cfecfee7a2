"""From one sex's rates by age to its matrix, analysis and intervals."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fieldvital.analysis.asymptotic import euler_lotka
from fieldvital.analysis.asymptotic.summary import Analysis, analyze
from fieldvital.estimate.ages.rates import AgeEstimate, AgeRates
from fieldvital.findings.model import AgeModel
from fieldvital.inputs.by_age.uncertainty import Resampling, age_uncertainty, statistics
from fieldvital.matrix.leslie import Timing, class_ages, leslie_entries, leslie_model
from fieldvital.problems import Problem, refusal
from fieldvital.uncertainty.intervals import Spread, Uncertainty

TOO_FAST = "The first class breeds so fast that one step holds several generations. Set a shorter step_years."


def age_model(
    name: str, estimate: AgeEstimate, timing: Timing, estimator: str, resampling: Resampling | None = None
) -> tuple[AgeModel, list[Problem]]:
    model = AgeModel(
        name=name,
        step_years=timing.step_years,
        estimator=estimator,
        births=timing.births,
        life_table=estimate.life_table,
        understated=any(problem.code == "lifespan_not_seen" for problem in estimate.problems),
    )
    problems, rates = list(estimate.problems), estimate.rates
    if rates is None:
        return _without_matrix(model, estimate.reason, problems)
    entries = leslie_entries(rates, timing)
    if np.isnan(entries.fertility).any():
        return _without_matrix(model, TOO_FAST, problems)
    analysis = analyze(leslie_model(entries, timing, rates.open))
    if not analysis.growth_rate > 0:
        return _without_matrix(model, "By these rates, no newborn lives to breed.", problems)
    uncertainty, found = age_uncertainty(name, estimate, timing, resampling)
    table = _rates_table(rates, analysis, timing, uncertainty)
    problems += found + _zeroed_classes(name, rates, timing, analysis) + _coarse_step(name, rates, timing, analysis)
    lifespan = float(rates.life_expectancy) * timing.step_years
    return replace(
        model,
        analysis=analysis,
        rates=table,
        uncertainty=uncertainty,
        life_expectancy_at_birth=lifespan,
        age_rates=rates,
        timing=timing,
    ), problems


def _without_matrix(model: AgeModel, reason: str, problems: list[Problem]) -> tuple[AgeModel, list[Problem]]:
    problem = Problem("warning", "no_matrix", f"There is no {model.name} matrix. {reason}")
    return replace(model, reason=reason), [*problems, problem]


def _rates_table(rates: AgeRates, analysis: Analysis, timing: Timing, uncertainty: Uncertainty) -> pd.DataFrame:
    table = {
        "class": np.arange(1, rates.classes + 1),
        "stage": analysis.model.stages,
        "age": class_ages(rates.classes, timing),
    }
    point, undefined = statistics(timing, rates), Spread(*np.full((3, rates.classes), np.nan))
    for name in ("P", "F", "P_elasticity", "F_elasticity", "reproductive_value"):
        spread = uncertainty.spreads.get(name, undefined)
        table |= {name: point[name], f"{name}_se": spread.se, f"{name}_low": spread.low, f"{name}_high": spread.high}
    return pd.DataFrame(table)


def _zeroed_classes(name: str, rates: AgeRates, timing: Timing, analysis: Analysis) -> list[Problem]:
    zeroed = timing.zero_fertility_classes
    if not zeroed:
        return []
    if max(zeroed) > rates.classes:
        message = f"zero_fertility_classes names class {max(zeroed)}, but the {name} matrix has {rates.classes}."
        raise refusal("bad_setting", message + " Classes are counted from 1.")
    whole = float(euler_lotka.growth_rate(leslie_entries(rates, replace(timing, zero_fertility_classes=()))))
    message = (
        f"F was set to 0 in {name} class {', '.join(map(str, zeroed))}, as the study file asks. That leaves out real "
        f"births, and lowers λ from {whole:.4f} to {analysis.growth_rate:.4f}."
    )
    return [Problem("warning", "zeroed_fertility", message)]


def _coarse_step(name: str, rates: AgeRates, timing: Timing, analysis: Analysis) -> list[Problem]:
    """Warn where a birth-flow matrix is a poor picture of the life: its error grows as log λ over generation time."""
    first_breeds = rates.birth_rate[0] > 0.05
    if timing.births != "flow" or not (
        first_breeds or abs(np.log(analysis.growth_rate)) > 0.05 * analysis.generation_time
    ):
        return []
    message = (
        f"The step is long for this life: a {name} generation is only {analysis.generation_time:.2g} steps. "
        "λ may be off by 0.01 or more. Set a shorter step_years in [model]."
    )
    return [Problem("warning", "coarse_step", message)]
