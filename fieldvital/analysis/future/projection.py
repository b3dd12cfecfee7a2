"""Numbers through time from a given population, and the risk that they fall to a threshold."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fieldvital.analysis.asymptotic.growth import find_growth, stable_distribution
from fieldvital.analysis.future.density import Crowding, Density, stage_mask
from fieldvital.analysis.future.environment import Environment
from fieldvital.analysis.future.stepping import Stepper, check_size
from fieldvital.arrays import FloatArray
from fieldvital.matrix.model import MatrixModel
from fieldvital.problems import refusal

_LARGEST = 1e200
_QUANTILES = {"low": 0.025, "lower_quartile": 0.25, "median": 0.5, "upper_quartile": 0.75, "high": 0.975}


@dataclass(frozen=True, eq=False)
class Projection:
    """Both tables have a row for each step from 0, indexed by time in years. `stages` has each stage's mean number.

    `totals` has `step` and the mean `total` of the counted stages. Where years vary it adds the trajectories'
    `median`, quartiles, and 2.5% and 97.5% points (`low`, `high`). With a threshold it adds `risk`, the share of
    trajectories that have been at or below it by then, and that share's 95% interval of simulation error.
    """

    totals: pd.DataFrame
    stages: pd.DataFrame


def project(
    model: MatrixModel | Environment,
    start: float | Mapping[str, float] | ArrayLike,
    steps: int,
    *,
    density: Density | None = None,
    threshold: float | None = None,
    count: Sequence[str] | str = (),
    trajectories: int = 2000,
    seed: int = 1,
) -> Projection:
    """Return n(t + 1) = A n(t) for `steps` steps; in an `Environment`, over many `trajectories`.

    `start` is a number for each stage, by name (others are 0) or in order, or one total to spread over the stable
    distribution. `count` names the stages in the totals and the `threshold`: all, unless told. Numbers are
    continuous, so the chance fates of individuals in a small population are left out.
    """
    environment = model if isinstance(model, Environment) else Environment(model)
    mean, varies = environment.mean, bool(environment.sources)
    trajectories = trajectories if varies else 1
    check_size(mean, steps, trajectories, seed)
    first, counted = starting_numbers(mean, start), stage_mask(mean, count)
    if threshold is not None and not 0 <= threshold < first[counted].sum():
        message = f"The threshold must be 0 or more, and below the {first[counted].sum():.6g} counted at the start."
        raise refusal("bad_threshold", message)
    stepper, crowding = Stepper(environment, trajectories, seed), Crowding(density, mean) if density else None
    lowest, rows, by_stage = np.full(trajectories, np.inf), [], []
    for numbers in _populations(stepper, crowding, np.tile(first, (trajectories, 1)), steps):
        total = numbers[:, counted].sum(axis=1)
        lowest = np.minimum(lowest, total)
        rows.append([total.mean(), (lowest <= (threshold or 0)).mean(), *np.quantile(total, [*_QUANTILES.values()])])
        by_stage.append(numbers.mean(axis=0))
    years = pd.Index(np.round(np.arange(steps + 1) * mean.step_years, 10), name="years")
    table = pd.DataFrame(rows, years, ["total", "risk", *_QUANTILES]).assign(step=np.arange(steps + 1))
    totals = table[["step", "total", *(_QUANTILES if varies else ())]]
    if threshold is not None:
        totals = totals.assign(risk=table.risk, **(_wilson(table.risk.to_numpy(), trajectories) if varies else {}))
    return Projection(totals, pd.DataFrame(np.array(by_stage), years, list(mean.stages)))


def _populations(stepper: Stepper, crowding: Crowding | None, numbers: FloatArray, steps: int) -> Iterator[FloatArray]:
    for step in range(steps + 1):
        if not (numbers < _LARGEST).all():
            message = f"Numbers pass {_LARGEST:.0e} at step {step:,}. Project fewer steps, or add density dependence."
            raise refusal("too_large", message)
        yield numbers
        if crowding is None:
            numbers = stepper.step(numbers)
        else:
            factors = np.where(crowding.arcs.flat[stepper.arcs], crowding.factor(numbers), 1)
            numbers = crowding.capped(stepper.step(numbers, factors))


def _wilson(share: FloatArray, trials: int) -> dict[str, FloatArray]:
    """Return Wilson's 95% interval, which has a width even where no trajectory fell."""
    pull = 1.959964**2 / trials
    centre, half = share + pull / 2, np.sqrt(pull * share * (1 - share) + pull**2 / 4)
    return {"risk_low": ((centre - half) / (1 + pull)).clip(0), "risk_high": ((centre + half) / (1 + pull)).clip(max=1)}


def starting_numbers(model: MatrixModel, start: float | Mapping[str, float] | ArrayLike) -> FloatArray:
    if isinstance(start, pd.Series) and not isinstance(start.index, pd.RangeIndex):
        start = start.rename(str).groupby(level=0).sum(min_count=1).to_dict()
    if isinstance(start, Mapping):
        stage_mask(model, list(start))
        start = [start.get(stage, 0) for stage in model.stages]
    elif isinstance(start, Real):
        start = float(start) * _stable(model)
    try:
        numbers = np.array(start, dtype=float)
    except (TypeError, ValueError):
        numbers = np.array([])
    if numbers.shape != (len(model.stages),) or not ((numbers >= 0).all() and 0 < numbers.sum() < math.inf):
        message = f"start must be a total above 0, or numbers of 0 or more for the {len(model.stages)} stages"
        raise refusal("bad_start", message + ", by name or in order, and not all 0.")
    return numbers


def _stable(model: MatrixModel) -> FloatArray:
    growth = find_growth(model)
    if growth is None or growth.rivals.any() or np.isnan(growth.right).any():
        raise refusal("bad_start", "The model has no single stable distribution. Give start as a number by stage.")
    return stable_distribution(growth)
