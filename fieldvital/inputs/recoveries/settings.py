"""The study file's section on bands recovered from dead birds."""

from typing import Literal

from fieldvital.ingest.settings import TableSection
from fieldvital.inputs.settings import KindSettings


class Recoveries(TableSection):
    """The keys of [recoveries].

    Attributes
    ----------
    survival, recovery
        Whether each rate is "constant" or varies by "year" in the model that is reported.
    """

    survival: Literal["constant", "year"] = "constant"
    recovery: Literal["constant", "year"] = "constant"


class RecoveriesSettings(KindSettings):
    """The sections of a study of band recoveries."""

    recoveries: Recoveries
