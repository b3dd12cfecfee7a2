"""The record by which the pipeline knows nest visits."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fieldvital.inputs.kind import Describer, Fitter, Kind, Reader
from fieldvital.inputs.nests.settings import NestsSettings

if TYPE_CHECKING:
    from fieldvital.inputs.nests.fit import NestsFit
    from fieldvital.inputs.nests.records import NestRecords


def _reader() -> Reader[NestsSettings, NestRecords]:
    from fieldvital.inputs.nests.ingest import read
    from fieldvital.inputs.nests.schema import NESTS_SCHEMA

    return Reader(read=read, schemas=[NESTS_SCHEMA])


def _fitter() -> Fitter[NestRecords, NestsSettings, NestsFit]:
    from fieldvital.inputs.nests.fit import fit

    return fit


def _describer() -> Describer[NestsSettings, NestsFit]:
    from fieldvital.inputs.nests.describe import methods, sections

    return Describer(sections=sections, methods=methods)


NESTS = Kind(
    name="nests",
    settings=NestsSettings,
    reader=_reader,
    fitter=_fitter,
    describer=_describer,
    gives_estimates=True,
)
