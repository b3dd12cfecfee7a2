"""The keys of [analysis] that ask for ages from a stage model."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from fieldvital.settings import StudySection


class AgeFromStageKeys(StudySection):
    """The keys of [analysis] that ask for ages from a stage model.

    Attributes
    ----------
    age_from_stage
        Whether to derive the ages.
    newborn_age
        A newborn's age at its first census, in steps.
    oldest_age
        The last age in the tables by age, in steps. By default it follows from the model.
    """

    age_from_stage: bool = False
    newborn_age: Annotated[float, Field(ge=0, le=1)] = 1.0
    oldest_age: Annotated[int, Field(ge=1, le=5000)] | None = None

    @model_validator(mode="after")
    def _ages_asked_for(self) -> Self:
        has_options = self.newborn_age != 1 or self.oldest_age is not None
        if has_options and not self.age_from_stage:
            raise ValueError("`newborn_age` and `oldest_age` need age_from_stage = true")
        return self
