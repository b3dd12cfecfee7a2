"""[telemetry]"""

from fieldvital.ingest.settings import DatedTableSection
from fieldvital.settings import StudySection, Texts, YearStart


class CollarFates(StudySection):
    dead: Texts = ()
    censored: Texts = ()


class Telemetry(DatedTableSection, YearStart):
    fate: CollarFates = CollarFates()
