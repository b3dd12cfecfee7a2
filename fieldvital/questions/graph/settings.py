"""The key of [analysis] that asks for the life-cycle graph."""

from fieldvital.settings import StudySection


class GraphKeys(StudySection):
    life_cycle_graph: bool = False
