"""The record by which the pipeline knows capture histories."""

from __future__ import annotations

from fieldvital.estimate.marked.captures.histories import CaptureHistories
from fieldvital.findings.fit import EstimatesFit
from fieldvital.inputs.captures.settings import CapturesSettings
from fieldvital.inputs.kind import Describer, Fitter, Kind, Reader


def _reader() -> Reader[CapturesSettings, CaptureHistories]:
    from fieldvital.inputs.captures.fit import read
    from fieldvital.inputs.captures.ingest import VOCABULARY

    return Reader(read=read, vocabularies={"captures": VOCABULARY})


def _fitter() -> Fitter[CaptureHistories, CapturesSettings, EstimatesFit]:
    from fieldvital.inputs.captures.fit import fit

    return fit


def _describer() -> Describer[CapturesSettings, EstimatesFit]:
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
