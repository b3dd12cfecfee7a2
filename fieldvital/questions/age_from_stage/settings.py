"""The keys of [analysis] that ask for ages from a stage model."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from fieldvital.settings import StudySection


class AgeFromStageKeys(StudySection):
    age_from_stage: bool = False
    # In steps: a newborn's age at its first census, and the last age in the tables by age.
    newborn_age: Annotated[float, Field(ge=0, le=1)] = 1.0
    oldest_age: Annotated[int, Field(ge=1, le=5000)] | None = None

    @model_validator(mode="after")
    def _ages_asked_for(self) -> Self:
        if not self.age_from_stage and (self.newborn_age != 1 or self.oldest_age):
            raise ValueError("`newborn_age` and `oldest_age` need age_from_stage = true")
        return self
