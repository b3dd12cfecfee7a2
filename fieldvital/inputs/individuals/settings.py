"""The sections of a study of animals of known age, and [model] and [alerts]."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from fieldvital.ingest.settings import DatedTableSection, InputSection
from fieldvital.inputs.by_age.settings import Dispersal
from fieldvital.inputs.settings import KindSettings
from fieldvital.settings import StudySection, Texts, YearStart

CurveName = Literal["gompertz", "weibull", "siler"]


class SexCodes(StudySection):
    female: Texts = ()
    male: Texts = ()
    unknown: Texts = ()


class FateCodes(StudySection):
    dead: Texts = ()
    alive: Texts = ()
    censored: Texts = ()
    emigrated: Texts = ()
    disappeared: Texts = ()


class Individuals(DatedTableSection, InputSection):
    reading_keys = DatedTableSection.reading_keys | {"sex", "fate", "born_here"}

    sex: SexCodes = SexCodes()
    fate: FateCodes = FateCodes()
    disappeared: Literal["dead", "censored"] = "dead"
    unknown_sex: Literal["allocate", "exclude"] = "allocate"
    unknown_mother: Literal["allocate", "ignore"] = "allocate"
    born_here: dict[str, Texts] = Field(default_factory=dict)
    born_elsewhere: Literal["first-event", "exclude"] = "first-event"
    days_per_year: Annotated[float, Field(ge=360, le=366)] = 365.25


class BirthsTable(DatedTableSection):
    reading_keys = DatedTableSection.reading_keys | {"sex"}

    sex: SexCodes = SexCodes()


class SmoothingSection(StudySection):
    curves: Annotated[tuple[CurveName, ...], Field(min_length=1)] = ("gompertz", "weibull", "siler")
    use: Literal["none", "best"] | CurveName = "none"

    @model_validator(mode="after")
    def _use_is_fitted(self) -> Self:
        if self.use not in ("none", "best", *self.curves):
            raise ValueError(f'use = "{self.use}" is not among `curves`')
        return self


class Periods(YearStart):
    years: Annotated[int, Field(ge=1, le=1000)]
    every: Annotated[int, Field(ge=1)] | None = None

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if (self.every or 0) > self.years:
            raise ValueError("`every` must not exceed `years`, or some time would fall in no period")
        return self


class IndividualsSettings(KindSettings):
    """The sections of a study of a table of individuals."""

    individuals: Individuals
    births: BirthsTable | None = None
    fertility_windows: DatedTableSection | None = None
    mating_success: DatedTableSection | None = None
    dispersal: Dispersal | None = None
    smoothing: SmoothingSection | None = None
    periods: Periods | None = None
