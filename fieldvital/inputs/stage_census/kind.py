"""The record by which the pipeline knows a census by stage."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fieldvital.inputs.kind import Describer, Fitter, Kind, Reader
from fieldvital.inputs.stage_census.settings import StageCensusSettings

if TYPE_CHECKING:
    from fieldvital.inputs.stage_census.fit import CensusFit, ReadCensus


def _reader() -> Reader[StageCensusSettings, ReadCensus]:
    from fieldvital.inputs.stage_census.fit import read
    from fieldvital.inputs.stage_census.ingest import VOCABULARY

    return Reader(read=read, vocabularies={"stage_census": VOCABULARY})


def _fitter() -> Fitter[ReadCensus, StageCensusSettings, CensusFit]:
    from fieldvital.inputs.stage_census.fit import fit

    return fit


def _describer() -> Describer[StageCensusSettings, CensusFit]:
    from fieldvital.inputs.stage_census.describe import introduction, methods, sections

    return Describer(sections=sections, methods=methods, introduction=introduction)


STAGE_CENSUS = Kind(
    name="stage_census",
    settings=StageCensusSettings,
    reader=_reader,
    fitter=_fitter,
    describer=_describer,
)
