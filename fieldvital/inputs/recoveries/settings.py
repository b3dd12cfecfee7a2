"""The study file's section on bands recovered from dead birds."""

from typing import Literal

from fieldvital.ingest.settings import TableSection


class Recoveries(TableSection):
    """[recoveries]"""

    survival: Literal["constant", "year"] = "constant"
    recovery: Literal["constant", "year"] = "constant"
