"""An environment that draws among the matrices of observed years."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fieldvital.analysis.future.environment import Environment, RateSpread, VaryingRate, spread_table
from fieldvital.arrays import FloatArray, ratio
from fieldvital.matrix.arcs import PARTS, SURVIVAL_PART
from fieldvital.matrix.model import MatrixModel
from fieldvital.matrix.parts import parts_of, with_parts
from fieldvital.problems import UnsuitableRatesError, refusal


@dataclass(frozen=True)
class _AmongYears:
    """Each entry's moments over the years in which it was measured, shaped as `parts_of` a model.

    `deviations` has a first axis of years, and is 0 where the entry was not measured.
    """

    mean: FloatArray
    deviations: FloatArray
    total_variance: FloatArray
    sampling_variance: FloatArray


def yearly_environment(
    yearly: Mapping[str, MatrixModel],
    sampling_variances: Mapping[str, FloatArray] | None = None,
) -> Environment:
    """Return an environment that draws whole years with equal chance, so that rates keep their correlations.

    Estimates differ between years partly by sampling error. To take that out, each year's deviation from the mean is
    multiplied by sqrt(1 - mean sampling variance / variance among years), or by 0 if sampling explains it all. The
    survival arcs out of a stage share one factor, from their summed variances, so that their sum stays a probability.
    The variance among n years has the divisor n - 1, so draws among them have (n - 1) / n of what is left of it.

    Parameters
    ----------
    yearly
        The model of each year, by the year's name. There must be two or more, with the same stages and time step.
    sampling_variances
        The sampling variance of every entry in each year, by the year's name. Each array has survival, fertility and
        fission on its first axis. NaN marks a rate that was not measured that year, which then has no part in that
        rate's mean or variance. With None, the years are drawn as observed.

    Returns
    -------
    Environment
        The environment, to pass to `project` or `stochastic_growth`. Its `mean` model weights the years equally.

    Raises
    ------
    InputError
        If there are too few years, if they differ in their stages or step, or if a year's variances are missing,
        negative or of the wrong shape.

    Examples
    --------
    Fertility is 0.2 in one year and 0.6 in the other. Draws between them have a mean of 0.4 and an SD of 0.2.

    >>> import fieldvital as fv
    >>> dry = fv.MatrixModel(survival=[[0.5]], fertility=[[0.2]])
    >>> wet = fv.MatrixModel(survival=[[0.5]], fertility=[[0.6]])
    >>> years = fv.yearly_environment({"2001": dry, "2002": wet})
    >>> years.rates[["rate", "mean", "simulated_sd"]]
                        rate  mean  simulated_sd
    0   survival from 1 to 1   0.5           0.0
    1  fertility from 1 to 1   0.4           0.2
    """
    _check_years(yearly)
    models = list(yearly.values())
    observed = np.stack([parts_of(model) for model in models])
    if sampling_variances:
        sampling = _stacked_variances(yearly, sampling_variances, observed.shape[1:])
    else:
        sampling = np.zeros(observed.shape)

    among_years = _among_years(observed, sampling)
    shrunken = among_years.mean + _shrinkage(among_years) * among_years.deviations
    arcs = np.flatnonzero(among_years.mean)
    years = shrunken.clip(0).reshape(len(models), -1)[:, arcs]

    source = VaryingRate(arcs, years)
    mean_model = with_parts(models[0], among_years.mean)
    spreads = _spreads(among_years, source, mean_model.stages)
    return Environment(mean_model, (source,), spread_table(spreads))


def _check_years(yearly: Mapping[str, MatrixModel]) -> None:
    if len(yearly) < 2:
        message = f"Variation between years needs 2 yearly matrices or more, not {len(yearly)}."
        raise refusal("too_few_years", message, error=UnsuitableRatesError)
    first = next(iter(yearly.values()))
    for year, model in yearly.items():
        if model.stages != first.stages or model.step_years != first.step_years:
            raise refusal("years_differ", f"The matrix of {year} must have the same stages and step as the first.")


def _stacked_variances(
    yearly: Mapping[str, MatrixModel],
    variances: Mapping[str, FloatArray],
    shape: tuple[int, ...],
) -> FloatArray:
    """Return the sampling variances along a first axis of years, and refuse any that lack this `shape`."""
    for year in yearly:
        given = np.asarray(variances.get(year, ()))
        if given.shape != shape or (given < 0).any():
            raise refusal("bad_variances", f"Give {year} sampling variances of 0 or more, in the shape {shape}.")
    return np.array([variances[year] for year in yearly], dtype=float)


def _among_years(observed: FloatArray, sampling: FloatArray) -> _AmongYears:
    """Return the moments of the `observed` entries. Both arrays are by year, rate, destination and origin."""
    measured = ~np.isnan(sampling)
    # A stage's survival arcs count together or not at all, so that their mean stays a probability.
    measured[:, SURVIVAL_PART] = measured[:, SURVIVAL_PART].all(axis=1, keepdims=True)
    years_measured = measured.sum(axis=0)

    measured_mean = ratio((observed * measured).sum(axis=0), years_measured)
    mean = np.where(years_measured > 0, measured_mean, observed.mean(axis=0))
    deviations = (observed - mean) * measured
    sum_of_squares = (deviations**2).sum(axis=0)
    degrees_of_freedom = (years_measured - 1).clip(0)
    summed_sampling = np.where(measured, sampling, 0).sum(axis=0)
    return _AmongYears(
        mean=mean,
        deviations=deviations,
        total_variance=ratio(sum_of_squares, degrees_of_freedom, empty=0),
        sampling_variance=ratio(summed_sampling, years_measured, empty=0),
    )


def _shrinkage(among_years: _AmongYears) -> FloatArray:
    """Return the factor on each entry's deviations that leaves only the variance that sampling does not explain."""
    sampling = among_years.sampling_variance
    total = among_years.total_variance
    sampling_share = ratio(sampling, total, empty=1)
    sampling_by_stage = sampling[SURVIVAL_PART].sum(axis=0)
    total_by_stage = total[SURVIVAL_PART].sum(axis=0)
    sampling_share[SURVIVAL_PART] = ratio(sampling_by_stage, total_by_stage, empty=1)
    true_share = (1 - sampling_share).clip(0)
    return np.sqrt(true_share)


def _spreads(among_years: _AmongYears, source: VaryingRate, stages: tuple[str, ...]) -> list[RateSpread]:
    simulated_sds = source.years.std(axis=0)
    spreads = []
    for arc, simulated_sd in zip(source.arcs, simulated_sds, strict=True):
        part, to, origin = np.unravel_index(arc, among_years.mean.shape)
        spread = RateSpread(
            rate=f"{PARTS[part]} from {stages[origin]} to {stages[to]}",
            distribution="observed years",
            mean=among_years.mean.flat[arc],
            total_sd=np.sqrt(among_years.total_variance.flat[arc]),
            sampling_sd=np.sqrt(among_years.sampling_variance.flat[arc]),
            simulated_sd=simulated_sd,
        )
        spreads.append(spread)
    return spreads
