"""The record by which the pipeline knows a table of individuals."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fieldvital.inputs.by_age.settings import MODEL_KEYS
from fieldvital.inputs.individuals.settings import IndividualsSettings
from fieldvital.inputs.kind import Describer, Fitter, Kind, Reader

if TYPE_CHECKING:
    from fieldvital.inputs.individuals.fit import IndividualsFit
    from fieldvital.inputs.individuals.ingest.study import Records


def _reader() -> Reader[IndividualsSettings, Records]:
    from fieldvital.inputs.individuals.ingest.layouts import default_grouping
    from fieldvital.inputs.individuals.ingest.study import SCHEMAS, read

    return Reader(read=read, schemas=SCHEMAS, default_grouping=default_grouping)


def _fitter() -> Fitter[Records, IndividualsSettings, IndividualsFit]:
    from fieldvital.inputs.individuals.fit import fit

    return fit


def _describer() -> Describer[IndividualsSettings, IndividualsFit]:
    from fieldvital.inputs.individuals.describe.methods import introduction, methods
    from fieldvital.inputs.individuals.describe.page import sections

    return Describer(sections=sections, methods=methods, introduction=introduction)


INDIVIDUALS = Kind(
    name="individuals",
    settings=IndividualsSettings,
    reader=_reader,
    fitter=_fitter,
    describer=_describer,
    dated=True,
    model_keys=MODEL_KEYS,
    side_sections=frozenset({"periods"}),
)
