"""The record by which the pipeline knows capture histories."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fieldvital.estimate.marked.captures.histories import CaptureHistories
from fieldvital.inputs.captures.settings import CapturesSettings
from fieldvital.inputs.kind import Describer, Fitter, Kind, Reader

if TYPE_CHECKING:
    from fieldvital.inputs.captures.fit import CapturesFit


def _reader() -> Reader[CapturesSettings, CaptureHistories]:
    from fieldvital.inputs.captures.ingest import read
    from fieldvital.inputs.captures.schema import CAPTURES_SCHEMA

    return Reader(read=read, schemas=[CAPTURES_SCHEMA])


def _fitter() -> Fitter[CaptureHistories, CapturesSettings, CapturesFit]:
    from fieldvital.inputs.captures.fit import fit

    return fit


def _describer() -> Describer[CapturesSettings, CapturesFit]:
    from fieldvital.inputs.captures.describe import methods, sections

    return Describer(sections=sections, methods=methods)


CAPTURES = Kind(
    name="captures",
    settings=CapturesSettings,
    reader=_reader,
    fitter=_fitter,
    describer=_describer,
    gives_estimates=True,
)
