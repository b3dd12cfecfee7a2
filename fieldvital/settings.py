"""What all sections of a study file share, and the section [study]."""

import datetime as dt
import re
from typing import Annotated, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, model_validator


def _texts(value: object) -> object:
    """Let one code stand for a list of codes, and a number for its text."""
    items = value if isinstance(value, list | tuple) else [value]
    return [str(item) if isinstance(item, int | float | dt.date) else item for item in items]


def _year_as(month: int, day: int) -> BeforeValidator:
    """Read a bare year as this day of it; pydantic would take the number for seconds since 1970."""

    def read(value: object) -> object:
        if isinstance(value, dt.datetime):
            return value.date()
        if re.fullmatch(r"\d{4}", str(value)):
            return dt.date(int(str(value)), month, day)
        if isinstance(value, int | float):
            raise ValueError("write a date such as 1990-01-31, or a year")
        return value

    return BeforeValidator(read)


Texts = Annotated[tuple[str, ...], BeforeValidator(_texts)]


class StudySection(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Window(StudySection):
    """[study]"""

    name: str = ""
    start: Annotated[dt.date | None, _year_as(1, 1)] = None
    end: Annotated[dt.date | None, _year_as(12, 31)] = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start and self.end and self.end <= self.start:
            raise ValueError(f"end {self.end} must be later than start {self.start}")
        return self


class YearStart(StudySection):
    """The key of a section that counts by year."""

    year_starts: str = "01-01"

    @property
    def first_day(self) -> tuple[int, int]:
        date = dt.date.fromisoformat(f"2001-{self.year_starts}")
        return date.month, date.day

    @model_validator(mode="after")
    def _in_every_year(self) -> Self:
        try:
            _ = self.first_day
        except ValueError:
            raise ValueError('year_starts must be a month and a day that every year has, such as "10-01"') from None
        return self
