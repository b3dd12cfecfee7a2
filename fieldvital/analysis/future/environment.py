"""How a model's rates differ from one step to the next: from yearly matrices, or from stated variances."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from scipy import sparse, special

from fieldvital.arrays import BoolArray, FloatArray, IntArray, ratio
from fieldvital.matrix.arcs import PARTS, Arcs
from fieldvital.matrix.model import MatrixModel, name_stages
from fieldvital.matrix.parameters import Parameters
from fieldvital.matrix.parts import parts_of, with_parts
from fieldvital.problems import InputError, SettingError, UnsuitableRatesError, refusal, suggestion

# A distribution is held as this many equally likely values.
LEVELS = 2000
MOST_NUMBERS = 20_000_000


@dataclass(frozen=True)
class Variation:
    """How much some arcs, or the parameter of this name, vary between steps: give `sd`, or `cv` = sd / mean.

    `sampling_sd` is the standard error of one year's estimate; its square is taken out of the variance.
    `distribution` is for a parameter, which is otherwise beta if it is at most 1, and lognormal if above.
    """

    rate: Arcs | str
    sd: float | None = None
    cv: float | None = None
    sampling_sd: float = 0.0
    distribution: Literal["beta", "lognormal"] | None = None

    def __post_init__(self) -> None:
        given = [value for value in (self.sd, self.cv) if value is not None]
        if len(given) != 1 or not all(0 <= value < 1e6 for value in (*given, self.sampling_sd)):
            raise refusal(
                "bad_setting",
                "Give one of sd and cv. It and sampling_sd must be from 0 to a million.",
                error=SettingError,
            )
        if self.distribution not in ((None, "beta", "lognormal") if isinstance(self.rate, str) else (None,)):
            raise refusal(
                "bad_setting",
                'distribution is "beta" or "lognormal", and applies only to a parameter.',
                error=SettingError,
            )

    def sd_at(self, mean: float) -> float:
        return self.sd if self.sd is not None else (self.cv or 0) * mean

    def variance_at(self, mean: float) -> float:
        return max(self.sd_at(mean) ** 2 - self.sampling_sd**2, 0)


@dataclass(frozen=True, eq=False)
class VaryingRate:
    """Arcs that vary together: their flat positions in `parts_of`, and a row for each equally likely kind of year."""

    arcs: IntArray
    years: FloatArray


@dataclass(frozen=True, eq=False)
class Environment:
    """The `mean` model and independent sources of variation. `rates` lists each rate's mean and SDs."""

    mean: MatrixModel
    sources: tuple[VaryingRate, ...] = ()
    rates: pd.DataFrame | None = None


def yearly_environment(
    yearly: Mapping[str, MatrixModel], sampling_variances: Mapping[str, FloatArray] | None = None
) -> Environment:
    """Return an environment that draws whole years with equal chance, so that rates keep their correlations.

    With each entry's `sampling_variances` (survival, fertility and fission on a first axis), every year is moved
    towards the mean: its deviation is multiplied by sqrt(1 - mean sampling variance / variance among years), or by 0.
    The survival arcs out of a stage share one factor, from their summed variances, so they stay probabilities.
    A NaN variance marks a rate not measured that year, which then has no say in that rate's mean or variance.
    """
    model, observed = _stacked(yearly)
    sampling = _sampling(yearly, sampling_variances, observed.shape)
    measured = ~np.isnan(sampling)
    measured[:, 0] = measured[:, 0].all(axis=1, keepdims=True)
    count = measured.sum(axis=0)
    mean = np.where(count > 0, ratio((observed * measured).sum(axis=0), count), observed.mean(axis=0))
    deviation = (observed - mean) * measured
    total = ratio((deviation**2).sum(axis=0), (count - 1).clip(0), empty=0)
    noise = ratio(np.where(measured, sampling, 0).sum(axis=0), count, empty=0)
    share = ratio(noise, total, empty=1)
    share[0] = ratio(noise[0].sum(axis=0), total[0].sum(axis=0), empty=1)
    kept = np.sqrt((1 - share).clip(0))
    arcs = np.flatnonzero(mean)
    years = (mean + kept * deviation).clip(0).reshape(len(observed), -1)[:, arcs]
    names = [
        f"{PARTS[part]} from {model.stages[origin]} to {model.stages[to]}"
        for part, to, origin in np.argwhere(mean).tolist()
    ]
    columns = (mean.flat[arcs], np.sqrt(total.flat[arcs]), np.sqrt(noise.flat[arcs]), years.std(axis=0))
    rates = _rates(list(zip(names, ["observed years"] * len(names), *columns, strict=True)))
    return Environment(with_parts(model, mean), (VaryingRate(arcs, years),), rates)


