"""What the report says of a matrix that was read from a file."""

from fieldvital.findings.fit import Fit
from fieldvital.inputs.matrix.settings import MatrixSettings
from fieldvital.inputs.phrases import shape_phrase
from fieldvital.report.description import Description
from fieldvital.report.methods.phrases import listed
from fieldvital.report.methods.text import MethodsText


def sections(study: MatrixSettings, fit: Fit) -> Description:
    return Description()


def methods(study: MatrixSettings, fit: Fit) -> MethodsText:
    model = fit.models["all"]
    if not model.matrix:
        return MethodsText()
    sentences = [f"We analysed a previously estimated projection matrix with {shape_phrase(model.matrix)}."]
    if not model.split:
        sentences.append("Its entries were not separated into survival and fertility.")
    elif rows := study.matrix.fertility_rows:
        parents = study.matrix.fertility_columns
        sentences.append(
            f"Entries into {listed(rows)}{f' from {listed(parents)}' if parents else ''} were taken as fertility."
        )
    return MethodsText(estimation=sentences)
