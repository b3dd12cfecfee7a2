"""The keys of [life_table]."""

from typing import Literal

from fieldvital.ingest.settings import InputSection
from fieldvital.inputs.by_age.settings import Dispersal
from fieldvital.inputs.settings import KindSettings


class LifeTable(InputSection):
    """The section [life_table]. Its `sex` is that of the animals counted, and of the young in `births`."""

    reading_keys = InputSection.reading_keys | {"sex"}

    sex: Literal["female", "male", "all"]


class LifeTableSettings(KindSettings):
    """The sections of a study of a counted life table."""

    life_table: LifeTable
    dispersal: Dispersal | None = None

    def check_together(self) -> None:
        """Raise `ValueError` if the sex that disperses is not that of the table."""
        if self.dispersal is not None and self.dispersal.sex != self.life_table.sex:
            raise ValueError("[dispersal] names another sex than that of [life_table]")
