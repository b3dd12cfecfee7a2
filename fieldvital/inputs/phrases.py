"""Phrases of the methods text that several kinds of input share."""

import datetime as dt
from typing import Literal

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


def date_phrase(date: dt.date) -> str:
    """Return a `date` in words.

    Examples
    --------
    >>> date_phrase(dt.date(2004, 5, 3))
    '3 May 2004'
    """
    return f"{date.day} {date:%B %Y}"


def disappearance_sentence(disappeared: Literal["dead", "censored"]) -> str:
    """Say how the individuals that `disappeared` were counted, given the study file's key of that name."""
    if disappeared == "dead":
        return "Disappearances were treated as deaths."
    return "Disappearances were treated as censored."
