"""The stochastic growth rate: how fast nearly every population grows in the long run when years differ."""

import math
from dataclasses import dataclass

import numpy as np

from fieldvital.analysis.asymptotic.growth import Growth, find_growth
from fieldvital.analysis.future.environment import Environment
from fieldvital.analysis.future.stepping import Stepper, check_size
from fieldvital.arrays import FloatArray
from fieldvital.matrix.parts import parts_of

# A trajectory first runs one unrecorded step for this many recorded ones, so that it forgets its starting structure.
_STEPS_PER_BURN_IN_STEP = 5


@dataclass(frozen=True)
class StochasticGrowth:
    """The stochastic growth rate λs, as `stochastic_growth` returns it. Rates are per time step.

    Attributes
    ----------
    log_growth_rate
        log λs. It is -inf if extinction is certain, and NaN if the model has no life cycle.
    simulation_se
        The standard error of `log_growth_rate` that comes from simulating. It leaves out the error of the field data.
    approximation
        Tuljapurkar's small-noise approximation of `log_growth_rate`.
    mean_matrix_growth_rate
        The λ of the mean matrix.
    step_years
        The length of a time step, in years.
    reason
        Why a number is NaN or infinite, or "" if none is.
    """

    log_growth_rate: float
    simulation_se: float
    approximation: float
    mean_matrix_growth_rate: float
    step_years: float
    reason: str = ""

    @property
    def growth_rate(self) -> float:
        """λs per time step."""
        return math.exp(self.log_growth_rate)

    @property
    def growth_rate_per_year(self) -> float:
        """λs per year."""
        with np.errstate(over="ignore"):
            return float(np.exp(self.log_growth_rate / self.step_years))


def stochastic_growth(
    environment: Environment,
    *,
    steps: int = 1000,
    trajectories: int = 200,
    seed: int = 1,
) -> StochasticGrowth:
    """Return the stochastic growth rate, log λs = lim (1/t) log N(t), by simulation.

    Time steps are independent of each other, and there is no density dependence. As for λ, only the stages of the
    life cycle count. λs is 0 if any simulated trajectory dies out, and NaN if no offspring ever leads to another.

    Parameters
    ----------
    environment
        How the rates vary, from `yearly_environment` or `stated_environment`.
    steps
        The number of recorded steps in each trajectory. Before them, it starts at the mean matrix's stable
        distribution and runs a fifth as many steps unrecorded.
    trajectories
        The number of independent trajectories. Their spread gives the simulation error.
    seed
        The seed of the random draws.

    Returns
    -------
    StochasticGrowth
        λs per time step, with its log, the simulation error, Tuljapurkar's approximation and the mean matrix's λ.

    Raises
    ------
    InputError
        If `steps`, `trajectories` or `seed` is not a whole number in its range, or the simulation is too large.

    Examples
    --------
    Numbers halve in a bad year and double in a good one. The mean matrix has λ = 1.25, but λs is the geometric mean,
    √(0.5 × 2) = 1.

    >>> import fieldvital as fv
    >>> bad = fv.MatrixModel(survival=[[0.25]], fertility=[[0.25]])
    >>> good = fv.MatrixModel(survival=[[0.25]], fertility=[[1.75]])
    >>> growth = fv.stochastic_growth(fv.yearly_environment({"bad": bad, "good": good}))
    >>> round(growth.growth_rate, 2), round(growth.mean_matrix_growth_rate, 2)
    (1.0, 1.25)
    """
    model = environment.mean
    check_size(model, steps, trajectories, seed)
    growth = find_growth(model)
    if growth is None:
        return StochasticGrowth(
            log_growth_rate=math.nan,
            simulation_se=math.nan,
            approximation=math.nan,
            mean_matrix_growth_rate=math.nan,
            step_years=model.step_years,
            reason="No offspring ever leads to another.",
        )

    stepper = Stepper(environment, trajectories, seed)
    log_rates = _log_growth_rates(stepper, growth, steps, trajectories)
    simulation_se = math.nan
    reason = ""
    if log_rates is None:
        log_growth_rate = -math.inf
        reason = "Some runs of years leave no individual that can breed, so in the long run extinction is certain."
    elif trajectories == 1:
        log_growth_rate = float(log_rates[0])
        reason = "One trajectory gives no standard error."
    else:
        log_growth_rate = float(log_rates.mean())
        simulation_se = float(log_rates.std(ddof=1)) / math.sqrt(trajectories)
    return StochasticGrowth(
        log_growth_rate=log_growth_rate,
        simulation_se=simulation_se,
        approximation=_small_noise_approximation(environment, growth),
        mean_matrix_growth_rate=growth.rate,
        step_years=model.step_years,
        reason=reason,
    )


def _eigenvectors_on_cycle(growth: Growth) -> tuple[FloatArray, FloatArray]:
    """Return w and v within the life cycle, and 0 outside it, scaled so that v · w = 1."""
    structure = np.where(growth.cycle, growth.right, 0)
    reproductive_value = np.where(growth.cycle, growth.left, 0)
    return structure / (reproductive_value @ structure), reproductive_value


def _log_growth_rates(stepper: Stepper, growth: Growth, steps: int, trajectories: int) -> FloatArray | None:
    """Return each trajectory's mean log growth of total reproductive value, or None if one dies out."""
    start, reproductive_value = _eigenvectors_on_cycle(growth)
    if growth.period > 1:
        # Cohorts that never mix would each have their own luck, and their sum would follow the luckiest.
        first_stage = int(np.argmax(growth.cycle))
        start = np.zeros(len(start))
        start[first_stage] = 1 / reproductive_value[first_stage]

    numbers = np.tile(start, (trajectories, 1))
    summed_logs = np.zeros(trajectories)
    burn_in = steps // _STEPS_PER_BURN_IN_STEP
    for step in range(-burn_in, steps):
        # Each step starts from a total reproductive value of 1, so the new total is the step's growth.
        numbers = stepper.step(numbers) * growth.cycle
        step_growth = numbers @ reproductive_value
        if not step_growth.all():
            return None
        numbers /= step_growth[:, None]
        if step >= 0:
            # The expected growth is exactly λ, whatever the stage structure. So this term has a mean of 0, and
            # taking it out removes most of the noise.
            control_variate = step_growth / growth.rate - 1
            summed_logs += np.log(step_growth) - control_variate
    return summed_logs / steps


def _small_noise_approximation(environment: Environment, growth: Growth) -> float:
    """Return log λ - τ² / (2 λ²) (Tuljapurkar 1990).

    τ² is the variance between years of the sum of the entries, each multiplied by its sensitivity v_i w_j.
    """
    structure, reproductive_value = _eigenvectors_on_cycle(growth)
    sensitivity = np.outer(reproductive_value, structure)
    # An entry has the same sensitivity in survival, fertility and fission.
    shape = parts_of(environment.mean).shape
    sensitivity_of_arcs = np.broadcast_to(sensitivity, shape).ravel()
    variances = []
    for source in environment.sources:
        weighted_sums = source.years @ sensitivity_of_arcs[source.arcs]
        variances.append(float(weighted_sums.var()))
    return math.log(growth.rate) - sum(variances) / (2 * growth.rate**2)
