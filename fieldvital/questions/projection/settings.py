"""The keys of [analysis] that look ahead. docs/projection.md explains each."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from fieldvital.questions.arc_choice import ArcChoice
from fieldvital.questions.switch import Switchable
from fieldvital.settings import StudySection, Texts

_LARGEST_START = 1e100  # This leaves numbers room to grow before they overflow.

_Positive = Annotated[float, Field(gt=0)]
_Spread = Annotated[float, Field(ge=0, lt=1e6)]


def _checked_start(value: Any) -> object:
    """Check a start here, since pydantic would report each of the three forms that a wrong one fails to be."""
    if isinstance(value, dict):
        numbers = list(value.values())
    elif isinstance(value, list):
        numbers = value
    else:
        numbers = [value]
    if not all(_is_number_of_individuals(number) for number in numbers) or sum(numbers) == 0:
        raise ValueError("give a total above 0, or numbers of 0 or more by stage, as in { adult = 20 }")
    return value


def _is_number_of_individuals(value: Any) -> bool:
    # `isinstance` would take true and false for numbers.
    return type(value) in (int, float) and 0 <= value < _LARGEST_START


class DensityKeys(ArcChoice):
    """The table [analysis.projection.density]. Its keys are the arguments of `Density`.

    The arcs that fall as numbers rise are chosen by `rate`, `from` and `to`, and are the fertility arcs by default.
    """

    form: Literal["ceiling", "ricker", "beverton-holt"]
    rate: Literal["survival", "fertility", "fission", "all"] = "fertility"
    capacity: _Positive | None = None
    strength: _Positive | None = None
    stages: Texts = ()

    @model_validator(mode="after")
    def _fits_form(self) -> Self:
        lowers_rates = self.names_arcs or "strength" in self.model_fields_set
        if self.form == "ceiling" and (self.capacity is None or lowers_rates):
            raise ValueError("a ceiling takes `capacity`, and `stages` if it limits only some")
        if (self.capacity is None) == (self.strength is None):
            raise ValueError("give one of `capacity` and `strength`")
        return self


class Projecting(StudySection):
    """The table [analysis.projection].

    Attributes
    ----------
    start
        One total to spread over the stable distribution, or the number in each stage, by name or in order.
    steps, years
        How far to project. One of the two is given.
    count
        The stages that are counted in the totals and against the threshold. By default all are.
    threshold
        The number at or below which the population is quasi-extinct.
    trajectories
        The number of random trajectories, where years differ.
    density
        The density dependence, if there is any.
    """

    start: Annotated[float | dict[str, float] | list[float], BeforeValidator(_checked_start)]
    steps: Annotated[int, Field(ge=1, le=20_000)] | None = None
    years: Annotated[float, Field(gt=0, le=1e6)] | None = None
    count: Texts = ()
    threshold: Annotated[float, Field(ge=0)] | None = None
    trajectories: Annotated[int, Field(ge=100, le=100_000)] = 2000
    density: DensityKeys | None = None

    @model_validator(mode="after")
    def _one_length(self) -> Self:
        if (self.steps is None) == (self.years is None):
            raise ValueError("give one of `years` and `steps`")
        return self


class Varying(ArcChoice):
    """An entry of `vary`: some arcs or a parameter, and how much they vary between time steps.

    Attributes
    ----------
    parameter
        The name of a parameter of a life cycle, in place of arcs.
    sd, variance, cv
        The spread between steps. One of the three is given.
    sampling_sd
        The standard error of one year's estimate, whose square is taken out of the variance.
    distribution
        The distribution of a parameter. By default it is beta if the parameter is at most 1.
    """

    parameter: str | None = None
    sd: _Spread | None = None
    variance: _Spread | None = None
    cv: _Spread | None = None
    sampling_sd: _Spread = 0
    distribution: Literal["beta", "lognormal"] | None = None

    @model_validator(mode="after")
    def _one_rate_and_spread(self) -> Self:
        spreads = (self.sd, self.variance, self.cv)
        given = [spread for spread in spreads if spread is not None]
        if len(given) != 1:
            raise ValueError("give one of `sd`, `variance` and `cv`")
        if bool(self.parameter) == self.names_arcs:
            raise ValueError("name either a `parameter`, or arcs by `rate`, `from` and `to`")
        if self.distribution and not self.parameter:
            raise ValueError("`distribution` applies only to a `parameter`")
        return self


class Stochastic(StudySection):
    """The table [analysis.stochastic].

    Attributes
    ----------
    vary
        The rates that vary, with stated variances. With none, the model's yearly matrices are drawn.
    remove_sampling_variance
        Whether to take sampling error out of the variation between years.
    """

    vary: tuple[Varying, ...] = ()
    remove_sampling_variance: bool = True


class ProjectionKeys(StudySection):
    """The keys of [analysis] that look ahead.

    Attributes
    ----------
    projection
        The numbers to project through time.
    stochastic
        How years differ. It gives the stochastic growth rate, and makes any projection random.
    """

    projection: Projecting | None = None
    stochastic: Annotated[Stochastic | None, Switchable] = None

    @model_validator(mode="after")
    def _risk_needs_variation(self) -> Self:
        if self.projection is None or self.stochastic is not None:
            return self
        if self.projection.model_fields_set & {"threshold", "trajectories"}:
            raise ValueError("a projection's `threshold` and `trajectories` need years that differ: add `stochastic`")
        return self
