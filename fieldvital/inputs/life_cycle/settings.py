"""[life_cycle]: stages and arcs with named parameters, or a ready bird model."""

import keyword
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from fieldvital.inputs.settings import KindSettings
from fieldvital.matrix.arcs import PARTS
from fieldvital.settings import StudySection, Texts


def _text(value: object) -> object:
    return str(value) if isinstance(value, int | float) and not isinstance(value, bool) else value


Text = Annotated[str, BeforeValidator(_text)]
Number = Annotated[float, Field(strict=True)]
Count = Annotated[int, Field(ge=1, strict=True)]


class Parameter(StudySection):
    """A number, a number with its standard error, or the name of a field estimate."""

    value: Number | None = None
    se: Annotated[Number, Field(ge=0, le=1e100)] | None = None
    estimate: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _short_forms(cls, given: object) -> object:
        return given if isinstance(given, dict | cls) else {"estimate" if isinstance(given, str) else "value": given}

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.value is None) == (self.estimate is None):
            raise ValueError("give either `value` or `estimate`")
        if self.estimate is not None and self.se is not None:
            raise ValueError("an estimate brings its own standard error; remove `se`")
        return self


class Correlation(StudySection):
    between: tuple[str, str]
    value: Annotated[Number, Field(ge=-1, le=1)]


class WrittenArc(StudySection):
    origin: Text = Field(alias="from")
    to: Text
    survival: Text | None = None
    fertility: Text | None = None
    fission: Text | None = None
    steps: Count = 1
    when: Literal["every step", "last step"] | None = None

    @model_validator(mode="after")
    def _one_rate(self) -> Self:
        if sum(getattr(self, rate) is not None for rate in PARTS) != 1:
            raise ValueError(f'give the arc from "{self.origin}" to "{self.to}" exactly one of {", ".join(PARTS)}')
        return self


def _census(value: object) -> object:
    if value in ("pre", "post") or (type(value) in (int, float) and isinstance(value, int | float) and 0 <= value <= 1):
        return value
    raise ValueError('write "post", "pre", or the fraction of a year since breeding, from 0 to 1')


class Birds(StudySection):
    first_breeding_age: Count = 1
    last_breeding_age: Count | None = None
    census: Annotated[Literal["pre", "post"] | float, BeforeValidator(_census)] | None = None


class LifeCycleSection(StudySection):
    stages: Texts = ()
    arcs: tuple[WrittenArc, ...] = ()
    durations: dict[str, Count] = Field(default_factory=dict)
    birds: Birds | None = None
    parameters: dict[str, Parameter] = Field(default_factory=dict)
    formulas: dict[str, Text] = Field(default_factory=dict)
    correlations: tuple[Correlation, ...] = ()

    @property
    def estimates(self) -> dict[str, str]:
        """The name of the field estimate, for each parameter that takes one."""
        return {name: each.estimate for name, each in self.parameters.items() if each.estimate is not None}

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if self.birds and (self.stages or self.arcs or self.durations):
            raise ValueError("[life_cycle.birds] makes its own stages and arcs; give either it or them")
        if not (self.birds or (self.stages and self.arcs)):
            raise ValueError("give `stages` and `arcs`, or [life_cycle.birds]")
        for name in (*self.parameters, *self.formulas):
            if keyword.iskeyword(name):
                raise ValueError(f'"{name}" is a reserved word; give the parameter another name, such as {name}_1')
            if not name.isidentifier():
                raise ValueError(
                    f'"{name}" cannot name a parameter; start with a letter, and use letters, digits and _'
                )
        return self


class LifeCycleSettings(KindSettings):
    """The sections of a study of a written life cycle."""

    life_cycle: LifeCycleSection
