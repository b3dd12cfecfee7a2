"""[nests]"""

from typing import Annotated

from pydantic import Field

from fieldvital.ingest.settings import DatedTableSection
from fieldvital.inputs.settings import KindSettings
from fieldvital.settings import StudySection, Texts

Days = Annotated[float, Field(gt=0, le=1000)]


class NestFates(StudySection):
    succeeded: Texts = ()
    failed: Texts = ()
    unknown: Texts = ()


class Nests(DatedTableSection):
    reading_keys = DatedTableSection.reading_keys | {"fate"}

    fate: NestFates = NestFates()
    period_days: Days | dict[str, Days] | None = None
    groups: Texts = ()


class NestsSettings(KindSettings):
    """The sections of a study of nest visits."""

    nests: Nests