def _stacked(yearly: Mapping[str, MatrixModel]) -> tuple[MatrixModel, FloatArray]:
    if len(yearly) < 2:
        raise refusal(
            "too_few_years",
            f"Variation between years needs 2 yearly matrices or more, not {len(yearly)}.",
            error=UnsuitableRatesError,
        )
    first = next(iter(yearly.values()))
    for year, model in yearly.items():
        if (model.stages, model.step_years) != (first.stages, first.step_years):
            raise refusal("years_differ", f"The matrix of {year} must have the same stages and step as the first.")
    return first, np.stack([parts_of(model) for model in yearly.values()])


def _sampling(years: Mapping[str, MatrixModel], given: Mapping[str, FloatArray] | None, shape: tuple) -> FloatArray:
    if not given:
        return np.zeros(shape)
    for year in years:
        if np.shape(given.get(year, ())) != shape[1:] or (np.asarray(given[year]) < 0).any():
            raise refusal("bad_variances", f"Give {year} sampling variances of 0 or more, in the shape {shape[1:]}.")
    return np.array([given[year] for year in years], dtype=float)


def stated_environment(model: MatrixModel | Parameters, variations: Sequence[Variation]) -> Environment:
    """Return an environment in which each of the `variations` is drawn anew, and independently, at every step.

    For arcs, what varies is each stage's total over the chosen arcs, and the stages of one variation have their good
    and bad years together. Survival is beta, between 0 and what the stage's other survival arcs leave of 1;
    fertility and fission are lognormal. To vary parameters by name, pass the model's `Parameters`.
    """
    named = {isinstance(variation.rate, str) for variation in variations}
    if len(named) != 1:
        raise refusal(
            "bad_setting",
            "Name at least one rate to vary: either arcs or parameters, but not both.",
            error=SettingError,
        )
    if named == {False}:
        return _varying_arcs(model if isinstance(model, MatrixModel) else model.build(model.values), variations)
    if isinstance(model, MatrixModel):
        raise refusal("no_parameters", "Only a life cycle has named parameters. Choose arcs by rate, from and to.")
    return _varying_parameters(model, variations)


def _varying_arcs(model: MatrixModel, variations: Sequence[Variation]) -> Environment:
    parts = parts_of(model)
    masks = [chosen_arcs(each.rate, model) for each in variations if isinstance(each.rate, Arcs)]
    _refuse_overlap(model, np.array(masks))
    _refuse_too_many(int(np.sum(masks)))
    sources, rows = [], []
    for variation, mask in zip(variations, masks, strict=True):
        totals, factors = (parts * mask).sum(axis=1), np.ones((LEVELS, 3, len(model.stages)))
        for part, stage in np.argwhere(totals).tolist():
            name, mean = f"{PARTS[part]} from {model.stages[stage]}", totals[part, stage]
            limit = mean + max(1 - model.survival[:, stage].sum(), 0) if part == 0 else math.inf
            levels, row = _levels(name, mean, limit, variation)
            factors[:, part, stage] = levels / mean
            rows.append(row)
        part_of, _, origin = np.nonzero(mask)
        sources.append(VaryingRate(np.flatnonzero(mask), parts[mask] * factors[:, part_of, origin]))
    return Environment(model, tuple(sources), _rates(rows))


def chosen_arcs(arcs: Arcs, model: MatrixModel) -> BoolArray:
    """Return the chosen entries that are above 0, and refuse a choice that has none."""
    mask = arcs.mask(model) & (parts_of(model) > 0)
    if not mask.any():
        origin, to = (" or ".join(np.atleast_1d(names)) or "any stage" for names in (arcs.origin, arcs.to))
        rate = "" if arcs.rate == "all" else f"{arcs.rate} "
        raise refusal(
            "no_arcs",
            f"The model has no {rate}arc from {origin} to {to}. Choose arcs that are above 0.",
            error=UnsuitableRatesError,
        )
    return mask


def _refuse_overlap(model: MatrixModel, masks: BoolArray) -> None:
    twice = (masks.sum(axis=0) > 1).any(axis=(0, 1)) | (masks[:, 0].any(axis=1).sum(axis=0) > 1)
    if twice.any():
        message = f"Two variations act on the same rate of {name_stages(model.stages, twice)}. Name each rate once; "
        raise refusal(
            "bad_setting",
            message + "a stage's survival arcs count as one, so that they sum to 1 at most.",
            error=SettingError,
        )


def _refuse_too_many(arcs: int) -> None:
    if arcs * LEVELS > MOST_NUMBERS:
        raise refusal("too_large", f"{arcs:,} arcs are too many to vary. The most is {MOST_NUMBERS // LEVELS:,}.")


