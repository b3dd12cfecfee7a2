"""The keys of [analysis] that look ahead."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from fieldvital.questions.arc_choice import ArcChoice
from fieldvital.settings import StudySection, Texts

Positive = Annotated[float, Field(gt=0)]
Spread = Annotated[float, Field(ge=0, lt=1e6)]


def _start(value: Any) -> object:
    """Check here, since pydantic would report each form that a wrong value fails to be."""
    numbers = list(value.values()) if isinstance(value, dict) else value if isinstance(value, list) else [value]
    if not all(type(number) in (int, float) and 0 <= number < 1e100 for number in numbers) or not sum(numbers):
        raise ValueError("give a total above 0, or numbers of 0 or more by stage, as in { adult = 20 }")
    return value


class DensityKeys(ArcChoice):
    """[analysis.projection.density]"""

    form: Literal["ceiling", "ricker", "beverton-holt"]
    rate: Literal["survival", "fertility", "fission", "all"] = "fertility"
    capacity: Positive | None = None
    strength: Positive | None = None
    stages: Texts = ()

    @model_validator(mode="after")
    def _fits_form(self) -> Self:
        if self.form == "ceiling" and (
            not self.capacity or {"strength", "rate", "origin", "to"} & self.model_fields_set
        ):
            raise ValueError("a ceiling takes `capacity`, and `stages` if it limits only some")
        if (self.capacity is None) == (self.strength is None):
            raise ValueError("give one of `capacity` and `strength`")
        return self


class Projecting(StudySection):
    """[analysis.projection]"""

    start: Annotated[float | dict[str, float] | list[float], BeforeValidator(_start)]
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
    """An entry of `vary`."""

    parameter: str | None = None
    sd: Spread | None = None
    variance: Spread | None = None
    cv: Spread | None = None
    sampling_sd: Spread = 0
    distribution: Literal["beta", "lognormal"] | None = None

    @model_validator(mode="after")
    def _one_rate_and_spread(self) -> Self:
        if [self.sd, self.variance, self.cv].count(None) != 2:
            raise ValueError("give one of `sd`, `variance` and `cv`")
        if bool(self.parameter) == bool({"rate", "origin", "to"} & self.model_fields_set):
            raise ValueError("name either a `parameter`, or arcs by `rate`, `from` and `to`")
        if self.distribution and not self.parameter:
            raise ValueError("`distribution` applies only to a `parameter`")
        return self


class Stochastic(StudySection):
    """[analysis.stochastic]. With nothing to `vary`, the yearly matrices are drawn."""

    vary: tuple[Varying, ...] = ()
    remove_sampling_variance: bool = True


def _switch(value: object) -> object:
    return {} if value is True else None if value is False else value


class ProjectionKeys(StudySection):
    projection: Projecting | None = None
    stochastic: Annotated[Stochastic | None, BeforeValidator(_switch)] = None

    @model_validator(mode="after")
    def _risk_needs_variation(self) -> Self:
        if self.projection and not self.stochastic and {"threshold", "trajectories"} & self.projection.model_fields_set:
            raise ValueError("a projection's `threshold` and `trajectories` need years that differ: add `stochastic`")
        return self
