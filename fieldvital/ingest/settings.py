"""What the sections of a study file share."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from fieldvital.settings import StudySection, Texts


class TableSection(StudySection):
    """The keys that every input table takes."""

    # The keys that say how to read one export, which need not suit another.
    reading_keys: ClassVar[frozenset[str]] = frozenset({"file", "sheet", "columns"})

    file: Annotated[Texts, Field(min_length=1)]
    sheet: str | int | None = None
    columns: dict[str, str] = Field(default_factory=dict)
    where: dict[str, Texts] = Field(default_factory=dict)
    on_invalid: Literal["stop", "exclude"] = "stop"


class DatedTableSection(TableSection):
    reading_keys = TableSection.reading_keys | {"date_order", "latest_year", "no_date"}

    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    latest_year: Annotated[int, Field(ge=1700, le=2500)] | None = None
    no_date: Texts = ()


class InputSection(TableSection):
    """A table that is a study's main input."""

    by: str | None = None
