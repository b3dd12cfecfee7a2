"""What all sections of a study file share, and the section [study]."""

import datetime as dt
import re
from typing import Annotated, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, model_validator

_COMMON_YEAR = 2001  # Not a leap year, so any day of it comes in every year.


def _as_list(value: object) -> list[object] | tuple[object, ...]:
    if isinstance(value, list | tuple):
        return value
    return [value]


def _as_texts(value: object) -> list[object]:
    """Let one code stand for a list of codes, and a number or a date for its text."""
    texts: list[object] = []
    for item in _as_list(value):
        if isinstance(item, int | float | dt.date):
            texts.append(str(item))
        else:
            texts.append(item)
    return texts


def _as_date(value: object, month: int, day: int) -> object:
    """Read a bare year as this day of it. Pydantic would take the number for seconds since 1970."""
    if isinstance(value, dt.datetime):
        return value.date()
    text = str(value)
    if re.fullmatch(r"\d{4}", text):
        return dt.date(int(text), month, day)
    if isinstance(value, int | float):
        raise ValueError("write a date such as 1990-01-31, or a year")
    return value


def _as_first_day(value: object) -> object:
    return _as_date(value, month=1, day=1)


def _as_last_day(value: object) -> object:
    return _as_date(value, month=12, day=31)


# Lets a key that takes a list take one value in its place.
OneOrMany = BeforeValidator(_as_list)
# The type of a key that takes one text or a list of them.
Texts = Annotated[tuple[str, ...], BeforeValidator(_as_texts)]


class StudySection(BaseModel):
    """A section of a study file. It cannot be changed, and refuses unknown keys and numbers that are not finite."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Window(StudySection):
    """The section [study], which names the study and limits it in time.

    Attributes
    ----------
    name
        The title of the report.
    start, end
        The first and the last day on which time and events count. A bare year stands for the whole of it.

    Examples
    --------
    >>> window = Window(start=1990, end=1999)
    >>> print(window.start, window.end)
    1990-01-01 1999-12-31
    """

    name: str = ""
    start: Annotated[dt.date | None, BeforeValidator(_as_first_day)] = None
    end: Annotated[dt.date | None, BeforeValidator(_as_last_day)] = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start and self.end and self.end <= self.start:
            raise ValueError(f"end {self.end} must be later than start {self.start}")
        return self


class YearStart(StudySection):
    """The key of a section that counts by year.

    Attributes
    ----------
    year_starts
        The month and the day on which each year starts, such as "10-01" for 1 October.
    """

    year_starts: str = "01-01"

    @property
    def first_day(self) -> tuple[int, int]:
        """The month and the day of `year_starts`, as numbers."""
        date = dt.date.fromisoformat(f"{_COMMON_YEAR}-{self.year_starts}")
        return date.month, date.day

    @model_validator(mode="after")
    def _in_every_year(self) -> Self:
        try:
            _ = self.first_day
        except ValueError:
            message = 'year_starts must be a month and a day that every year has, such as "10-01"'
            raise ValueError(message) from None
        return self
