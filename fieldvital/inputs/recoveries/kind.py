"""The record by which the pipeline knows band recoveries."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fieldvital.estimate.marked.recovery_matrix import RecoveryMatrix
from fieldvital.inputs.kind import Describer, Fitter, Kind, Reader
from fieldvital.inputs.recoveries.settings import RecoveriesSettings

if TYPE_CHECKING:
    from fieldvital.inputs.recoveries.fit import RecoveriesFit


def _reader() -> Reader[RecoveriesSettings, RecoveryMatrix]:
    from fieldvital.inputs.recoveries.ingest import read
    from fieldvital.inputs.recoveries.schema import RECOVERIES_SCHEMA

    return Reader(read=read, schemas=[RECOVERIES_SCHEMA])


def _fitter() -> Fitter[RecoveryMatrix, RecoveriesSettings, RecoveriesFit]:
    from fieldvital.inputs.recoveries.fit import fit

    return fit


def _describer() -> Describer[RecoveriesSettings, RecoveriesFit]:
    from fieldvital.inputs.recoveries.describe import methods, sections

    return Describer(sections=sections, methods=methods)


RECOVERIES = Kind(
    name="recoveries",
    settings=RecoveriesSettings,
    reader=_reader,
    fitter=_fitter,
    describer=_describer,
    gives_estimates=True,
)
