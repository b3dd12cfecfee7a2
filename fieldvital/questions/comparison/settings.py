"""The keys of [analysis] that compare groups, periods or years."""

from typing import Annotated

from pydantic import BeforeValidator, StrictBool

from fieldvital.settings import StudySection


def _text(value: object) -> object:
    """Let a year or a number name a group."""
    return value if value is None or isinstance(value, bool | list | dict) else str(value)


AsText = BeforeValidator(_text)


class ComparisonKeys(StudySection):
    compare_groups: Annotated[str | None, AsText] = None
    compare_periods: Annotated[StrictBool | str, AsText] = False
    compare_years: Annotated[StrictBool | str, AsText] = False
