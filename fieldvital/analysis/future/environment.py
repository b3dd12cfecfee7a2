"""An environment: a model's mean rates, and how they differ from one time step to the next."""

from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from fieldvital.analysis.changes.rates import positive_entries
from fieldvital.arrays import BoolArray, FloatArray, IntArray
from fieldvital.matrix.arcs import Arcs
from fieldvital.matrix.model import MatrixModel
from fieldvital.problems import UnsuitableRatesError, refusal

# The most rates that one array of a simulation may hold. That is 160 MB.
MOST_NUMBERS = 20_000_000


@dataclass(frozen=True, eq=False)
class VaryingRate:
    """Arcs that have their good and bad years together.

    Attributes
    ----------
    arcs
        The flat position of each arc in `parts_of` the model.
    years
        The values of the arcs, with a column for each arc and a row for each equally likely kind of year.
    """

    arcs: IntArray
    years: FloatArray


@dataclass(frozen=True, eq=False)
class Environment:
    """A model whose rates differ between time steps, as `yearly_environment` and `stated_environment` return it.

    Attributes
    ----------
    mean
        The model at its mean rates.
    sources
        The sources of variation, which are independent of each other. A constant environment has none.
    rates
        A row for each rate that may vary, with the columns of `RateSpread`. A constant environment has None.
    """

    mean: MatrixModel
    sources: tuple[VaryingRate, ...] = ()
    rates: pd.DataFrame | None = None


@dataclass(frozen=True, kw_only=True)
class RateSpread:
    """How much one rate varies. It is a row of `Environment.rates`.

    Attributes
    ----------
    rate
        The rate in words.
    distribution
        "observed years", "beta", "lognormal" or "constant".
    mean
        The rate's mean.
    total_sd
        Its SD between time steps, as observed or stated.
    sampling_sd
        The standard error of one year's estimate, whose square is taken out of the variance.
    simulated_sd
        The SD of the values that the simulation draws from.
    """

    rate: str
    distribution: str
    mean: float
    total_sd: float
    sampling_sd: float
    simulated_sd: float


def spread_table(spreads: Iterable[RateSpread]) -> pd.DataFrame:
    """Return the table `Environment.rates`, with a row for each of the `spreads`."""
    columns = ["rate", "distribution", "mean", "total_sd", "sampling_sd", "simulated_sd"]
    return pd.DataFrame([vars(spread) for spread in spreads], columns=columns)


def entries_to_scale(model: MatrixModel, arcs: Arcs) -> BoolArray:
    """Return which entries of `parts_of(model)` are among the `arcs` and above 0, so that a factor can act on them.

    Raises
    ------
    UnsuitableRatesError
        If there is no such entry.
    """
    chosen = positive_entries(model, arcs)
    if chosen.any():
        return chosen
    noun = "arc"
    if arcs.rate != "all":
        noun = f"{arcs.rate} arc"
    origin = _any_of(arcs.origin)
    to = _any_of(arcs.to)
    message = f"The model has no {noun} from {origin} to {to}. Choose arcs that are above 0."
    raise refusal("no_arcs", message, error=UnsuitableRatesError)


def _any_of(stages: Iterable[str] | str) -> str:
    if isinstance(stages, str):
        return stages or "any stage"
    return " or ".join(stages) or "any stage"
