"""The stochastic growth rate: how fast nearly every population grows in the long run when years differ."""

import math
from dataclasses import dataclass

import numpy as np

from fieldvital.analysis.asymptotic.growth import Growth, find_growth
from fieldvital.analysis.future.environment import Environment
from fieldvital.analysis.future.stepping import Stepper, check_size
from fieldvital.arrays import FloatArray
from fieldvital.matrix.parts import parts_of


@dataclass(frozen=True)
class StochasticGrowth:
    """All per step. `simulation_se` is the error of `log_growth_rate` from simulating, not from the field data.

    `approximation` is Tuljapurkar's, of `log_growth_rate`. `reason` says why a number is NaN or infinite.
    """

    log_growth_rate: float
    simulation_se: float
    approximation: float
    mean_matrix_growth_rate: float
    step_years: float
    reason: str = ""

    @property
    def growth_rate(self) -> float:
        return math.exp(self.log_growth_rate)

    @property
    def growth_rate_per_year(self) -> float:
        with np.errstate(over="ignore"):
            return float(np.exp(self.log_growth_rate / self.step_years))


def stochastic_growth(
    environment: Environment, *, steps: int = 1000, trajectories: int = 200, seed: int = 1
) -> StochasticGrowth:
    """Return log λs = lim (1/t) log N(t), with steps independent of each other and no density dependence.

    Each trajectory starts at the mean matrix's stable distribution, and runs a fifth of `steps` unrecorded.
    As for λ, only the stages of the life cycle count. λs is 0 if some run of years leaves nobody, and NaN if
    no offspring ever leads to another.
    """
    model = environment.mean
    check_size(model, steps, trajectories, seed)
    growth = find_growth(model)
    if growth is None:
        reason = "No offspring ever leads to another."
        return StochasticGrowth(math.nan, math.nan, math.nan, math.nan, model.step_years, reason)
    logs = _mean_logs(Stepper(environment, trajectories, seed), growth, steps, trajectories)
    rest = _small_noise(environment, growth), growth.rate, model.step_years
    if logs is None:
        reason = "Some runs of years leave no individual that can breed, so in the long run extinction is certain."
        return StochasticGrowth(-math.inf, math.nan, *rest, reason)
    if trajectories == 1:
        return StochasticGrowth(float(logs[0]), math.nan, *rest, "One trajectory gives no standard error.")
    return StochasticGrowth(float(logs.mean()), float(logs.std(ddof=1)) / math.sqrt(trajectories), *rest)


def _on_cycle(growth: Growth) -> tuple[FloatArray, FloatArray]:
    """Return w and v within the life cycle, with v · w = 1."""
    right, left = np.where(growth.cycle, growth.right, 0), np.where(growth.cycle, growth.left, 0)
    return right / (left @ right), left


def _mean_logs(stepper: Stepper, growth: Growth, steps: int, trajectories: int) -> FloatArray | None:
    """Return each trajectory's mean log growth of total reproductive value, or None if one dies out."""
    right, left = _on_cycle(growth)
    if growth.period > 1:
        # Cohorts that never mix would each have their own luck, and their sum would follow the luckiest.
        first = int(np.argmax(growth.cycle))
        right = (np.arange(len(right)) == first) / left[first]
    numbers, sums = np.tile(right, (trajectories, 1)), np.zeros(trajectories)
    for step in range(-(steps // 5), steps):
        numbers = stepper.step(numbers) * growth.cycle
        change = numbers @ left
        if not change.all():
            return None
        numbers /= change[:, None]
        if step >= 0:
            # The expected change is exactly λ, whatever the stage structure. Taking out change / λ - 1 therefore
            # leaves the mean alone, and removes most of the noise.
            sums += np.log(change) - (change / growth.rate - 1)
    return sums / steps


def _small_noise(environment: Environment, growth: Growth) -> float:
    """Return log λ - τ² / (2 λ²), where τ² is the variance of the sum of entries times their sensitivities."""
    right, left = _on_cycle(growth)
    sensitivity = np.broadcast_to(np.outer(left, right), parts_of(environment.mean).shape).ravel()
    variance = sum(float((source.years @ sensitivity[source.arcs]).var()) for source in environment.sources)
    return math.log(growth.rate) - variance / (2 * growth.rate**2)
