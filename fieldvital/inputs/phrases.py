"""Phrases of the methods text that several kinds of input share."""

from fieldvital.matrix.model import MatrixModel
from fieldvital.problems import counted


def shape_phrase(matrix: MatrixModel) -> str:
    """Return the size and the time step of a `matrix`, and the timing of its census if that is known."""
    stages = counted(len(matrix.stages), "stage")
    step = counted(matrix.step_years, "year")
    shape = f"{stages} and a time step of {step}"
    if matrix.census:
        shape += f", for a {matrix.census}-breeding census"
    return shape
