"""[telemetry]"""

from fieldvital.ingest.settings import DatedTableSection
from fieldvital.inputs.settings import KindSettings
from fieldvital.settings import StudySection, Texts, YearStart


class CollarFates(StudySection):
    dead: Texts = ()
    censored: Texts = ()


class Telemetry(DatedTableSection, YearStart):
    reading_keys = DatedTableSection.reading_keys | {"fate"}

    fate: CollarFates = CollarFates()


class TelemetrySettings(KindSettings):
    """The sections of a study of a log of tracked animals."""

    telemetry: Telemetry
