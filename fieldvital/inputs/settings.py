"""The settings that every kind of input is given."""

from typing import Annotated, Literal

from pydantic import Field

from fieldvital.settings import StudySection

EstimatorName = Literal["exposure", "kaplan-meier", "alberts-altmann"]


class ModelSection(StudySection):
    estimator: EstimatorName = "exposure"
    births: Literal["auto", "flow", "pulse"] = "auto"
    census: Literal["pre", "post"] = "post"
    step_years: Annotated[float, Field(ge=1 / 366, le=100)] | None = None
    zero_fertility_classes: tuple[Annotated[int, Field(ge=1)], ...] = ()
