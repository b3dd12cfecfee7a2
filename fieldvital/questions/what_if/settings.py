"""The keys of [analysis] that change rates. docs/perturbation.md explains each."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from fieldvital.matrix.arcs import Arcs
from fieldvital.questions.arc_choice import ArcChoice
from fieldvital.questions.switch import Switchable
from fieldvital.settings import OneOrMany, StudySection

_Correlation = Annotated[float, Field(ge=-1, le=1)]
_Age = Annotated[float, Field(gt=0, strict=True)]


class RateChoice(ArcChoice):
    """Some arcs, or the `parameter` of a life cycle that has this name."""

    parameter: Annotated[str, Field(min_length=1)] | None = None

    @property
    def chosen(self) -> Arcs | str:
        """The rate, as the analyses take it."""
        return self.parameter or self.arcs

    @model_validator(mode="after")
    def _arcs_or_parameter(self) -> Self:
        if self.parameter and self.arcs != Arcs():
            raise ValueError("give either `parameter`, or arcs by `rate`, `from` and `to`")
        if not self.parameter and not self.names_arcs:
            raise ValueError("name a `parameter`, or arcs by `rate`, `from` and `to`")
        return self


class RateChange(RateChoice):
    """One change in a scenario of `what_if`: a factor to `multiply` by, an amount to `add`, or a new `value`."""

    multiply: Annotated[float, Field(ge=0)] | None = None
    add: float | None = None
    value: float | None = None

    @model_validator(mode="after")
    def _one_change(self) -> Self:
        amounts = (self.multiply, self.add, self.value)
        given = [amount for amount in amounts if amount is not None]
        if len(given) != 1:
            raise ValueError("give exactly one of `multiply`, `add` and `value`")
        return self


class UnknownRate(RateChoice):
    """An entry of `solve`: the rate to find, the `target` λ per step, and the limits to search `between`."""

    target: Annotated[float, Field(gt=0)] = 1.0
    between: tuple[float, float] | None = None


class CovaryingRate(RateChoice):
    """A rate of `covarying`, with its coefficient of variation `cv`."""

    cv: Annotated[float, Field(gt=0)]


class Covarying(StudySection):
    """The table [analysis.covarying].

    Attributes
    ----------
    rates
        The rates that covary, by name.
    correlations
        The names of two rates and their correlation, for each pair. A pair that is not listed has 0.
    """

    rates: Annotated[dict[str, CovaryingRate], Field(min_length=2)]
    correlations: tuple[tuple[str, str, _Correlation], ...]

    @model_validator(mode="after")
    def _known_pairs(self) -> Self:
        pairs = [frozenset((first, second)) for first, second, _ in self.correlations]
        named = frozenset().union(*pairs)
        unknown = sorted(named - set(self.rates))
        if unknown:
            raise ValueError(f'`correlations` names "{unknown[0]}", but the rates are {", ".join(self.rates)}')
        has_repeat = len(set(pairs)) < len(pairs)
        has_rate_with_itself = any(len(pair) == 1 for pair in pairs)
        if has_repeat or has_rate_with_itself:
            raise ValueError("each correlation is of two different rates, and each pair is given once")
        return self


class WhatIfKeys(StudySection):
    """The keys of [analysis] that change rates.

    Attributes
    ----------
    elasticity_groups
        The arcs over which to sum elasticities, by the name of each group.
    covarying
        The rates and correlations for integrated sensitivities.
    what_if
        The changes of each scenario, by its name.
    solve
        The rates to solve for a target λ, by name.
    declines
        The rate that declines in each curve, by its name. An empty table asks for the default curves.
    truncate_ages
        The last ages of breeding to try, in years.
    """

    elasticity_groups: dict[str, Annotated[tuple[ArcChoice, ...], OneOrMany]] = Field(default_factory=dict)
    covarying: Covarying | None = None
    what_if: dict[str, Annotated[tuple[RateChange, ...], OneOrMany]] = Field(default_factory=dict)
    solve: dict[str, UnknownRate] = Field(default_factory=dict)
    declines: Annotated[dict[str, RateChoice] | None, Switchable] = None
    truncate_ages: Annotated[tuple[_Age, ...], OneOrMany] = ()
