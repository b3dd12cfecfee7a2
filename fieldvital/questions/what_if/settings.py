"""The keys of [analysis] that change rates or compare models."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from fieldvital.matrix.arcs import Arcs
from fieldvital.questions.arc_choice import ArcChoice
from fieldvital.settings import StudySection


def _listed(value: object) -> object:
    """Let one item stand for a list of one."""
    return value if isinstance(value, list | tuple) else [value]


def _switched(value: object) -> object:
    """Read true as a table with nothing chosen, which takes the defaults."""
    return ({} if value else None) if isinstance(value, bool) else value


Listed = BeforeValidator(_listed)


class RateChoice(ArcChoice):
    """Some arcs, or a parameter of a life cycle."""

    parameter: Annotated[str, Field(min_length=1)] | None = None

    @property
    def chosen(self) -> Arcs | str:
        return self.parameter or self.arcs

    @model_validator(mode="after")
    def _arcs_or_parameter(self) -> Self:
        if self.parameter and self.arcs != Arcs():
            raise ValueError("give either `parameter`, or arcs by `rate`, `from` and `to`")
        if not (self.parameter or self.model_fields_set & {"rate", "origin", "to"}):
            raise ValueError("name a `parameter`, or arcs by `rate`, `from` and `to`")
        return self


class RateChange(RateChoice):
    multiply: Annotated[float, Field(ge=0)] | None = None
    add: float | None = None
    value: float | None = None

    @model_validator(mode="after")
    def _one_change(self) -> Self:
        if [self.multiply, self.add, self.value].count(None) != 2:
            raise ValueError("give exactly one of `multiply`, `add` and `value`")
        return self


class UnknownRate(RateChoice):
    target: Annotated[float, Field(gt=0)] = 1.0
    between: tuple[float, float] | None = None


class CovaryingRate(RateChoice):
    cv: Annotated[float, Field(gt=0)]


class Covarying(StudySection):
    rates: Annotated[dict[str, CovaryingRate], Field(min_length=2)]
    # Each is two names and their correlation.
    correlations: tuple[tuple[str, str, Annotated[float, Field(ge=-1, le=1)]], ...]

    @model_validator(mode="after")
    def _known_pairs(self) -> Self:
        pairs = [frozenset(each[:2]) for each in self.correlations]
        if unknown := sorted(frozenset().union(*pairs) - set(self.rates)):
            raise ValueError(f'`correlations` names "{unknown[0]}", but the rates are {", ".join(self.rates)}')
        if len(set(pairs)) < len(pairs) or any(len(pair) < 2 for pair in pairs):
            raise ValueError("each correlation is of two different rates, and each pair is given once")
        return self


class WhatIfKeys(StudySection):
    elasticity_groups: dict[str, Annotated[tuple[ArcChoice, ...], Listed]] = Field(default_factory=dict)
    covarying: Covarying | None = None
    what_if: dict[str, Annotated[tuple[RateChange, ...], Listed]] = Field(default_factory=dict)
    solve: dict[str, UnknownRate] = Field(default_factory=dict)
    declines: Annotated[dict[str, RateChoice] | None, BeforeValidator(_switched)] = None
    truncate_ages: Annotated[tuple[Annotated[float, Field(gt=0, strict=True)], ...], Listed] = ()
