"""The keys of [life_cycle]: stages and arcs with named parameters, or a ready bird model."""

import keyword
from typing import Annotated, Literal, Self, TypeGuard

from pydantic import BeforeValidator, Field, model_validator

from fieldvital.inputs.settings import KindSettings
from fieldvital.matrix.arcs import PARTS, PartName
from fieldvital.settings import StudySection, Texts

_LARGEST_SE = 1e100  # Its square, and products of such squares, must not overflow.


def _is_number(value: object) -> TypeGuard[float]:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _number_as_text(value: object) -> object:
    """Let a stage or an expression that is a plain number be written without quotes."""
    if _is_number(value):
        return str(value)
    return value


def _valid_census(value: object) -> object:
    if value in ("pre", "post"):
        return value
    if _is_number(value) and 0 <= value <= 1:
        return value
    raise ValueError('write "post", "pre", or the fraction of a year since breeding, from 0 to 1')


Text = Annotated[str, BeforeValidator(_number_as_text)]
Number = Annotated[float, Field(strict=True)]
Count = Annotated[int, Field(ge=1, strict=True)]


class Parameter(StudySection):
    """One entry of [life_cycle.parameters]. A bare number is its `value`, and bare text is its `estimate`.

    Attributes
    ----------
    value, se
        A number, and its standard error if it has one.
    estimate
        In their place, the name of an estimate from the study's field records.
    """

    value: Number | None = None
    se: Annotated[Number, Field(ge=0, le=_LARGEST_SE)] | None = None
    estimate: str | None = None

    @property
    def has_stated_error(self) -> bool:
        """Whether the study says how well it is known, by a field estimate or by a standard error, even one of 0."""
        return self.se is not None or self.estimate is not None

    @model_validator(mode="before")
    @classmethod
    def _expand_short_forms(cls, given: object) -> object:
        if isinstance(given, dict | cls):
            return given
        if isinstance(given, str):
            return {"estimate": given}
        return {"value": given}

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if (self.value is None) == (self.estimate is None):
            raise ValueError("give either `value` or `estimate`")
        if self.estimate is not None and self.se is not None:
            raise ValueError("an estimate brings its own standard error; remove `se`")
        return self


class Correlation(StudySection):
    """The `value` of the correlation `between` the sampling errors of two parameters."""

    between: tuple[str, str]
    value: Annotated[Number, Field(ge=-1, le=1)]


class WrittenArc(StudySection):
    """One of the `arcs`, as the study file gives it.

    Attributes
    ----------
    origin, to
        The stages that it leaves and enters. The study file writes `from` for the first.
    survival, fertility, fission
        Its value, as a number or an expression, under exactly one of these keys.
    steps, when
        As for `Arc`.
    """

    origin: Text = Field(alias="from")
    to: Text
    survival: Text | None = None
    fertility: Text | None = None
    fission: Text | None = None
    steps: Count = 1
    when: Literal["every step", "last step"] | None = None

    @property
    def rates(self) -> dict[PartName, str]:
        """The expression under each of the three keys that was given."""
        rates = {}
        for rate in PARTS:
            expression = getattr(self, rate)
            if expression is not None:
                rates[rate] = expression
        return rates

    @model_validator(mode="after")
    def _has_one_rate(self) -> Self:
        if len(self.rates) != 1:
            raise ValueError(f'give the arc from "{self.origin}" to "{self.to}" exactly one of {", ".join(PARTS)}')
        return self


class Birds(StudySection):
    """The keys of [life_cycle.birds], which are the arguments of `bird_cycle`. Without `census`, [model] gives it."""

    first_breeding_age: Count = 1
    last_breeding_age: Count | None = None
    census: Annotated[Literal["pre", "post"] | float, BeforeValidator(_valid_census)] | None = None


class LifeCycleSection(StudySection):
    """The keys of [life_cycle].

    Attributes
    ----------
    stages, arcs, durations
        A life cycle that is written out, as for `LifeCycle`.
    birds
        In their place, a ready bird model.
    parameters
        The named parameters that the arcs and formulas use.
    formulas
        Named expressions. Each may use the parameters and the formulas above it.
    correlations
        The correlations between the sampling errors of parameters. That of a pair not given is 0.
    """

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
        estimates = {}
        for name, parameter in self.parameters.items():
            if parameter.estimate is not None:
                estimates[name] = parameter.estimate
        return estimates

    @model_validator(mode="after")
    def _has_one_form_and_usable_names(self) -> Self:
        if self.birds and (self.stages or self.arcs or self.durations):
            raise ValueError("[life_cycle.birds] makes its own stages and arcs; give either it or them")
        if not (self.birds or (self.stages and self.arcs)):
            raise ValueError("give `stages` and `arcs`, or [life_cycle.birds]")
        for name in (*self.parameters, *self.formulas):
            _check_usable_in_expressions(name)
        return self


def _check_usable_in_expressions(name: str) -> None:
    if keyword.iskeyword(name):
        raise ValueError(f'"{name}" is a reserved word; give the parameter another name, such as {name}_1')
    if not name.isidentifier():
        raise ValueError(f'"{name}" cannot name a parameter; start with a letter, and use letters, digits and _')


class LifeCycleSettings(KindSettings):
    """The sections of a study of a written life cycle."""

    life_cycle: LifeCycleSection
