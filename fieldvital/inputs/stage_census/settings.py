"""[stage_census]: marked individuals, each with a stage or a size at each census."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from fieldvital.ingest.settings import InputSection
from fieldvital.inputs.settings import KindSettings
from fieldvital.problems import suggestion
from fieldvital.settings import Texts

MOST_STAGES = 100
_LISTED = ("id", "stage", "size", "offspring")


def _numbered(columns: object) -> object:
    """Spell a list of columns out as "id", "id#2" and so on, so that each key names one column as elsewhere."""
    if not isinstance(columns, dict):
        return columns
    spelled = {}
    for ours, theirs in columns.items():
        listed = isinstance(theirs, list | tuple)
        if listed and (ours not in _LISTED or not theirs or len(set(map(str, theirs))) < len(theirs)):
            raise ValueError(f"only {', '.join(_LISTED)} take a list of columns, with one or more and none twice")
        for number, name in enumerate(theirs if listed else [theirs], 1):
            spelled[ours if number == 1 else f"{ours}#{number}"] = str(name) if isinstance(name, int) else name
    return spelled


def _equal_shares(value: object) -> object:
    if isinstance(value, dict):
        return value
    return dict.fromkeys(map(str, value if isinstance(value, list | tuple) else [value]), 1.0)


class StageCensus(InputSection):
    columns: Annotated[dict[str, str], BeforeValidator(_numbered)] = Field(default_factory=dict)
    stages: Texts = ()
    # The sizes at which one class gives way to the next, or each class's lowest size by its name.
    breaks: tuple[float, ...] | dict[str, float] = ()
    dead: Texts = ("dead",)
    censored: Texts = ()
    disappeared: Literal["dead", "censored"] = "dead"
    dormant_stage: str | None = None
    newborn_stage: Texts = ()
    # Each breeding stage's relative share, per individual, of the recruits.
    breeding_stages: Annotated[dict[str, Annotated[float, Field(gt=0)]], BeforeValidator(_equal_shares)] = Field(
        default_factory=dict
    )
    # The column that counts the young in each stage; in a wide table, a column for each census.
    offspring: dict[str, Texts] = Field(default_factory=dict)
    clones: dict[str, Texts] = Field(default_factory=dict)

    @property
    def stage_names(self) -> tuple[str, ...]:
        if self.stages or isinstance(self.breaks, dict) or not self.breaks:
            return self.stages or tuple(map(str, self.breaks))
        between = (f"{low:g} to {high:g}" for low, high in pairwise(self.breaks))
        return (f"under {self.breaks[0]:g}", *between, f"{self.breaks[-1]:g} and over")

    @property
    def lowest_sizes(self) -> dict[str, float]:
        """The size at which each size class starts, in rising order."""
        if isinstance(self.breaks, dict):
            return dict(sorted(self.breaks.items(), key=lambda item: item[1]))
        if not self.breaks:
            return {}
        # Unless the breaks show a log scale, a size such as -999 is a code and not the smallest class.
        smallest = 0.0 if self.breaks[0] > 0 else -float("inf")
        return dict(zip(self.stage_names, (smallest, *self.breaks), strict=True))

    @model_validator(mode="after")
    def _stages_agree(self) -> Self:
        names = self.stage_names
        if not 0 < len(names) <= MOST_STAGES:
            raise ValueError(
                f'name from 1 to {MOST_STAGES} stages, as in stages = ["seedling", "adult"], or give breaks'
            )
        codes = [code.strip().casefold() for code in (*names, *self.dead, *self.censored)]
        if twice := [code for code in codes if codes.count(code) > 1]:
            raise ValueError(f'"{twice[0]}" stands twice among stages, dead and censored, in which case is ignored')
        if self.breaks and not isinstance(self.breaks, dict) and len(names) != len(self.breaks) + 1:
            raise ValueError(
                f"these breaks make {len(self.breaks) + 1} size classes, but {len(names)} stages are named. If some "
                "stages have no size, give each class's lowest size, as in breaks = { small = 0, large = 10 }"
            )
        if any(low >= high for low, high in pairwise(self.lowest_sizes.values())):
            raise ValueError("each of breaks must be larger than the one before")
        named = {key: getattr(self, key) for key in ("newborn_stage", "breeding_stages", "offspring", "clones")}
        named |= {"breaks": self.lowest_sizes, "dormant_stage": [self.dormant_stage] if self.dormant_stage else []}
        for key, stages in named.items():
            if unknown := [stage for stage in stages if stage not in names]:
                remedy = suggestion(unknown[0], names) or f" They are {', '.join(names)}"
                raise ValueError(f'{key} names "{unknown[0]}", which is not among the stages.{remedy}')
        return self


class StageCensusSettings(KindSettings):
    """The sections of a study of a census by stage."""

    stage_census: StageCensus