def _varying_parameters(parameters: Parameters, variations: Sequence[Variation]) -> Environment:
    """Build a model for each of a Latin hypercube of years, in which every parameter takes each level once."""
    base, drawn, rows = parameters.build(parameters.values), {}, []
    _refuse_too_many(int(np.count_nonzero(parts_of(base))))
    random = np.random.default_rng(0)
    for variation in variations:
        name = str(variation.rate)
        if name not in parameters.values:
            remedy = suggestion(name, parameters.values) or f" The parameters are {', '.join(parameters.values)}."
            raise refusal("unknown_parameter", f'There is no parameter "{name}".{remedy}', error=SettingError)
        mean = parameters.values[name]
        beta = variation.distribution == "beta" or (variation.distribution is None and mean <= 1)
        if name in drawn or mean <= 0 or (beta and mean > 1):
            message = f'"{name}" is {mean:.4g}. To vary, it must be named once, be above 0, and for a beta at most 1.'
            raise refusal("bad_setting", message, error=SettingError)
        levels, row = _levels(name, mean, 1 if beta else math.inf, variation)
        drawn[name] = random.permutation(levels)
        rows.append(row)
    years = sparse.vstack([_built(parameters, base, year) for year in pd.DataFrame(drawn).to_dict("records")]).tocsr()
    arcs = np.unique(years.indices).astype(np.int64)
    source, mean_parts = VaryingRate(arcs, years[:, arcs].toarray()), np.zeros_like(parts_of(base))
    mean_parts.flat[arcs] = source.years.mean(axis=0)
    return Environment(with_parts(base, mean_parts), (source,), _rates(rows))


def _built(parameters: Parameters, base: MatrixModel, year: Mapping[str, float]) -> sparse.csr_matrix:
    try:
        model = parameters.build({**parameters.values, **year})
        if model.stages == base.stages:
            return sparse.csr_matrix(parts_of(model).reshape(1, -1))
        fault = "Its stages change."
    except InputError as error:
        fault = str(error)
    values = ", ".join(f"{name} = {value:.4g}" for name, value in year.items())
    raise refusal(
        "invalid_year",
        f"A year with {values} makes no valid model. {fault} Write the arcs so that any probabilities give a valid "
        "model, as in s * g and s * (1 - g), or vary the arcs instead.",
    )


def _levels(name: str, mean: float, limit: float, variation: Variation) -> tuple[FloatArray, tuple]:
    """Return a rate's values in rising order, and its row of `rates`. One that is at its limit cannot vary."""
    variance = variation.variance_at(mean)
    if variance <= (1e-6 * mean) ** 2 or limit - mean < 1e-9:
        kind, levels = "constant", np.full(LEVELS, mean)
    elif math.isinf(limit):
        kind, levels = "lognormal", _lognormal(mean, variance)
    elif variance < mean * (limit - mean):
        kind, levels = "beta", limit * _beta(mean / limit, variance / limit**2)
    else:
        raise refusal(
            "variance_too_large",
            f'"{name}" has a mean of {mean:.4g} and lies between 0 and {limit:.4g}, so its SD must be below '
            f"{math.sqrt(mean * (limit - mean)):.3g}, not {math.sqrt(variance):.3g}. Give it a smaller one of its own"
            + (', or distribution = "lognormal" if it is no probability.' if isinstance(variation.rate, str) else "."),
            error=UnsuitableRatesError,
        )
    return levels, (name, kind, mean, variation.sd_at(mean), variation.sampling_sd, levels.std())


def _beta(mean: float, variance: float) -> FloatArray:
    """Return the mean of each equally likely slice of the distribution; unlike quantiles, these keep its mean."""
    size = mean * (1 - mean) / variance - 1
    a, b = mean * size, (1 - mean) * size
    chance = np.linspace(0, 1, LEVELS + 1)
    edge, rest = special.betaincinv(a, b, chance), special.betaincinv(b, a, 1 - chance)
    # E[X; X < edge], from whichever end is nearer: an edge can round to 1 with much of the distribution above it.
    from_zero = mean * special.betainc(a + 1, b, edge)
    from_one = mean - (1 - chance) + (1 - mean) * special.betainc(b + 1, a, rest)
    return (LEVELS * np.diff(np.where(edge < 0.5, from_zero, from_one))).clip(0, 1)


def _lognormal(mean: float, variance: float) -> FloatArray:
    sigma = math.sqrt(math.log1p(variance / mean**2))
    return mean * LEVELS * np.diff(special.ndtr(special.ndtri(np.linspace(0, 1, LEVELS + 1)) - sigma))


def _rates(rows: list[tuple]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=["rate", "distribution", "mean", "total_sd", "sampling_sd", "simulated_sd"])
