"""The keys of [analysis] that compare groups, periods or years."""

from typing import Annotated

from pydantic import BeforeValidator, StrictBool

from fieldvital.settings import StudySection


def _as_name(value: object) -> object:
    """Let a year, a date or a number stand for its text."""
    if value is None or isinstance(value, bool | list | dict):
        return value
    return str(value)


_AsName = BeforeValidator(_as_name)


class ComparisonKeys(StudySection):
    """The keys of [analysis] that split a difference in λ among the rates. Each names the reference.

    Attributes
    ----------
    compare_groups
        The group with which the others are compared.
    compare_periods
        The year or date at which the reference period starts, or true for the first period.
    compare_years
        The reference year, or true for the pooled matrix.
    """

    compare_groups: Annotated[str | None, _AsName] = None
    compare_periods: Annotated[StrictBool | str, _AsName] = False
    compare_years: Annotated[StrictBool | str, _AsName] = False
