"""The keys of [alerts]."""

from typing import Annotated

from pydantic import Field

from fieldvital.settings import StudySection


class Alerts(StudySection):
    declining: bool = False
    lambda_below: Annotated[float, Field(gt=0)] | None = None
    lambda_change: Annotated[float, Field(ge=0)] | None = None
