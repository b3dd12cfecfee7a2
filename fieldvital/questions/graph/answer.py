"""The characteristic equation, where the study file asks for the life-cycle graph."""

from fieldvital.analysis.asymptotic.characteristic import characteristic_equation
from fieldvital.pipeline.findings import Findings
from fieldvital.pipeline.result import ModelResult, Result
from fieldvital.uncertainty.bootstrap import Bootstrap


def find(model: ModelResult, result: Result, bootstrap: Bootstrap) -> Findings:
    if not (result.study.analysis and result.study.analysis.life_cycle_graph and model.matrix):
        return Findings()
    equation = characteristic_equation(model.matrix)
    return Findings(values={"characteristic_equation": {"text": str(equation), "coefficients": equation.coefficients}})
