"""[nests]"""

from typing import Annotated

from pydantic import Field

from fieldvital.ingest.settings import DatedTableSection
from fieldvital.settings import StudySection, Texts

Days = Annotated[float, Field(gt=0, le=1000)]


class NestFates(StudySection):
    succeeded: Texts = ()
    failed: Texts = ()
    unknown: Texts = ()


class Nests(DatedTableSection):
    fate: NestFates = NestFates()
    period_days: Days | dict[str, Days] | None = None
    groups: Texts = ()
