"""The record by which the pipeline knows a counted life table."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fieldvital.estimate.ages.counted_table import CountedTable
from fieldvital.inputs.by_age.settings import MODEL_KEYS
from fieldvital.inputs.kind import Describer, Fitter, Kind, Reader
from fieldvital.inputs.life_table.settings import LifeTableSettings

if TYPE_CHECKING:
    from fieldvital.inputs.life_table.fit import LifeTableFit


def _reader() -> Reader[LifeTableSettings, CountedTable]:
    from fieldvital.inputs.life_table.ingest import read
    from fieldvital.inputs.life_table.schema import LIFE_TABLE_SCHEMA

    return Reader(read=read, schemas=[LIFE_TABLE_SCHEMA])


def _fitter() -> Fitter[CountedTable, LifeTableSettings, LifeTableFit]:
    from fieldvital.inputs.life_table.fit import fit

    return fit


def _describer() -> Describer[LifeTableSettings, LifeTableFit]:
    from fieldvital.inputs.life_table.describe import introduction, methods, sections

    return Describer(sections=sections, methods=methods, introduction=introduction)


LIFE_TABLE = Kind(
    name="life_table",
    settings=LifeTableSettings,
    reader=_reader,
    fitter=_fitter,
    describer=_describer,
    model_keys=MODEL_KEYS,
)
