"""Keys that choose some arcs of a life cycle."""

from typing import Literal

from pydantic import Field

from fieldvital.matrix.arcs import Arcs
from fieldvital.settings import StudySection, Texts


class ArcChoice(StudySection):
    """Some arcs of a life cycle.

    Attributes
    ----------
    rate
        The kind of arc.
    origin, to
        The stages that the arcs leave, and those that they enter. If none is named, any stage will do. The study
        file writes `origin` as `from`.
    """

    rate: Literal["survival", "fertility", "fission", "all"] = "all"
    origin: Texts = Field(default=(), alias="from")
    to: Texts = ()

    @property
    def arcs(self) -> Arcs:
        """The same choice, as the analyses take it."""
        return Arcs(self.rate, self.origin, self.to)

    @property
    def names_arcs(self) -> bool:
        """Whether the study file gave any of `rate`, `from` and `to`."""
        return bool(self.model_fields_set & {"rate", "origin", "to"})
