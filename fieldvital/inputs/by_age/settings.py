"""The keys of [dispersal], which serve individuals and life tables."""

from typing import Annotated, Literal

from pydantic import Field

from fieldvital.settings import StudySection

Sex = Literal["female", "male"]


class Dispersal(StudySection):
    sex: Sex
    age: Annotated[float, Field(gt=0)]
    method: Literal["stable-age", "regression"] = "stable-age"


# The keys of [model] that only a model by age takes.
MODEL_KEYS = frozenset({"estimator", "births", "zero_fertility_classes"})
