"""The key of [analysis] that asks for the life-cycle graph."""

from fieldvital.settings import StudySection


class GraphKeys(StudySection):
    """The key of [analysis] that asks for the life-cycle graph.

    Attributes
    ----------
    life_cycle_graph
        Whether to draw the graph of every model, and to write its characteristic equation to results.json. A small
        model by stage is drawn even without it.
    """

    life_cycle_graph: bool = False
