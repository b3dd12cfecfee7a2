"""The record by which the pipeline knows nest visits."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fieldvital.inputs.kind import Describer, Fitter, Kind, Reader
from fieldvital.inputs.nests.settings import NestsSettings

if TYPE_CHECKING:
    from fieldvital.inputs.nests.fit import NestRecords, NestsFit


def _reader() -> Reader[NestsSettings, NestRecords]:
    from fieldvital.inputs.nests.fit import read
    from fieldvital.inputs.nests.ingest import VOCABULARY

    return Reader(read=read, vocabularies={"nests": VOCABULARY})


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
