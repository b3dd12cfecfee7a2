"""The characteristic equation, where the study file asks for the life-cycle graph."""

from dataclasses import dataclass

from fieldvital.analysis.asymptotic.characteristic import CharacteristicEquation, characteristic_equation
from fieldvital.findings.answer import Answer
from fieldvital.findings.model import FittedModel
from fieldvital.questions.graph.settings import GraphKeys
from fieldvital.questions.models import fitted_matrix
from fieldvital.questions.question import Circumstances


@dataclass(frozen=True, kw_only=True, eq=False)
class GraphAnswer(Answer):
    """The characteristic `equation` of one model's life-cycle graph."""

    equation: CharacteristicEquation


def answer(keys: GraphKeys, model: FittedModel, circumstances: Circumstances) -> GraphAnswer | None:
    """Return the characteristic equation of the `model`, if the `keys` ask for it."""
    if not keys.life_cycle_graph:
        return None
    equation = characteristic_equation(fitted_matrix(model))
    values = {"text": str(equation), "coefficients": equation.coefficients}
    return GraphAnswer(values={"characteristic_equation": values}, equation=equation)
