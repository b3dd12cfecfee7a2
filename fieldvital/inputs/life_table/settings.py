"""The keys of [life_table]."""

from typing import Literal

from fieldvital.ingest.settings import InputSection


class LifeTable(InputSection):
    sex: Literal["female", "male", "all"]
