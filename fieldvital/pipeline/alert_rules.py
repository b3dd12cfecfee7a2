"""The keys of [alerts]."""

from typing import Annotated

from pydantic import Field

from fieldvital.settings import StudySection


class Alerts(StudySection):
    """The rules that make a run end with an alert. Each is tried on every model.

    Attributes
    ----------
    declining
        Whether to alert when the interval for λ lies wholly below 1.
    lambda_below
        Alert when λ per time step is below this.
    lambda_change
        Alert when λ has moved by more than this since the archive's last run.
    """

    declining: bool = False
    lambda_below: Annotated[float, Field(gt=0)] | None = None
    lambda_change: Annotated[float, Field(ge=0)] | None = None
