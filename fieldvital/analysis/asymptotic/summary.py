"""The whole analysis of one matrix model, with a reason for each value that is undefined."""

from contextlib import suppress
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from fieldvital.analysis.asymptotic import explanation, life_history
from fieldvital.analysis.asymptotic.growth import (
    Growth,
    damping_ratio,
    find_growth,
    reproductive_value,
    stable_distribution,
)
from fieldvital.analysis.asymptotic.perturbation import elasticity, sensitivity
from fieldvital.analysis.asymptotic.structure import loops
from fieldvital.matrix.model import MatrixModel

_GENERATION_TIMES = ("generation_time", "mean_parent_age", "cohort_generation_time")
_NUMBERS = (
    *("growth_rate", "growth_rate_per_year", "damping_ratio", "net_reproductive_rate"),
    *_GENERATION_TIMES,
    *("survival_elasticity", "fertility_elasticity", "fission_elasticity"),
)
_BY_STAGE = ("stable_distribution", "reproductive_value", "life_expectancy", "lifespan_variance")
_BY_ENTRY = ("sensitivity", "elasticity")
_QUANTITIES = (*_NUMBERS, *_BY_STAGE, *_BY_ENTRY)


@dataclass(frozen=True, kw_only=True, eq=False)
class Analysis:
    """What follows from a matrix model. Rates and times are in steps unless the name says years.

    `reasons` has a sentence for just those attributes that are NaN or infinite, in whole or in part.
    `period` is 1 unless the life cycle is periodic. docs/analysis.md gives each formula.
    """

    model: MatrixModel
    growth_rate: float
    growth_rate_per_year: float
    damping_ratio: float
    net_reproductive_rate: float
    generation_time: float
    mean_parent_age: float
    cohort_generation_time: float
    stable_distribution: pd.Series
    reproductive_value: pd.Series
    life_expectancy: pd.Series
    lifespan_variance: pd.Series
    sensitivity: pd.DataFrame
    elasticity: pd.DataFrame
    survival_elasticity: float
    fertility_elasticity: float
    fission_elasticity: float
    period: int
    reasons: dict[str, str]
    notes: tuple[str, ...]

    def _repr_html_(self) -> str:
        """Show as tables in a notebook."""
        numbers = pd.DataFrame({"value": [getattr(self, name) for name in _NUMBERS]}, index=list(_NUMBERS))
        by_stage = pd.DataFrame({name: getattr(self, name) for name in _BY_STAGE})
        remarks = (f"<p>{escape(text)}</p>" for text in dict.fromkeys([*self.notes, *self.reasons.values()]))
        return (
            numbers.to_html(na_rep="undefined") + by_stage.to_html(na_rep="undefined", max_rows=60) + "".join(remarks)
        )


class _Findings:
    """Values so far, NaN until found, and the reason to give for each if it ends up undefined."""

    def __init__(self) -> None:
        self.values: dict[str, Any] = dict.fromkeys(_QUANTITIES, np.nan)
        self.reasons: dict[str, str] = {}
        self.notes: list[str] = []
        self.period = 1

    def explain(self, names: tuple[str, ...], reason: str) -> None:
        """Give a reason, unless an earlier and so more specific one stands."""
        self.reasons = dict.fromkeys(names, reason) | self.reasons


def analyze(model: MatrixModel) -> Analysis:
    """Return λ, stable structure, life history, sensitivities and elasticities.

    Never raises for a valid model: what is undefined is NaN or infinite, and `reasons` says why.
    """
    found = _Findings()
    # Overflow and failed solves need rates hundreds of orders of magnitude apart. Both end as a reason.
    with np.errstate(all="ignore"):
        for add in (_add_lifespan, _add_population):
            with suppress(np.linalg.LinAlgError):
                add(found, model)
        found.values["growth_rate_per_year"] = np.power(found.values["growth_rate"], 1 / model.step_years)
    found.explain(_QUANTITIES, explanation.BEYOND_PRECISION)
    return _labelled(found, model)


def _add_lifespan(found: _Findings, model: MatrixModel) -> None:
    mean, variance = life_history.lifespan(model.survival)
    found.values.update(life_expectancy=mean, lifespan_variance=variance)
    if np.isinf(mean).any():
        found.explain(("life_expectancy", "lifespan_variance"), explanation.unbounded_lifespan(model))


def _add_population(found: _Findings, model: MatrixModel) -> None:
    growth = find_growth(model)
    if growth is None:
        reason = explanation.no_life_cycle(model)
        found.values.update(net_reproductive_rate=0.0, growth_rate=np.nan if loops(model.survival) else 0.0)
        found.explain(_QUANTITIES, reason)
        found.notes.append(reason)
        return
    found.values["growth_rate"], found.period = growth.rate, growth.period
    if growth.rivals.any():
        reason = explanation.tied_cycles(model, growth)
        found.explain(_QUANTITIES, reason)
        found.notes.append(f"The matrix is reducible. {reason}")
        return
    found.notes.extend(explanation.notes(model, growth))
    _add_structure(found, model, growth)
    _add_generations(found, model, growth)


def _add_structure(found: _Findings, model: MatrixModel, growth: Growth) -> None:
    slopes = sensitivity(growth)
    found.reasons |= explanation.eigenvector_reasons(model, growth)
    found.values.update(
        damping_ratio=damping_ratio(growth),
        stable_distribution=stable_distribution(growth),
        reproductive_value=reproductive_value(growth),
        sensitivity=slopes,
        elasticity=elasticity(model.projection, slopes, growth.rate),
        survival_elasticity=elasticity(model.survival, slopes, growth.rate).sum(),
        fertility_elasticity=elasticity(model.fertility, slopes, growth.rate).sum(),
        fission_elasticity=elasticity(model.fission, slopes, growth.rate).sum(),
    )


def _add_generations(found: _Findings, model: MatrixModel, growth: Growth) -> None:
    if not life_history.cycle_rates(model, growth)[1].any():
        found.explain(("net_reproductive_rate", *_GENERATION_TIMES), explanation.FISSION_ALONE)
        return
    offspring = found.values["net_reproductive_rate"] = life_history.net_reproductive_rate(model, growth)
    # With less, λ cannot be told from the survival of the longest-lived stage, and Ā is rounding error.
    if found.values["fertility_elasticity"] > 1e-10:
        found.values["mean_parent_age"] = life_history.mean_parent_age(model, growth)
    if np.isinf(offspring):
        undefined = ("net_reproductive_rate", "generation_time", "cohort_generation_time")
        found.explain(undefined, explanation.unbounded_offspring(model, growth))
    elif offspring > 0:
        found.values["cohort_generation_time"] = life_history.cohort_generation_time(model, growth)
        found.values["generation_time"] = life_history.generation_time(model, growth, offspring)


def _labelled(found: _Findings, model: MatrixModel) -> Analysis:
    stages, values = pd.Index(model.stages, name="stage"), found.values
    labelled: dict[str, Any] = {name: float(values[name]) for name in _NUMBERS}
    labelled |= {name: pd.Series(values[name], stages, name=name) for name in _BY_STAGE}
    to, origin = stages.rename("to"), stages.rename("from")
    labelled |= {name: pd.DataFrame(values[name], to, origin) for name in _BY_ENTRY}
    reasons = {name: found.reasons[name] for name in _QUANTITIES if not np.isfinite(values[name]).all()}
    return Analysis(model=model, period=found.period, reasons=reasons, notes=tuple(found.notes), **labelled)
