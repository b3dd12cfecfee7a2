"""Keys that choose some arcs of a life cycle."""

from typing import Literal

from pydantic import Field

from fieldvital.matrix.arcs import Arcs
from fieldvital.settings import StudySection, Texts


class ArcChoice(StudySection):
    """Some arcs of a life cycle. With no `from` or `to`, any stage."""

    rate: Literal["survival", "fertility", "fission", "all"] = "all"
    origin: Texts = Field(default=(), alias="from")
    to: Texts = ()

    @property
    def arcs(self) -> Arcs:
        return Arcs(self.rate, self.origin, self.to)
