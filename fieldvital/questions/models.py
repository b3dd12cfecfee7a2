"""What a question can ask of a fitted model, whatever the kind of input that gave it."""

from collections.abc import Iterator, Mapping

from fieldvital.findings.answer import AnswerT
from fieldvital.findings.model import FittedModel, ParameterModel, YearlyModel
from fieldvital.findings.study import Findings
from fieldvital.matrix.model import MatrixModel
from fieldvital.matrix.parameters import Parameters


def fitted_matrix(model: FittedModel) -> MatrixModel:
    """Return the matrix of a model that is known to have one, as every model that is asked a question does."""
    assert model.matrix is not None
    return model.matrix


def perturbable(model: FittedModel) -> MatrixModel | Parameters:
    """Return the form of the model whose rates can be changed: its named parameters if it has any, or its matrix."""
    if isinstance(model, ParameterModel):
        return model.parameters
    return fitted_matrix(model)


def yearly_matrices(model: FittedModel) -> Mapping[str, MatrixModel]:
    """Return the model's matrix for each year or census interval. Most models have none."""
    if isinstance(model, YearlyModel):
        return model.yearly
    return {}


def answered(findings: Findings, wanted: type[AnswerT]) -> Iterator[tuple[FittedModel, AnswerT]]:
    """Yield each model of the `findings` that has an answer of the `wanted` type, with that answer."""
    for model in findings.models.values():
        answer = model.answer(wanted)
        if answer is not None:
            yield model, answer
