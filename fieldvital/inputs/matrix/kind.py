"""The record by which the pipeline knows a matrix in a file."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fieldvital.findings.fit import Fit
from fieldvital.inputs.kind import Describer, Fitter, Kind, Reader
from fieldvital.inputs.matrix.settings import MatrixSettings

if TYPE_CHECKING:
    from fieldvital.inputs.matrix.assembly import GivenMatrix


def _reader() -> Reader[MatrixSettings, GivenMatrix]:
    from fieldvital.inputs.matrix.ingest import read
    from fieldvital.inputs.matrix.schema import MATRIX_SCHEMA

    return Reader(read=read, schemas=[MATRIX_SCHEMA])


def _fitter() -> Fitter[GivenMatrix, MatrixSettings, Fit]:
    from fieldvital.inputs.matrix.fit import fit

    return fit


def _describer() -> Describer[MatrixSettings, Fit]:
    from fieldvital.inputs.matrix.describe import methods, sections

    return Describer(sections=sections, methods=methods)


MATRIX = Kind(
    name="matrix",
    settings=MatrixSettings,
    reader=_reader,
    fitter=_fitter,
    describer=_describer,
)
