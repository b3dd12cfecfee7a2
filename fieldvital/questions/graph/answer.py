"""The characteristic equation, where the study file asks for the life-cycle graph."""

from fieldvital.analysis.asymptotic.characteristic import characteristic_equation
from fieldvital.findings.answer import Answer
from fieldvital.findings.model import FittedModel
from fieldvital.questions.graph.settings import GraphKeys
from fieldvital.questions.question import Circumstances


def answer(keys: GraphKeys, model: FittedModel, circumstances: Circumstances) -> Answer | None:
    if not (keys.life_cycle_graph and model.matrix):
        return None
    equation = characteristic_equation(model.matrix)
    return Answer(values={"characteristic_equation": {"text": str(equation), "coefficients": equation.coefficients}})
