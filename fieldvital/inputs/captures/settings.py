"""[captures]: marked animals and the occasions on which they were caught again."""

from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from fieldvital.ingest.settings import DatedTableSection
from fieldvital.inputs.settings import KindSettings
from fieldvital.settings import StudySection, Texts


def _listed(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


def _in_order(factors: tuple[str, ...]) -> tuple[str, ...]:
    """Give a model one spelling. A constant rate has no factors."""
    if "constant" in factors and len(set(factors)) > 1:
        raise ValueError('a list crosses its factors, so "constant" cannot be in it; compare models with `candidates`')
    return tuple(factor for factor in ("age", "group", "time") if factor in factors)


Factors = Annotated[
    tuple[Literal["constant", "time", "group", "age"], ...], BeforeValidator(_listed), AfterValidator(_in_order)
]


class Candidate(StudySection):
    survival: Factors = ()
    capture: Factors = ()


class AgeCodes(StudySection):
    young: Texts = ()
    adult: Texts = ()


class Captures(DatedTableSection):
    survival: Factors = ()
    capture: Factors = ()
    candidates: tuple[Candidate, ...] | None = None
    occasions: Texts = ()
    intervals: Annotated[tuple[Annotated[float, Field(ge=1e-4, le=100)], ...], BeforeValidator(_listed)] = ()
    groups: Texts = ()
    age: AgeCodes = AgeCodes()
    marked_as: Annotated[tuple[Literal["young", "adult"], ...], BeforeValidator(_listed)] = ()
    c_hat: Annotated[float, Field(ge=1, le=100)] = 1.0

    def uses(self, factor: str) -> bool:
        """Tell whether any model varies by this factor. If none does, its column is not read."""
        models: list[Captures | Candidate] = [self, *(self.candidates or ())]
        return any(factor in model.survival + model.capture for model in models)


class CapturesSettings(KindSettings):
    """The sections of a study of capture histories."""

    captures: Captures
